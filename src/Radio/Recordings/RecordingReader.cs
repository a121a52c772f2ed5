using Uwb.Sdr.Radio.Air;
using Uwb.Sdr.Radio.Files;
using Uwb.Sdr.Radio.Recordings;
using Uwb.Sdr.Radio.Streams;
using static System.FormattableString;

namespace Uwb.Sdr.Radio;

/// <summary>
/// Replays a recording: SigMF in any of its forms, WAV, GNU Radio, SDRangel or raw samples, from a file, an archive or
/// a pipe.
/// </summary>
public sealed class RecordingReader : ISampleSource, ISplittableSource, IInt16Source, IDisposable
{
    // The share of a band rate that the data tones take, and of three bands.
    private const double OneBand = 0.89, ThreeBands = Numerology.Bands - 1 + OneBand;

    private readonly ReplayOptions _options;
    private readonly ISampleSource _source;
    private readonly InputFiles? _ownedFiles;

    internal RecordingReader(Recording recording, ReplayOptions options, bool isFurtherPass = false)
    {
        Recording = recording;
        _options = options;
        _ownedFiles = isFurtherPass ? null : recording.OpenFiles;

        double? rateHz = options.SampleRateHz ?? recording.SampleRateHz ?? options.FallbackSampleRateHz;
        double bandRateHz = options.BandRateHz ?? Numerology.StandardBandRateHz;
        double? multiple = rateHz / bandRateHz;
        int? tfc = options.Tfc ?? recording.Tfc;
        bool? hops = tfc is int known ? Numerology.Hops(known) : null;
        int oversample = options.Oversample ?? ChooseOversample(multiple, hops);
        bool resamples = options.BandRateHz is not null && multiple is not null && WholeMultiple(multiple) != oversample;
        double leastMultiple = hops == true ? ThreeBands : OneBand;
        if (options.BandRateHz is not null && (multiple < leastMultiple || multiple / oversample > ResampledSource.MaxRatio))
        {
            throw new InvalidDataException(
                Invariant($"A sample rate of {rateHz:0.###} does not suit a band rate of {bandRateHz:0.###}: ")
                + Invariant($"it must be from {leastMultiple} to {ResampledSource.MaxRatio * oversample} times as much."));
        }

        tfc ??= oversample == 4 ? 1 : 5;
        rateHz ??= bandRateHz * oversample;
        var stored = new StreamInfo(recording.Channels, rateHz.Value, tfc.Value, oversample, recording.FrequencyHz)
        {
            CodeText = recording.CodeText,
        };
        Stored = new RecordedSamples(recording, stored, quiet: isFurtherPass);
        _source = Stored;
        if (options.SwapIq || options.ShiftHz != 0)
        {
            var fix = new SpectrumFix(stored.Channels, options.SwapIq, options.ShiftHz / stored.SampleRateHz);
            _source = new TappedSource(_source, fix.Apply);
        }

        if (resamples)
            _source = new ResampledSource(_source, stored with { SampleRateHz = bandRateHz * oversample });
        Info = _source.Info;
        StoredRatio = stored.SampleRateHz / Info.SampleRateHz;
    }

    /// <summary>The stream that is read, which is resampled if the band rate called for it.</summary>
    public StreamInfo Info { get; internal set; }

    /// <summary>False if the sample rate is only assumed.</summary>
    public bool StatesRate => (_options.SampleRateHz ?? Recording.SampleRateHz) is not null;

    /// <summary>Every file that it is read from.</summary>
    public IReadOnlyList<string> Files => Recording.Files;

    double? IInt16Source.Int16FullScale => IInt16Source.FullScaleOf(_source);

    internal Recording Recording { get; }

    /// <summary>Stored samples for each sample that is read: 1 unless resampling.</summary>
    internal double StoredRatio { get; }

    /// <summary>Whether the samples come through a pipe, which may never end, and which <see cref="Reopen"/> has to copy.</summary>
    internal bool IsPipe => Recording.Datasets.Any(dataset => dataset.Bytes.Pipe is not null);

    /// <summary>The samples as they are stored.</summary>
    internal RecordedSamples Stored { get; }

    /// <summary>Opens a recording.</summary>
    /// <param name="path">A recording or archive, the base name of a SigMF pair, a named pipe, or <c>-</c>.</param>
    /// <param name="options">What the recording does not say.</param>
    /// <exception cref="InvalidDataException">It cannot be read; the message names the field.</exception>
    /// <exception cref="IOException">A file is missing or unreadable.</exception>
    public static RecordingReader Open(string path, ReplayOptions? options = null) => Open([path], options);

    /// <summary>Opens several recordings side by side, as the antennas of one.</summary>
    /// <inheritdoc cref="Open(string, ReplayOptions?)" path="/exception"/>
    public static RecordingReader Open(IReadOnlyList<string> paths, ReplayOptions? options = null)
    {
        options ??= new ReplayOptions();
        if (!double.IsFinite(options.ShiftHz))
            throw new ArgumentException("ShiftHz must be a finite number.");
        Recording recording = RecordingLocator.Find(paths, options);
        try
        {
            return new RecordingReader(recording, options);
        }
        catch
        {
            recording.OpenFiles?.Dispose();
            throw;
        }
    }

    /// <inheritdoc/>
    public bool Read(SampleBlock block, CancellationToken cancellationToken)
    {
        block.RequireChannels(Info.Channels);
        return _source.Read(block, cancellationToken);
    }

    /// <inheritdoc/>
    public void Dispose()
    {
        Stored.Dispose();
        _ownedFiles?.Dispose();
    }

    RandomAccessSamples? ISplittableSource.Split() => _source == Stored ? Stored.Split() : null;

    /// <summary>The sample rate, should the oversampling prove to be another: an assumed rate changes with it.</summary>
    internal double SampleRateAt(int oversample) => StatesRate ? Info.SampleRateHz : Info.SampleRateHz / Info.Oversample * oversample;

    /// <summary>Another pass over the same files, or the same files described otherwise. It repeats no warnings.</summary>
    /// <exception cref="IOException">The recording is a pipe, and reading it has begun.</exception>
    internal RecordingReader Reopen(Recording? described = null)
    {
        foreach (Dataset dataset in Recording.Datasets)
            dataset.Bytes.Pipe?.KeepAll();
        return new RecordingReader(described ?? Recording, _options, isFurtherPass: true);
    }

    private static int? WholeMultiple(double? multiple) =>
        multiple is double ratio ? Array.Find<int?>([1, 2, 4], whole => Math.Abs(ratio / whole!.Value - 1) < 1e-6) : null;

    // The multiple is the sample rate over the band rate. If the band rate was given, that outweighs the metadata.
    private int ChooseOversample(double? multiple, bool? hops)
    {
        bool followsBandRate = _options.BandRateHz is not null && multiple is not null;
        if (!followsBandRate && Recording.Oversample is int stated)
            return stated;
        if (hops == true)
            return 4;
        if (WholeMultiple(multiple) is int whole)
            return whole;
        if (hops is null && (!followsBandRate || multiple >= ThreeBands))
            return 4;
        return followsBandRate && multiple > 1 ? 2 : 1;
    }
}
