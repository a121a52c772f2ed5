namespace Uwb.Sdr.Phy;

/// <summary>Decodes the header of an acquired frame coherently, with the preamble as its training.</summary>
internal sealed class HeaderReader(Waveform waveform, int antennas)
{
    // 1 in the lanes of even data tones, which the preamble leaves empty. DC, where it leaks, is among the first few.
    private static readonly float[] EmptyLanes =
        [.. ToneMap.Tones.Select((tone, lane) => lane < Numerology.DataTones && tone % 2 == 0 && Math.Abs(tone) > 6 ? 1f : 0)];

    private static readonly float EmptyCount = EmptyLanes.Sum();

    private readonly RowGrid _tones = new(FrameLayout.HeaderEnd, antennas);
    private readonly ChannelSmoother _smoother = new();
    private readonly HeaderCoder _coder = new();
    private FrameLayout? _layout;

    /// <summary>Sets the capture's status, header, layout and noise.</summary>
    public void Read(SamplePlanes samples, FrameCapture capture)
    {
        capture.Reader.ReadOpening(samples, _tones);
        double noise = MeasureNoise(capture);
        capture.MeasureSnr();
        EstimateChannel(capture.Channel, noise);

        Span<byte> bytes = stackalloc byte[FrameHeader.Bytes];
        capture.Layout = null;
        capture.Status = FrameStatus.HeaderFailed;
        if (!_coder.Decode(_tones, capture.Channel, waveform, bytes))
            return;

        capture.Status = FrameStatus.Unsupported;
        if (!FrameHeader.TryRead(bytes, _layout?.Mode, out FrameHeader header))
            return;

        _layout = FrameLayout.For(header.Mode, header.Length, waveform, _layout);
        if (_layout.Slots <= FrameLayout.MaxSlots && antennas >= header.Mode.Code.MinReceiveAntennas)
            (capture.Status, capture.Header, capture.Layout) = (FrameStatus.Ok, header, _layout);
    }

    // Returns the mean over the antennas.
    private double MeasureNoise(FrameCapture capture)
    {
        var empty = new RealRow(EmptyLanes);
        double total = 0;
        for (int antenna = 0; antenna < antennas; antenna++)
        {
            Vector<float> power = default;
            for (int slot = 0; slot < FrameLayout.PreambleSlots; slot++)
            {
                ComplexRow row = _tones[slot, antenna];
                for (int i = 0; i < Numerology.DataTones; i += ComplexVector.Count)
                    power += row[i].Power * empty[i];
            }

            total += capture.Noise[antenna] = Vector.Sum(power) / (FrameLayout.PreambleSlots * EmptyCount);
        }

        return total / antennas;
    }

    private void EstimateChannel(RowGrid channel, double noise)
    {
        channel.Clear();
        for (int slot = 0; slot < FrameLayout.PreambleSlots; slot++)
        {
            ComplexRow known = Preamble.Row(slot);
            for (int antenna = 0; antenna < antennas; antenna++)
            {
                ComplexRow received = _tones[slot, antenna], sum = channel[waveform.Band(slot), antenna];
                for (int i = 0; i < RowGrid.RowLength; i += ComplexVector.Count)
                    sum[i] += received[i].TimesConjugate(known[i]);
            }
        }

        int visits = Preamble.Repeats * waveform.VisitsPerPeriod(waveform.Band(0));
        _smoother.SmoothOddTones(channel, waveform, noise * visits * Preamble.Amplitude * Preamble.Amplitude);
    }
}
