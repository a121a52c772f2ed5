using Uwb.Sdr.Phy.Format;
using Uwb.Sdr.Phy.Mapping;
using Uwb.Sdr.Phy.SpaceTime;
using Uwb.Sdr.Phy.Vectors;

namespace Uwb.Sdr.Phy.UserCodes;

/// <summary>
/// A square unitary code sent differentially, with one chain in each band: Wₜ = Xₜ·Wₜ₋₁. Then Yₜ = Xₜ·Yₜ₋₁ + noise, so the block
/// received before stands in for the channel. ‖X·Yₜ₋₁‖ is the same for every X, which leaves the score z·x with
/// z[d] = Re tr(Yₜᴴ·A[d]·Yₜ₋₁): each point's max-log soft bits come from its own z, on the scale of <see cref="DifferentialCode"/>.
/// </summary>
internal sealed class UnitaryCode(Dispersion code, Modulation modulation)
    : SpaceTimeCode(modulation, code.Antennas, code.Slots, code.Points * Numerology.DataTones)
{
    private readonly LinearBlock _block = new(code, modulation);

    public override bool HasStartBlocks => true;

    /// <summary>Why Xᴴ·X is not I for every codeword of a square code, as an error that names the entry; null if it is.</summary>
    public static ArgumentException? FindFault(Dispersion code, Modulation modulation)
    {
        var alphabet = Alphabet.Of(modulation);
        if (Departures(code, alphabet).FirstOrDefault(weights => !Dispersion.IsZero(weights)) is not { } fault)
            return null;

        int plane = Array.FindIndex(fault, weight => Math.Abs(weight) >= Dispersion.Tolerance);
        (int first, int second) = Math.DivRem(plane / 2, code.Antennas);
        bool IsSent(int row) => Enumerable.Range(0, code.Axes).Any(axis => code[axis][row * code.Antennas + second] != 0);
        string cause = first == second
            ? $"column {first + 1} does not always have unit power"
            : $"columns {first + 1} and {second + 1} are not always orthogonal";
        string advice = fault.Max(Math.Abs) < 0.01 ? "; write constants exactly, such as 1/sqrt(2) for 0.707" : "";
        return new CodePlace(Enumerable.Range(0, code.Slots).FirstOrDefault(IsSent) + 1, second + 1)
            .Error($"the code is not unitary under {ModeNames.Of(modulation)}, as a differential one must be: {cause}{advice}");
    }

    public override void Encode(Payload payload)
    {
        FrameLayout layout = payload.Layout;
        for (int block = 0; block < layout.Blocks; block++)
        {
            ReadOnlySpan<int> slots = layout.SlotsOf(block);
            if (layout.Previous(block) is not int previous)
            {
                WriteStartBlock(payload, slots);
                continue;
            }

            _block.Map(payload, layout.DataBlock(block));
            _block.Multiply(payload, payload.Tones, layout.SlotsOf(previous), payload.Tones, slots);
            ChainPower.Hold(payload.Tones, slots, Antennas, layout.DataBlock(block));
        }
    }

    public override void Decode(ReceivedPayload payload)
    {
        FrameLayout layout = payload.Layout;
        BlockWorkspace work = payload.Workspace<BlockWorkspace>();
        for (int block = 0; block < layout.Blocks; block++)
        {
            if (layout.Previous(block) is not int previous)
                continue;

            int dataBlock = layout.DataBlock(block);
            payload.Feed?.Await(layout.SlotsOf(block)[^1]);
            var reference = new BlockChannel(payload.Tones, layout.SlotsOf(previous), changed: true);
            BlockChannel filter = payload.Weigh(block, reference.Response, reference.Rows);
            _block.Match(payload.Tones, layout.SlotsOf(block), filter, work);
            for (int point = 0; point < code.Points; point++)
                Demapper.Demap(Modulation, work.Matched[point], default, payload.Bits, dataBlock * code.Points + point);
            if (payload.Evm.Measures(dataBlock))
                _block.MeasureEvm(payload, block, reference, filter, work);
            payload.Feed?.Deliver((dataBlock + 1) * code.Points);
        }
    }

    public override bool DecodesAsItReads(IDecoderChoices options) => true;

    // Yₜ − Xₜ·Yₜ₋₁ holds the noise of two blocks. A start block has no residual, so it is given its successor's.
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

            var reference = new BlockChannel(payload.Tones, layout.SlotsOf(previous), changed: true);
            _block.Map(payload, layout.DataBlock(block));
            _block.Subtract(payload, block, reference, MathF.Sqrt(0.5f), residuals, slots);
            if (layout.Previous(previous) is not null)
                continue;
            for (int row = 0; row < slots.Length; row++)
                residuals.CopyRow(slots[row], residuals, reference.Rows[row]);
        }
    }

    // What must vanish for Xᴴ·X = I, in the planes of a coupling. Any axis can change its sign alone, so no two may interfere.
    // What is left is Σ x[d]²·A[d]ᴴ·A[d], to which each component must add the same whatever its value.
    private static IEnumerable<double[]> Departures(Dispersion code, Alphabet alphabet)
    {
        int[] components = alphabet.Components(code.Points);
        int[] axes = alphabet.AxesOf(components);
        foreach (int d in axes)
        {
            foreach (int e in axes.Where(e => e > d))
                yield return code.Coupling(d, e);
        }

        double[] total = new double[2 * code.Antennas * code.Antennas];
        for (int m = 0; m < code.Antennas; m++)
            total[2 * (m * code.Antennas + m)] = -1;
        foreach (int component in components)
        {
            double[][] gains = [.. alphabet.AxesOf(component).Select(axis => code.Coupling(axis, axis))];
            double[] Share(double[] x) => [.. gains[0].Select((_, plane) => x.Select((value, i) => value * value * gains[i][plane]).Sum())];
            double[] first = Share(alphabet.Values[0]);
            foreach (double[] values in alphabet.Values)
                yield return [.. Share(values).Zip(first, (a, b) => a - b)];
            total = [.. total.Zip(first, (a, b) => a + b)];
        }

        yield return total;
    }

    // The codeword whose point k is the known symbol of the block's slot k, counted round again if there are more points than slots.
    // A code that is unitary under 8-PSK is so for any unit points. One for BPSK may need real ones, so it takes the real parts' signs.
    private void WriteStartBlock(Payload payload, ReadOnlySpan<int> slots)
    {
        RowGrid points = _block.PointsOf(payload);
        for (int point = 0; point < code.Points; point++)
        {
            ComplexRow known = KnownSymbols.Row(slots[point % slots.Length]), row = points[point];
            for (int i = 0; i < Numerology.DataTones; i += ComplexVector.Count)
                row[i] = Modulation == Modulation.Bpsk ? new ComplexVector(known[i].Re * MathF.Sqrt(2), default) : known[i];
        }

        _block.Write(payload, payload.Tones, slots);
    }
}
