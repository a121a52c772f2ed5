using Uwb.Sdr.Phy;
using Uwb.Sdr.Phy.Format;
using Uwb.Sdr.Radio;

namespace Uwb.Sdr.Lab.Survey;

/// <summary>
/// Keeps what is needed to say which interference a stream holds: snapshots of its samples, which show what is strong, outside the bands
/// or there without frames; and the frames' own measurements, which show what is weak. Its memory is fixed. Any thread may call it.
/// A snapshot is only analysed for a report, and not even then if every frame was clean.
/// </summary>
/// <param name="stream">What is received.</param>
/// <param name="noiseIsShaped">Whether the stream was resampled upwards, so that its own noise does not fill it.</param>
internal sealed class InterferenceSurvey(StreamInfo stream, bool noiseIsShaped = false)
{
    private const int MaxSnapshots = 24;
    private const int RecentSnapshots = 8;

    // Measuring a frame costs time, so after the first few only one in so many is measured.
    private const int MeasuredFrameStep = 32;

    // A longer jump in the sequence numbers is another transmission.
    private const int MaxMissed = 1000;

    // Weaker sources are not listed: against the signal, and against the noise in a band.
    private const double Faintest = 0.02, FaintestOverNoise = 0.25;

    // Below this many times the signal's density, the snapshots cannot tell a wide source's level from the signal's.
    private const double DistinctDensity = 5;

    // Frames that met this many times the level of the distinct sources, 2 dB more, met another source too.
    private const double UnexplainedRatio = 1.6;

    private readonly Waveform _waveform = new(stream.Tfc, stream.Oversample, stream.SampleRateHz);
    private readonly Lock _lock = new();
    private readonly List<Lazy<Snapshot>> _whole = [];
    private readonly Queue<(Lazy<Snapshot> Snapshot, FrameTally Before)> _recent = [];
    private readonly FrameTally _all = new(Numerology.FftSize * stream.Oversample);
    private FrameTally _latest = new(Numerology.FftSize * stream.Oversample);
    private long _taken;
    private long _stride = 1;
    private long _failedSinceGood;
    private uint? _lastGood;

    /// <summary>The samples that each call of <see cref="Add(SampleBlock)"/> should bring.</summary>
    public int SnapshotSamples => Snapshot.Slots * _waveform.SamplesPerSymbol;

    /// <summary>Whether to analyse the snapshots even if every frame was clean.</summary>
    public bool IsThorough { get; init; }

    /// <summary>Whether a report would look at the snapshots.</summary>
    public bool HasEvidence
    {
        get
        {
            lock (_lock)
                return IsThorough || !_all.IsClean;
        }
    }

    /// <summary>The options under which a decoder measures enough frames for a survey, or every frame.</summary>
    public static DecoderOptions Watch(DecoderOptions options, bool everyFrame) => options with
    {
        MeasuresInterference = sequence => everyFrame || sequence < MeasuredFrameStep || sequence % MeasuredFrameStep == 0,
    };

    /// <summary>Takes over an unbroken run of floats as a snapshot, unless it is too short.</summary>
    public void Add(SampleBlock samples)
    {
        if (samples.Count < Snapshot.MinSlots * _waveform.SamplesPerSymbol)
            return;
        var snapshot = new Lazy<Snapshot>(() => new Snapshot(samples, stream.Oversample));
        lock (_lock)
        {
            _recent.Enqueue((snapshot, _latest));
            _latest = new FrameTally(Numerology.FftSize * stream.Oversample);
            if (_recent.Count > RecentSnapshots)
                _recent.Dequeue();
            if (_taken % _stride == 0)
                Keep(snapshot);
            _taken++;
        }
    }

    public void ForgetSnapshots()
    {
        lock (_lock)
        {
            _whole.Clear();
            _taken = 0;
            _stride = 1;
        }
    }

    public void Add(ReceivedFrame frame)
    {
        lock (_lock)
        {
            long missed = 0;
            if (frame.Status == FrameStatus.Ok)
            {
                if (frame.Sequence - _lastGood - 1 is uint gap and < MaxMissed)
                    missed = Math.Max(gap - _failedSinceGood, 0);
                _lastGood = frame.Sequence;
                _failedSinceGood = 0;
            }
            else
            {
                _failedSinceGood++;
            }

            _all.Add(frame, missed);
            _latest.Add(frame, missed);
        }
    }

