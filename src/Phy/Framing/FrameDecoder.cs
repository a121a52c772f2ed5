namespace Uwb.Sdr.Phy;

/// <summary>Decodes the payloads of captured frames. Each decoding thread has its own.</summary>
internal sealed class FrameDecoder(DecoderOptions options)
{
    private readonly PayloadCoder _coder = new();

    public ReceivedPayload Payload { get; } = new();

    public ReceivedFrame Decode(FrameCapture capture)
    {
        FrameStatus status = capture.Status;
        byte[] decoded = [];
        Payload.Evm.Reset();
        if (capture.Layout is { } layout)
        {
            Payload.Prepare(layout, capture.Noise.Length);
            capture.Reader.ReadRest(capture.Samples, layout.Slots, Payload.Tones);
            if (status != FrameStatus.Truncated)
                capture.MeasureSnr(Payload.Tones, FrameLayout.HeaderEnd, layout.Slots);
            Payload.NoisePower = capture.Noise.Max();
            decoded = new byte[layout.Length];

            // A frame that lacks only its last samples often decodes all the same.
            status = DecodeTones(capture.Header, decoded) ? FrameStatus.Ok : status == FrameStatus.Ok ? FrameStatus.PayloadFailed : status;
        }

        Waveform waveform = capture.Waveform;
        return new ReceivedFrame
        {
            Status = status,
            Header = capture.Layout is null ? null : capture.Header,
            Decoded = decoded,
            SampleStart = capture.StreamOrigin + Math.Max(capture.Reader.Acquisition.Start, 0) * waveform.Oversample,
            SampleCount = (capture.Layout?.Slots ?? FrameLayout.HeaderEnd) * waveform.SamplesPerSymbol,
            SnrDb = capture.SnrDb,
            CarrierOffsetHz = capture.Reader.Tracker.OffsetTones * waveform.ToneSpacingHz,
            ClockOffsetPpm = capture.Reader.Tracker.ClockOffset * 1e6,
            EvmPercent = 100 * Payload.Evm.Ratio,
        };
    }

    /// <summary>Decodes the tones in <see cref="Payload"/> and says whether they passed the CRC.</summary>
    public bool DecodeTones(in FrameHeader header, Span<byte> destination)
    {
        header.Mode.Code.Decode(Payload);
        return _coder.Decode(header, Payload.Bits, options.HardDecisions, destination);
    }
}
