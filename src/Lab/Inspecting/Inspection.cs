using Uwb.Sdr.Lab.Survey;
using Uwb.Sdr.Phy;
using Uwb.Sdr.Phy.Format;
using Uwb.Sdr.Pipeline;
using Uwb.Sdr.Pipeline.Statistics;
using Uwb.Sdr.Radio;
using Uwb.Sdr.Radio.Recordings;
using Uwb.Sdr.Radio.Streams;

namespace Uwb.Sdr.Lab.Inspecting;

/// <summary>The frames in one stretch of a recording's time.</summary>
internal record struct TimeBin(long Frames, long Good, double SnrDbSum);

/// <summary>What a recording holds and why its frames fail. It keeps a fixed amount however long the recording is.</summary>
internal sealed class Inspection
{
    private const int TimeBins = 120;
    private const int MaxExamples = 6;
    private const int MaxModes = 64;
    private const int CloseUpSlots = 60;
    private const int SpectrogramColumns = 400;

    // An antenna this far below the strongest is taken to be unplugged.
    private const double DeadAntennaDb = 25;

    private readonly LevelMeter _meter;
    private readonly FrameAverages _failed = new();
    private readonly double _streamSamples;
    private readonly List<Finding> _findings = [];

    private Inspection(
        RecordingReader recording, WaveformProbe[] probes, StreamInfo stream, long storedSamples, IReadOnlyList<Segment> gaps)
    {
        Reader = recording;
        Probes = probes;
        Stream = stream;
        Gaps = gaps;
        recording.Info = stream;
        _meter = new LevelMeter(stream.Channels);
        recording.Stored.Meter = _meter;
        double scale = 1 / recording.StoredRatio;
        _streamSamples = Math.Max((storedSamples + gaps.Sum(gap => gap.LostBefore)) * scale, 1);
        Overview = new Spectrogram(Math.Max((long)(storedSamples * scale), 1), SpectrogramColumns);
        Source = TappedSource.Watching(recording, Overview.Add);
    }

    public RecordingReader Reader { get; }

    /// <summary>The stream with the TFC and oversampling that were found, or else those that were given.</summary>
    public StreamInfo Stream { get; }

    public bool FoundWaveform => Probes[0].Headers > 0;

    /// <summary>To be decoded once, with each frame passed to <see cref="Add"/>.</summary>
    public ISampleSource Source { get; }

    public IReadOnlyList<Segment> Gaps { get; }

    public Levels[] Levels => _meter.Read();

    /// <summary>For each mode, how many frames ended at each stage.</summary>
    public Dictionary<LinkMode, long[]> ByMode { get; } = [];

    public TimeBin[] Timeline { get; } = new TimeBin[TimeBins];

    public double Seconds => _streamSamples / Stream.SampleRateHz;

    /// <summary>The first good and the first failed frame of each mode.</summary>
    public List<ReceivedFrame> Examples { get; } = [];

    public Spectrogram Overview { get; }

    public IReadOnlyList<Finding> Findings => _findings;

    /// <summary>Whether the file's bytes were taken for the wrong kind of samples, so that nothing measured from them holds.</summary>
    public bool IsMisread { get; private set; }

    private WaveformProbe[] Probes { get; }

    /// <summary>Finds the length and the gaps in one pass, and the TFC and oversampling in another.</summary>
    public static Inspection Begin(RecordingReader recording, CancellationToken cancellationToken)
    {
        using RecordingReader outlinePass = recording.Reopen();
        (long length, IReadOnlyList<Segment> gaps) = outlinePass.Stored.Outline(cancellationToken);

        using RecordingReader probePass = recording.Reopen();
        WaveformProbe[] probes = WaveformProbe.Run(probePass, null, cancellationToken);
        WaveformProbe best = probes[0];
        StreamInfo stream = recording.Info;
        if (best.Headers > 0)
        {
            int tfc = best.Tfc == 5 ? FixedTfc(stream) : best.Tfc;
            stream = stream with { Tfc = tfc, Oversample = best.Oversample, SampleRateHz = recording.SampleRateAt(best.Oversample) };
        }

        return new Inspection(recording, probes, stream, length, gaps);
    }