    /// <summary>What the whole stream has held.</summary>
    public InterferenceReport Whole()
    {
        var frames = new FrameTally(Numerology.FftSize * stream.Oversample);
        Lazy<Snapshot>[] snapshots;
        lock (_lock)
        {
            snapshots = [.. _whole];
            frames.Add(_all);
        }

        return Conclude(snapshots, frames);
    }

    /// <summary>What the last few snapshots, and the frames between them, have held.</summary>
    public InterferenceReport Recent()
    {
        var frames = new FrameTally(Numerology.FftSize * stream.Oversample);
        Lazy<Snapshot>[] snapshots;
        lock (_lock)
        {
            snapshots = [.. _recent.Select(period => period.Snapshot)];
            foreach (FrameTally tally in _recent.Select(period => period.Before).Append(_latest))
                frames.Add(tally);
        }

        return Conclude(snapshots, frames);
    }

    // Dropping every second snapshot keeps them evenly spread however long the stream runs.
    private void Keep(Lazy<Snapshot> snapshot)
    {
        _whole.Add(snapshot);
        if (_whole.Count <= MaxSnapshots)
            return;
        for (int i = _whole.Count - 2; i > 0; i -= 2)
            _whole.RemoveAt(i);
        _stride *= 2;
    }

    private InterferenceReport Conclude(Lazy<Snapshot>[] snapshots, FrameTally frames)
    {
        if (frames.IsClean && !IsThorough)
            return new InterferenceReport([], frames.Good, frames.Lost);

        SourceFinder? finder = snapshots.Length > 0 ? new SourceFinder([.. snapshots.Select(snapshot => snapshot.Value)]) : null;
        double bandNoise = (finder?.Floor ?? 0) * Numerology.FftSize;
        double faintest = Math.Max(Faintest * frames.SignalPower ?? 0, FaintestOverNoise * bandNoise);
        List<Occupancy> sources = [.. finder?.Find(noiseIsShaped).Where(source => source.Shape.Level > faintest) ?? []];

        // Where the frames met much more than the distinct sources explain, their residuals know the rest better than the snapshots.
        if (frames.SignalPower is double signal && frames.Shape.Level > 0)
        {
            List<Occupancy> distinct = sources.FindAll(source => IsDistinct(source, signal));
            bool isUnexplained = frames.Shape.Level > UnexplainedRatio * distinct.Sum(source => source.Shape.Level);
            List<Occupancy> weak = isUnexplained ? frames.FindSources(distinct) : [];
            weak.RemoveAll(source => source.Shape.Level < Faintest * signal);
            if (weak.Count > 0)
                sources = [.. distinct, .. weak];
        }

        InterferenceSource Describe(Occupancy source) => new(
            source.Centre * _waveform.ToneSpacingHz,
            source.Width * _waveform.ToneSpacingHz,
            stream.FrequencyHz + source.Centre * _waveform.ToneSpacingHz,
            Decibels(source.Shape.Level),
            Decibels(source.Shape.Level / frames.SignalPower),
            Decibels(source.Shape.Level / bandNoise),
            source.Shape.Duty,
            IsInBand(source),
            source.IsImpulses);
        IEnumerable<Occupancy> strongestFirst = Occupancy.Join(sources).OrderByDescending(source => source.Shape.Level);
        return new InterferenceReport([.. strongestFirst.Select(Describe)], frames.Good, frames.Lost);
    }

    private static double? Decibels(double? ratio) => ratio is > 0 and < double.PositiveInfinity ? 10 * Math.Log10(ratio.Value) : null;

    private bool IsDistinct(Occupancy source, double signal)
    {
        double density = signal / (Numerology.UsedTones * Enumerable.Range(0, Numerology.Bands).Count(_waveform.Visits));
        return source.IsImpulses || !IsInBand(source) || source.Shape.Level / Math.Max(source.Width, 1) > DistinctDensity * density;
    }

    private bool IsInBand(Occupancy source) => Enumerable.Range(0, Numerology.Bands).Where(_waveform.Visits)
        .Select(band => Numerology.FftSize * _waveform.BandOffset(band))
        .Any(centre => source.Overlaps(centre - Numerology.UsedTones / 2, centre + Numerology.UsedTones / 2));
}
