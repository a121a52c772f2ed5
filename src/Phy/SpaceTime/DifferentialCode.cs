using Uwb.Sdr.Phy.Format;
using Uwb.Sdr.Phy.Mapping;
using Uwb.Sdr.Phy.Vectors;

namespace Uwb.Sdr.Phy.SpaceTime;

/// <summary>
/// A unitary block sent differentially, with one chain in each band: Wₜ = Sₜ·Wₜ₋₁ (the dstfc paper, eq. (10)). Then
/// Yₜ = Sₜ·Yₜ₋₁ + noise, so the block received before stands in for the channel.
/// <para>
/// The decoder takes received tones and gives scaled LLRs from the metric Re tr(Yₜᴴ·S·Yₜ₋₁), summed over the receive
/// antennas. That separates into the paper's eq. (26) for each PSK point, and its eq. (27) for each DCM pair. The paper
/// starts a chain from the identity, which is an impulse in time; we start from a block of known pseudo-random points.
/// </para>
/// </summary>
internal sealed class DifferentialCode : SpaceTimeCode
{
    private const int Half = Mapper.DcmSpacing;

    private readonly CodeMatrix _matrix;

    public DifferentialCode(CodeMatrix matrix, Modulation modulation)
        : base(modulation, matrix.Antennas, matrix.Slots, matrix.Symbols * Numerology.DataTones)
    {
        _matrix = matrix;
        if (modulation == Modulation.Qam16 || (modulation == Modulation.Dcm && matrix.Symbols != 2))
        {
            string choices = matrix.Symbols == 2 ? "use bpsk, qpsk, 8psk or dcm." : "use bpsk, qpsk or 8psk.";
            throw new ArgumentException(
                $"{ModeNames.Of(modulation)} cannot work under this differential code, whose blocks must all have the same power; "
                + choices);
        }
    }

    public override bool HasStartBlocks => true;

    public override void Encode(Payload payload)
    {
        FrameLayout layout = payload.Layout;
        for (int block = 0; block < layout.Blocks; block++)
        {
            ReadOnlySpan<int> slots = layout.SlotsOf(block);
            if (layout.Previous(block) is not int previous)
            {
                for (int i = 0; i < _matrix.Symbols; i++)
                    KnownSymbols.Row(slots[i]).CopyTo(payload.Points[i], RowGrid.RowLength);
                _matrix.Write(payload.Points, payload.Tones, slots);
                continue;
            }

            MapBlock(payload, layout.DataBlock(block));
            _matrix.Multiply(payload.Points, payload.Tones, layout.SlotsOf(previous), payload.Tones, slots);
            ChainPower.Hold(payload.Tones, slots, Antennas, layout.DataBlock(block));
        }
    }

    public override void Decode(ReceivedPayload payload)
    {
        FrameLayout layout = payload.Layout;
        DecisionFeedback? feedback = payload.Options.Memory > 2 ? payload.Workspace<DecisionFeedback>() : null;
        feedback?.Start(payload);
        for (int block = 0; block < layout.Blocks; block++)
        {
            if (layout.Previous(block) is int previous)
            {
                payload.Feed?.Await(layout.SlotsOf(block)[^1]);
                if (feedback is null)
                {
                    DecodeBlock(payload, block, payload.Tones, layout.SlotsOf(previous));
                }
                else
                {
                    feedback.Predict(layout, block);
                    DecodeBlock(payload, block, feedback.Reference, RowGrid.Range(0, SlotsPerBlock));
                    MapBlock(payload, layout.DataBlock(block));
                }

                payload.Feed?.Deliver((layout.DataBlock(block) + 1) * _matrix.Symbols);
            }

            feedback?.Push(payload, block, _matrix);
        }
    }

    // Decision feedback wants the Doppler shift first, which takes every pilot.
    public override bool DecodesAsItReads(IDecoderChoices options) => options.Memory == 2;

