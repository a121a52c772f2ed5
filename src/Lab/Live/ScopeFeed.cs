using System.Diagnostics;
using System.Text.Json.Nodes;
using Uwb.Sdr.Lab.Inspecting;
using Uwb.Sdr.Lab.Survey;
using Uwb.Sdr.Phy;
using Uwb.Sdr.Phy.Format;
using Uwb.Sdr.Phy.Receiving;
using Uwb.Sdr.Phy.Vectors;
using Uwb.Sdr.Pipeline;
using Uwb.Sdr.Pipeline.Stages;
using Uwb.Sdr.Radio;

namespace Uwb.Sdr.Lab.Live;

/// <summary>
/// What the live page shows of a receiver. The receiver only counts, and hands over one short run of samples and one frame's detail
/// after each look; the looker's thread does the rest. So the receiver never waits, and does nothing more while nobody looks.
/// </summary>
internal sealed class ScopeFeed(StreamInfo info)
{
    public const string Emulating = "transmit and emulate";

    private const int SnippetSlots = 18;
    private const int RowsPerSlot = 2;
    private const int MaxPoints = 600;
    private const int MaxSequenceGap = 100_000;

    // A waterfall cell is a byte, in quarters of a decibel.
    private const int StepsPerDb = 4;
    private const double RangeDb = (double)byte.MaxValue / StepsPerDb;

    // However many browsers look, and however often.
    private static readonly TimeSpan ShortestInterval = TimeSpan.FromMilliseconds(100), SurveyInterval = TimeSpan.FromSeconds(0.5);

    private readonly Waveform _waveform = info.ToWaveform();
    private readonly SampleBlock _snippet = new(info.Channels, SnippetSlots * info.ToWaveform().SamplesPerSymbol);
    private readonly Stopwatch _clock = Stopwatch.StartNew();
    private readonly Lock _looking = new();
    private (TimeSpan At, string Json)? _lastLook;
    private JsonObject? _waterfall;
    private JsonObject? _interference;
    private TimeSpan _nextSurvey;
    private volatile bool _wantsSamples = true;
    private volatile ReceivedFrame? _detailed;
    private int _wantsDetail = 1;
    private uint? _lastGood;
    private long _samples;
    private long _samplesLost;
    private long _framesDetected;
    private long _framesOk;
    private long _bytesOk;
    private long _framesLost;
    private long _failedSinceGood;
    private long _snippets;
    private double _snrSum;

    public StageLoads Loads { get; } = new();

    public EmulatorControls? Controls { get; init; }

    /// <summary>More figures to show, by their names.</summary>
    public Func<JsonObject>? Link { get; set; }

    /// <summary>Says what interference there has been lately.</summary>
    public Func<InterferenceReport>? Interference { get; set; }

    /// <summary>The options under which a decoder keeps the detail of a frame when it is wanted.</summary>
    public DecoderOptions Watch(DecoderOptions options) =>
        options with { WantsDetail = () => _wantsDetail == 1 && Interlocked.Exchange(ref _wantsDetail, 0) == 1 };

    public void Add(SampleBlock block)
    {
        _samples += block.Count;
        _samplesLost += block.LostBefore;
        if (!_wantsSamples)
            return;
        _snippet.Append(block, 0);
        _wantsSamples = _snippet.Count < _snippet.Capacity;
    }

    /// <summary>Counts a frame. Those never found count as lost once a later one's number shows the gap.</summary>
    public void Add(ReceivedFrame frame)
    {
        _framesDetected++;
        _snrSum += Math.Pow(10, frame.SnrDb / 10);
        if (frame.Detail is not null)
            _detailed = frame;
        if (frame.Status != FrameStatus.Ok)
        {
            _framesLost++;
            _failedSinceGood++;
            return;
        }

        if (frame.Sequence - _lastGood - 1 is uint gap and < MaxSequenceGap)
            _framesLost += Math.Max(gap - _failedSinceGood, 0);
        _framesOk++;
        _bytesOk += frame.Payload.Length;
        _lastGood = frame.Sequence;
        _failedSinceGood = 0;
    }

