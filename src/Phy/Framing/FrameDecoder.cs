namespace Uwb.Sdr.Phy;

/// <summary>Decodes the payloads of captured frames. Each decoding thread has its own.</summary>
internal sealed class FrameDecoder
{
    private readonly PayloadDecoder _decoder = new();
    private readonly ChannelTracker _channel = new();
    private readonly ReceivedPayload _payload;

    public FrameDecoder(DecoderOptions options) => _payload = new ReceivedPayload(options, _channel);

    public ReceivedFrame Decode(FrameCapture capture)
    {
        FrameStatus status = capture.Status;
        byte[] decoded = [];
        _payload.Evm.Reset();
        List<Complex>? points = _payload.Evm.Points = _payload.Options.KeepsDetail || _payload.Options.WantsDetail?.Invoke() == true ? [] : null;
        if (capture.Layout is { } layout)
        {
            _payload.Prepare(layout, capture.Noise.Length);
            capture.Reader.ReadRest(capture.Samples, layout.Slots, _payload.Tones);
            if (status != FrameStatus.Truncated)
                capture.MeasureSnr();
            _payload.NoisePower = capture.Noise.Max();
            _channel.Start(capture);
            decoded = new byte[layout.Length];
            bool good = _decoder.Decode(capture.Header, _payload, decoded);

            // A frame that lacks only its last samples often decodes all the same.
            status = good ? FrameStatus.Ok : status == FrameStatus.Ok ? FrameStatus.PayloadFailed : status;
        }

        Waveform waveform = capture.Waveform;
        return new ReceivedFrame
        {
            Status = status,
            Header = capture.Layout is null ? null : capture.Header,
            Decoded = decoded,
            Rounds = capture.Layout is null ? 0 : _decoder.Rounds,
            Detail = points is null ? null : new FrameDetail(points, capture.Responses()),
            SampleStart = capture.StreamOrigin + Math.Max(capture.Reader.Acquisition.Start + capture.Reader.Acquisition.Window.Onset, 0) * waveform.Oversample,
            SampleCount = (capture.Layout?.Slots ?? FrameLayout.HeaderEnd) * waveform.SamplesPerSymbol,
            SnrDb = capture.SnrDb,
            CarrierOffsetHz = capture.Reader.Tracker.OffsetTones * waveform.ToneSpacingHz,
            ClockOffsetPpm = capture.Reader.Tracker.ClockOffset * 1e6,
            EvmPercent = 100 * _payload.Evm.Ratio,
        };
    }
}
