using Uwb.Sdr.Radio;
using Uwb.Sdr.Radio.Streams;

namespace Uwb.Sdr.Lab.Survey;

/// <summary>
/// A source that keeps a survey supplied with snapshots. A stream gives them as it passes. A file that the receiver reads for itself
/// is read again, in a few places, only when a report is asked for.
/// </summary>
internal sealed class SurveyedSource(ISampleSource source, InterferenceSurvey survey) : ISplittableSource, IInt16Source
{
    private const int SnapshotsOfAFile = 24;

    private readonly SnapshotTap _tap = new(survey, source.Info);
    private RandomAccessSamples? _file;

    public StreamInfo Info => source.Info;

    public double? Int16FullScale => IInt16Source.FullScaleOf(source);

    public RandomAccessSamples? Split()
    {
        _file = (source as ISplittableSource)?.Split();
        return _file;
    }

    public bool Read(SampleBlock block, CancellationToken cancellationToken)
    {
        if (!source.Read(block, cancellationToken))
        {
            _tap.Flush();
            return false;
        }

        _tap.Add(block);
        return true;
    }

    /// <summary>What the stream holds now that the receiver has come to a sample.</summary>
    public InterferenceReport Recent(long position)
    {
        if (_file is { } file && survey.HasEvidence)
            Take(file, [Math.Max(position - 4 * survey.SnapshotSamples, 0), Math.Max(position - survey.SnapshotSamples, 0)]);
        return survey.Recent();
    }

    /// <summary>What the stream held, once the receiver has taken in so many samples and stopped.</summary>
    public InterferenceReport Whole(long samples)
    {
        if (_file is { } file && survey.HasEvidence)
        {
            long length = Math.Min(Math.Max(samples, survey.SnapshotSamples), file.Length);
            int count = (int)Math.Clamp(length / survey.SnapshotSamples, 1, SnapshotsOfAFile);
            long step = length / count;
            var jitter = new Random(1);
            survey.ForgetSnapshots();
            long slack = Math.Max(step - survey.SnapshotSamples, 0);
            Take(file, Enumerable.Range(0, count).Select(i => i * step + jitter.NextInt64(slack)));
        }

        return survey.Whole();
    }

    private void Take(RandomAccessSamples file, IEnumerable<long> starts)
    {
        try
        {
            using var reader = new RandomAccessSamples.Reader(file);
            foreach (long start in starts)
            {
                var run = new SampleBlock(Info.Channels, survey.SnapshotSamples);
                run.Reset((int)Math.Clamp(file.Length - start, 0, run.Capacity));
                reader.Read(start, run);
                survey.Add(run);
            }
        }
        catch (IOException)
        {
            // The receiver reads the same file, and reports what is wrong with it.
        }
    }
}
