namespace Uwb.Sdr.Phy;

/// <summary>Decodes each capture as it is submitted, on the synchroniser's own thread.</summary>
internal sealed class InlineDecoder(Waveform waveform, int antennas, DecoderOptions options, Action<ReceivedFrame> onFrame) : ICaptureSink
{
    private readonly FrameDecoder _decoder = new(options);
    private readonly Stack<FrameCapture> _free = new();

    public FrameCapture Rent() => _free.TryPop(out FrameCapture? capture) ? capture : new FrameCapture(waveform, antennas);

    public void Submit(FrameCapture capture)
    {
        ReceivedFrame frame = _decoder.Decode(capture);
        _free.Push(capture);
        onFrame(frame);
    }
}