    public void Add(ReceivedFrame frame)
    {
        ref TimeBin bin = ref Timeline[(int)Math.Min(frame.SampleStart / _streamSamples * TimeBins, TimeBins - 1)];
        bool good = frame.Status == FrameStatus.Ok;
        bin = new TimeBin(bin.Frames + 1, bin.Good + (good ? 1 : 0), bin.SnrDbSum + frame.SnrDb);
        if (!good)
            _failed.Add(frame);
        if (frame.Header?.Mode is not { } mode || (ByMode.Count == MaxModes && !ByMode.ContainsKey(mode)))
            return;
        ByMode.TryAdd(mode, new long[Enum.GetValues<FrameStatus>().Length]);
        long[] counts = ByMode[mode];
        counts[(int)frame.Status]++;
        bool isFirstOfItsKind = counts[(int)frame.Status] == 1;
        if (isFirstOfItsKind && frame.Status != FrameStatus.Truncated && Examples.Count < MaxExamples)
            Examples.Add(frame);
    }

    /// <summary>Works out the findings, once every frame has been added.</summary>
    public void Conclude(ReceiverCounters counters, InterferenceReport interference, CancellationToken cancellationToken)
    {
        Levels[] levels = Levels;
        bool needsRemedy = counters.FramesOk == 0 && !Array.TrueForAll(levels, level => level.IsSilent);
        Finding? main = needsRemedy ? new Troubleshooter(Reader, interference.IsHarmful, cancellationToken).Explain(Probes) : null;
        main ??= counters.Samples == 0
            ? new("empty", "the recording holds no samples")
            : Diagnosis.Explain(levels, status => counters[status], _failed.SnrDb);
        IsMisread = main?.Cause == "wrong_format";
        if (IsMisread)
        {
            _findings.Add(main!);
            return;
        }

        _findings.AddRange(interference.Beside(main));
        Recording recording = Reader.Recording;
        bool metadataAgrees = (recording.Tfc ?? Stream.Tfc) == Stream.Tfc
            && (recording.Oversample ?? Stream.Oversample) == Stream.Oversample;
        if (counters.FramesOk > 0 && !metadataAgrees)
        {
            string advice = $"give rx --tfc {Stream.Tfc} --oversample {Stream.Oversample}";
            _findings.Add(new("wrong_metadata", $"uwb:tfc and uwb:oversample do not match the frames; {advice}"));
        }

        if (main?.Cause != "clipped" && levels.Max(level => level.Clipped) > Diagnosis.HarmfulClipping)
            _findings.Add(new("clipped", "the recording is clipped, which limits its SNR; lower the gain next time"));
        double deadBelowDb = levels.Max(level => level.RmsDb) - DeadAntennaDb;
        foreach ((int antenna, Levels level) in levels.Index().Where(channel => channel.Item.RmsDb < deadBelowDb))
        {
            string state = level.IsSilent ? "silent" : $"over {DeadAntennaDb} dB weaker than the strongest";
            _findings.Add(new("dead_antenna", $"channel {antenna} is {state}; check its cable"));
        }

        if (levels.Sum(level => level.NotFinite) is long bad and > 0)
            _findings.Add(new("not_finite", $"{bad} values are NaN or infinite, and were read as zero"));
    }

    /// <summary>The start of the first frame, or of the recording, at a scale that shows each symbol.</summary>
    public Spectrogram CloseUp(CancellationToken cancellationToken)
    {
        int slot = Numerology.SlotSamples * Stream.Oversample;
        using RecordingReader pass = Reader.Reopen();
        long start = Math.Max((Examples.FirstOrDefault()?.SampleStart ?? 0) - 3 * slot, 0);
        SampleBlock samples = Excerpt.Take(pass, start, CloseUpSlots * slot, cancellationToken).Samples;
        var closeUp = new Spectrogram(Math.Max(samples.Count, 1), SpectrogramColumns);
        closeUp.Add(samples);
        return closeUp;
    }

    // Only the metadata can tell the fixed codes apart.
    private static int FixedTfc(StreamInfo given) => Numerology.Hops(given.Tfc) ? 5 : given.Tfc;
}