    // Yₜ − Sₜ·Yₜ₋₁ holds the noise of two blocks. A start block has no residual, so it is given its successor's.
    public override void FindResiduals(ReceivedPayload payload, RowGrid residuals)
    {
        FrameLayout layout = payload.Layout;
        for (int block = 0; block < layout.Blocks; block++)
        {
            ReadOnlySpan<int> slots = layout.SlotsOf(block);
            if (layout.Previous(block) is not int previous)
            {
                foreach (int slot in slots)
                    payload.Tones.CopyRow(slot, residuals, slot);
                continue;
            }

            MapBlock(payload, layout.DataBlock(block));
            _matrix.Multiply(payload.Points, payload.Tones, layout.SlotsOf(previous), residuals, slots);
            for (int row = 0; row < SlotsPerBlock; row++)
            {
                for (int antenna = 0; antenna < payload.Antennas; antenna++)
                {
                    ComplexRow received = payload.Tones[slots[row], antenna];
                    ComplexRow residual = residuals[slots[row], antenna];
                    for (int i = 0; i < Numerology.DataTones; i += ComplexVector.Count)
                        residual[i] = (received[i] - residual[i]) * MathF.Sqrt(0.5f);
                }

                if (layout.Previous(previous) is null)
                    residuals.CopyRow(slots[row], residuals, layout.SlotsOf(previous)[row]);
            }
        }
    }

    private void DecodeBlock(ReceivedPayload payload, int block, RowGrid reference, ReadOnlySpan<int> referenceRows)
    {
        int dataBlock = payload.Layout.DataBlock(block);
        BlockChannel filter = payload.Weigh(block, reference, referenceRows);
        _matrix.Match(payload.Tones, payload.Layout.SlotsOf(block), filter.Response, filter.Rows, payload.Matched);
        Demap(payload, dataBlock);
        if (!payload.Evm.Measures(dataBlock))
            return;

        _matrix.Gram(0, 0, reference, referenceRows, filter.Response, filter.Rows, payload.Gains[0]);
        MapBlock(payload, dataBlock);
        for (int i = 0; i < _matrix.Symbols; i++)
            payload.Evm.Add(payload.Matched[i], payload.Gains[0].Real, payload.Points[i]);
    }

    // DCM points vary in power, but a pair's sum is constant. The MUX puts both on one tone, which keeps the block unitary:
    // it swaps the upper half of the first symbol with the lower half of the second (the dstfc paper, section IV-B).
    private void MapBlock(Payload payload, int dataBlock)
    {
        payload.MapPoints(dataBlock * _matrix.Symbols, _matrix.Symbols);
        if (Modulation != Modulation.Dcm)
            return;

        ComplexRow upper = payload.Points[0].From(Half);
        ComplexRow lower = payload.Points[1];
        ComplexRow spare = payload.Points[2];
        upper.CopyTo(spare, Half);
        lower.CopyTo(upper, Half);
        spare.CopyTo(lower, Half);
    }

    /// <summary>
    /// Soft bits from the matched filter's output. Every candidate block has the same power, so the gains drop out.
    /// </summary>
    public void Demap(ReceivedPayload payload, int dataBlock)
    {
        for (int i = 0; i < _matrix.Symbols; i++)
        {
            int symbol = dataBlock * _matrix.Symbols + i;
            if (Modulation != Modulation.Dcm)
            {
                Demapper.Demap(Modulation, payload.Matched[i], default, payload.Bits, symbol);
                continue;
            }

            ComplexRow lower = payload.Matched[0].From(i * Half);
            ComplexRow upper = payload.Matched[1].From(i * Half);
            RealRow re = payload.Bits[symbol, 0];
            RealRow im = payload.Bits[symbol, 1];
            for (int n = 0; n < Half; n = Mapper.NextPair(n))
            {
                // The DCM map is its own inverse, up to scale.
                ComplexVector x0 = Mapper.DcmLower(lower[n], upper[n]) * 2;
                ComplexVector x1 = Mapper.DcmUpper(lower[n], upper[n]) * 2;
                re[n] = x0.Re;
                im[n] = x0.Im;
                re[n + Half] = x1.Re;
                im[n + Half] = x1.Im;
            }
        }
    }
}
