using Uwb.Sdr.Phy.Format;
using Uwb.Sdr.Phy.Vectors;

namespace Uwb.Sdr.Phy.SpaceTime;

/// <summary>
/// One stream from M antennas, antenna m under a cyclic delay of m·⌊128/M⌋ samples. The antennas become one channel that
/// changes quickly from tone to tone, and the convolutional code collects the diversity. This is textbook cyclic delay
/// diversity (CDD): the decoder takes the tones and each antenna's channel Hₘ, and gives LLRs as for one antenna through
/// Σₘ Hₘ·exp(−j2π·tone·delayₘ/128)/√M.
/// </summary>
internal sealed class CyclicDelayCode : CoherentCode
{
    private readonly RowGrid _delays;

    public CyclicDelayCode(Modulation modulation, SchemeParameters parameters)
        : base(modulation, parameters.Antennas == 0 ? 2 : parameters.Antennas, slotsPerBlock: 1, Numerology.DataTones)
    {
        if (Antennas is < 2 or > Numerology.MaxAntennas)
            throw new ArgumentException($"Cyclic delay diversity takes 2, 3 or 4 transmit antennas, not {Antennas}.");
        _delays = new RowGrid(Antennas);
        for (int antenna = 0; antenna < Antennas; antenna++)
            ToneMap.FillDelay(antenna * (Numerology.FftSize / Antennas), 1 / MathF.Sqrt(Antennas), _delays[antenna]);
    }

    /// <summary>Writes points to one row of every antenna, each under its own row of <paramref name="delays"/>.</summary>
    public static void Send(ComplexRow points, RowGrid delays, RowGrid tones, int row)
    {
        for (int antenna = 0; antenna < delays.Rows; antenna++)
        {
            ComplexRow delay = delays[antenna];
            ComplexRow output = tones[row, antenna];
            for (int i = 0; i < Numerology.DataTones; i += ComplexVector.Count)
                output[i] = points[i] * delay[i];
        }
    }

    /// <summary>The one channel that the delayed antennas make, by band and receive antenna.</summary>
    public static RowGrid Combine(ReceivedPayload payload, int band, BlockChannel channel, RowGrid delays)
    {
        RowGrid combined = payload.Scratch;
        combined.Reshape(Numerology.Bands, payload.Antennas);
        if (!channel.Changed)
            return combined;

        for (int receive = 0; receive < payload.Antennas; receive++)
        {
            ComplexRow sum = combined[band, receive];
            for (int antenna = 0; antenna < delays.Rows; antenna++)
            {
                ComplexRow response = channel.Response[channel.Rows[antenna], receive];
                ComplexRow delay = delays[antenna];
                for (int i = 0; i < Numerology.DataTones; i += ComplexVector.Count)
                    sum[i] = response[i] * delay[i] + (antenna == 0 ? default : sum[i]);
            }
        }

        return combined;
    }

    public override void EncodeBlock(Payload payload, int block, RowGrid tones, ReadOnlySpan<int> rows)
    {
        payload.MapPoints(block, 1);
        Send(payload.Points[0], _delays, tones, rows[0]);
    }

    protected override void DecodeBlock(ReceivedPayload payload, int block, BlockChannel channel)
    {
        int band = payload.Layout.Band(block);
        OrthogonalCode.DecodeThrough(CodeMatrix.Single, payload, block, Combine(payload, band, channel, _delays), [band]);
    }
}
