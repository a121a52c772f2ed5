using System.Threading.Channels;
using Uwb.Sdr.Phy;
using Uwb.Sdr.Radio;

namespace Uwb.Sdr.Pipeline;

/// <summary>The frames that start in one stretch of a stream, and that stretch's length.</summary>
internal sealed record SegmentResult(List<ReceivedFrame> Frames, long Samples);

/// <summary>
/// Receives a file on every core at once. Each worker runs the whole receiver over stretches of its own, so no sample crosses
/// between cores. A stretch starts on one of the synchroniser's batch boundaries, with enough of the stream before it for the
/// detector, so its frames come out just as they would from one pass.
/// </summary>
internal sealed class SegmentStage
{
    private const int LeadBatches = 2, ResultsAhead = 4;

    private readonly RandomAccessSamples _samples;
    private readonly Channel<SegmentResult>[] _outputs;
    private readonly int _batch;
    private readonly long _segment;
    private long _collected;

    public SegmentStage(RandomAccessSamples samples, Waveform waveform, DecoderOptions options, int workers, int segmentBatches, StageGroup stages)
    {
        (_samples, _batch) = (samples, FrameFinder.Batch * waveform.Oversample);
        _segment = (long)segmentBatches * _batch;
        _outputs = [.. Enumerable.Range(0, (int)Math.Min(workers, samples.Length / _segment + 1)).Select(_ => Channel.CreateBounded<SegmentResult>(ResultsAhead))];
        CancellationToken token = stages.Token;
        foreach ((int worker, Channel<SegmentResult> output) in _outputs.Index())
            stages.Start("segment", () => Work(worker, waveform, options, output.Writer, token), () => output.Writer.TryComplete());
    }

    /// <summary>The next stretch in stream order, or null after the last.</summary>
    public async ValueTask<SegmentResult?> NextAsync()
    {
        ChannelReader<SegmentResult> output = _outputs[_collected++ % _outputs.Length].Reader;
        return !_samples.Stop.IsCancellationRequested && await output.WaitToReadAsync().ConfigureAwait(false) && output.TryRead(out SegmentResult? result) ? result : null;
    }

    private static List<ReceivedFrame> Within(List<ReceivedFrame> frames, long start, long end) => frames.FindAll(frame => frame.SampleStart >= start && frame.SampleStart < end);

    private void Work(int worker, Waveform waveform, DecoderOptions options, ChannelWriter<SegmentResult> output, CancellationToken token)
    {
        using var reader = new RandomAccessSamples.Reader(_samples);
        var block = new SampleBlock(_samples.Dataset.Channels);
        List<ReceivedFrame> frames = [];
        var finder = new FrameFinder(waveform, block.Channels, new InlineDecoder(waveform, block.Channels, options, frames.Add));
        for (long start = worker * _segment; start < _samples.Length; start += _outputs.Length * _segment)
        {
            long end = Math.Min(start + _segment, _samples.Length), position = Math.Max(start - LeadBatches * _batch, 0);
            frames.Clear();
            finder.Restart(position);
            for (int count; position < _samples.Length && !finder.HasSettled(end); position += count)
            {
                token.ThrowIfCancellationRequested();
                count = (int)Math.Min(block.Capacity, _samples.Length - position);
                if (_samples.IsInt16 && count == block.Capacity && finder.TakesInt16)
                {
                    finder.Push(reader.ReadInt16(position, count));
                    continue;
                }

                reader.Read(position, count, block);
                finder.Push(block.AsMemories());
            }

            if (position == _samples.Length)
                finder.Flush();
            var result = new SegmentResult(Within(frames, start, end == _samples.Length ? long.MaxValue : end), end - start);
            output.Write(result, token);
        }
    }
}