    /// <summary>The totals so far and the latest pictures, as JSON.</summary>
    public string Look()
    {
        lock (_looking)
        {
            if (_lastLook is { } last && _clock.Elapsed - last.At < ShortestInterval)
                return last.Json;
            _lastLook = (_clock.Elapsed, Describe().ToJsonString());
            _wantsDetail = 1;
            return _lastLook.Value.Json;
        }
    }

    private static JsonArray Numbers(IEnumerable<double> values, int decimals) =>
        [.. values.Select(value => JsonValue.Create(double.IsFinite(value) ? Math.Round(value, decimals) : 0))];

    // At most MaxPoints of the constellation, as I and Q in turn.
    private static IEnumerable<double> ThinnedPoints(FrameDetail detail)
    {
        int stride = detail.Points.Count / MaxPoints + 1;
        return detail.Points.Where((_, i) => i % stride == 0).SelectMany(point => new[] { point.Real, point.Imaginary });
    }

    private JsonObject Describe() => new()
    {
        ["seconds"] = _clock.Elapsed.TotalSeconds,
        ["sample_rate"] = info.SampleRateHz,
        ["tfc"] = info.Tfc,
        ["samples"] = _samples,
        ["samples_lost"] = _samplesLost,
        ["frames_detected"] = _framesDetected,
        ["frames_ok"] = _framesOk,
        ["frames_lost"] = _framesLost,
        ["bytes_ok"] = _bytesOk,
        ["snr_sum"] = _snrSum,
        ["busy_seconds"] = new JsonObject(Loads.Busy.Select(stage => KeyValuePair.Create(stage.Name, (JsonNode?)stage.Seconds))),
        ["waterfall"] = Waterfall()?.DeepClone(),
        ["frame"] = _detailed is { } frame ? Describe(frame) : null,
        ["interference"] = DescribeInterference()?.DeepClone(),
        ["link"] = Link?.Invoke(),
        ["controls"] = Controls?.ToJson(),
    };

    private JsonObject? DescribeInterference()
    {
        if (_clock.Elapsed >= _nextSurvey)
        {
            _interference = Interference?.Invoke().ToJson();
            _nextSurvey = _clock.Elapsed + SurveyInterval;
        }

        return _interference;
    }

    private JsonObject Describe(ReceivedFrame frame) => new()
    {
        ["mode"] = frame.Header?.Mode.ToString(),
        ["ok"] = frame.Status == FrameStatus.Ok,
        ["points"] = Numbers(ThinnedPoints(frame.Detail!), 2),
        ["responses"] = new JsonArray([.. frame.Detail!.Channel.Select(response => new JsonObject
        {
            ["antenna"] = response.Antenna,
            ["centre_hz"] = _waveform.BandOffset(response.Band) * _waveform.BandRateHz,
            ["width_hz"] = 2 * ToneMap.Tones[Numerology.DataTones - 1] * _waveform.ToneSpacingHz,
            ["db"] = Numbers(response.Gains.Select(gain => 10 * Math.Log10(gain.Power() + 1e-30)), 1),
        })]),
    };

    // A byte for each cell, in quarters of a decibel below the peak: a row for each time, from the lowest frequency up.
    private JsonObject? Waterfall()
    {
        if (_wantsSamples)
            return _waterfall;
        const int Rows = SnippetSlots * RowsPerSlot;
        var spectrogram = new Spectrogram(_snippet.Count, Rows, transformsPerColumn: 2);
        spectrogram.Add(_snippet);
        _snippet.Reset(0);
        _wantsSamples = true;
        double[,] decibels = spectrogram.Decibels(RangeDb, out double peakDb);
        byte[] cells = new byte[Rows * Spectrogram.Bins];
        for (int i = 0; i < cells.Length; i++)
        {
            (int time, int bin) = Math.DivRem(i, Spectrogram.Bins);
            cells[i] = (byte)(-StepsPerDb * decibels[Spectrogram.Bins - 1 - bin, time]);
        }

        _snippets++;
        _waterfall = new JsonObject
        {
            ["number"] = _snippets,
            ["bins"] = Spectrogram.Bins,
            ["peak_db"] = peakDb,
            ["cells"] = Convert.ToBase64String(cells),
        };
        return _waterfall;
    }
}
