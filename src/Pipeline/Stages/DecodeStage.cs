using System.Diagnostics;
using System.Threading.Channels;
using Uwb.Sdr.Phy;

namespace Uwb.Sdr.Pipeline;

/// <summary>
/// Decodes whole frames on several threads. Captures are dealt to the workers in turn and their frames collected in
/// the same turn, which keeps them in order.
/// </summary>
internal sealed class DecodeStage : ICaptureSink
{
    public const string Synchronising = "synchronise";

    // Each worker has a frame in hand and one waiting; the synchroniser holds two more.
    private const int CapturesPerWorker = 2, HeldBySynchroniser = 2;
    private const int FinishedFrames = 256;

    private static readonly TimeSpan Gathering = TimeSpan.FromMilliseconds(1);

    private readonly Handoff<FrameCapture> _free;
    private readonly Handoff<FrameCapture>[] _inputs;
    private readonly Channel<ReceivedFrame>[] _outputs;
    private readonly Stack<FrameCapture> _unused;
    private readonly StageLoads.Meter _synchronising, _decoding;
    private long _dealt, _collected, _lastWait;

    public DecodeStage(Waveform waveform, int antennas, DecoderOptions options, int workers, StageGroup stages, StageLoads loads)
    {
        (_synchronising, _decoding) = (loads[Synchronising], loads["decode"]);
        CancellationToken token = stages.Token;
        int captures = workers * CapturesPerWorker + HeldBySynchroniser;
        _unused = new(Enumerable.Range(0, captures).Select(_ => new FrameCapture(waveform, antennas)));
        _free = new Handoff<FrameCapture>(captures, token);
        _inputs = [.. Enumerable.Range(0, workers).Select(_ => new Handoff<FrameCapture>(captures, token))];
        _outputs = [.. _inputs.Select(_ => Channel.CreateBounded<ReceivedFrame>(FinishedFrames))];
        foreach ((Handoff<FrameCapture> input, ChannelWriter<ReceivedFrame> output) in _inputs.Zip(_outputs, (i, o) => (i, o.Writer)))
            stages.Start("decoder", () => Work(new FrameDecoder(options), input, output, token), () => output.TryComplete());
    }

    // Waiting for a decoder is no part of the synchroniser's load.
    public FrameCapture Rent()
    {
        long start = Stopwatch.GetTimestamp();
        FrameCapture capture = _unused.TryPop(out FrameCapture? unused) ? unused : _free.Take();
        _synchronising.AddSince(start, sign: -1);
        return capture;
    }

    public void Submit(FrameCapture capture) => _inputs[_dealt++ % _inputs.Length].Put(capture);

    public void Complete() => Array.ForEach(_inputs, input => input.Complete());

    /// <summary>The next frame in stream order, or null after the last.</summary>
    public async ValueTask<ReceivedFrame?> NextAsync()
    {
        ChannelReader<ReceivedFrame> output = _outputs[_collected++ % _outputs.Length].Reader;
        if (output.TryRead(out ReceivedFrame? ready))
            return ready;

        // Waking for every frame would cost as much as decoding it, so frames that come thick and fast are let gather.
        if (Stopwatch.GetElapsedTime(_lastWait) < Gathering * 2)
            await Task.Delay(Gathering).ConfigureAwait(false);
        _lastWait = Stopwatch.GetTimestamp();
        return await output.WaitToReadAsync().ConfigureAwait(false) && output.TryRead(out ReceivedFrame? frame) ? frame : null;
    }

    private void Work(FrameDecoder decoder, Handoff<FrameCapture> input, ChannelWriter<ReceivedFrame> output, CancellationToken token)
    {
        while (input.Take(out FrameCapture? capture))
        {
            long start = Stopwatch.GetTimestamp();
            ReceivedFrame frame = decoder.Decode(capture);
            _decoding.AddSince(start);
            _free.Put(capture);
            output.Write(frame, token);
        }
    }
}
