using Uwb.Sdr.Radio;

namespace Uwb.Sdr.Lab.Survey;

/// <summary>
/// Copies short unbroken runs of a stream for a survey: often at first, so that a short stream is seen well, and then a few each second.
/// It does not touch the samples between them.
/// </summary>
internal sealed class SnapshotTap(InterferenceSurvey survey, StreamInfo stream)
{
    private const double LongestPauseSeconds = 0.25;

    // An emulated stream runs far slower than its stated rate, so the pause is limited in samples too.
    private const long LongestPause = 1 << 23;

    // The pause is this share of the stream so far.
    private const double PauseShare = 0.125;

    // The pauses vary, so that the runs do not keep step with a periodic source.
    private readonly Random _jitter = new(1);
    private SampleBlock? _run;
    private long _samples;
    private long _skip;

    public void Add(SampleBlock block)
    {
        if (block.LostBefore > 0)
            _run?.Reset(0);
        _samples += block.Count;
        for (int done = 0; done < block.Count;)
        {
            int skipped = (int)Math.Min(_skip, block.Count - done);
            _skip -= skipped;
            done += skipped;
            if (_skip > 0)
                return;

            _run ??= new SampleBlock(stream.Channels, survey.SnapshotSamples);
            done += _run.Append(block, done);
            if (_run.Count < _run.Capacity)
                continue;
            Flush();
            double pause = Math.Min(PauseShare * _samples, Math.Min(LongestPauseSeconds * stream.SampleRateHz, LongestPause));
            _skip = (long)(pause * (0.75 + _jitter.NextDouble() / 2));
        }
    }

    /// <summary>Hands over the run that has been begun.</summary>
    public void Flush()
    {
        if (_run is not null)
            survey.Add(_run);
        _run = null;
    }
}
