namespace Uwb.Sdr.Phy;

/// <summary>
/// One stream from M antennas, antenna m under a cyclic delay of m·⌊128/M⌋ samples. The antennas become one channel that
/// changes quickly from tone to tone, and the convolutional code collects the diversity.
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

    public override void EncodeBlock(Payload payload, int block, RowGrid tones, ReadOnlySpan<int> rows)
    {
        payload.MapPoints(block, 1);
        ComplexRow points = payload.Points[0];
        for (int antenna = 0; antenna < Antennas; antenna++)
        {
            ComplexRow delay = _delays[antenna], output = tones[rows[0], antenna];
            for (int i = 0; i < Numerology.DataTones; i += ComplexVector.Count)
                output[i] = points[i] * delay[i];
        }
    }

    protected override void DecodeBlock(ReceivedPayload payload, int block, BlockChannel channel)
    {
        RowGrid combined = payload.Scratch;
        int band = payload.Layout.Band(block);
        combined.Reshape(3, payload.Antennas);
        for (int receive = 0; receive < payload.Antennas && channel.Changed; receive++)
        {
            ComplexRow sum = combined[band, receive];
            for (int antenna = 0; antenna < Antennas; antenna++)
            {
                ComplexRow response = channel.Response[channel.Rows[antenna], receive], delay = _delays[antenna];
                for (int i = 0; i < Numerology.DataTones; i += ComplexVector.Count)
                    sum[i] = response[i] * delay[i] + (antenna == 0 ? default : sum[i]);
            }
        }

        OrthogonalCode.DecodeThrough(CodeMatrix.Single, payload, block, combined, [band]);
    }
}
