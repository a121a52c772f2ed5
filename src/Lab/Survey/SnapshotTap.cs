using Uwb.Sdr.Radio;

namespace Uwb.Sdr.Lab;

/// <summary>Samples a stream for a survey: one unbroken run at the start of each period. It does not touch the samples between.</summary>
internal sealed class SnapshotTap(InterferenceSurvey survey, int channels, long periodSamples)
{
    private readonly SampleBlock _run = new(channels, survey.SnapshotSamples);

    // The periods vary, so that the runs do not keep step with a periodic source.
    private readonly Random _jitter = new(1);
    private long _skip;

    public void Add(SampleBlock block)
    {
        if (block.LostBefore > 0)
            Flush();
        for (int done = 0; done < block.Count;)
        {
            int skipped = (int)Math.Min(_skip, block.Count - done);
            _skip -= skipped;
            done += skipped;
            done += _run.Append(block, done);
            if (_run.Count < _run.Capacity)
                continue;
            Flush();
            _skip = (long)(Math.Max(periodSamples - _run.Capacity, 0) * (0.75 + _jitter.NextDouble() / 2));
        }
    }

    /// <summary>Hands over the run that has been begun.</summary>
    public void Flush()
    {
        survey.Add(_run);
        _run.Reset(0);
    }
}
