using static System.FormattableString;

namespace Uwb.Sdr.Radio;

/// <summary>Replays a recording: SigMF in any of its forms, a raw file, a WAV file or standard input.</summary>
public sealed class RecordingReader : ISampleSource, ISplittableSource, IInt16Source, IDisposable
{
    private const double StandardBandRateHz = 528e6;

    // The share of a band rate that the data tones take, and of three bands.
    private const double OneBand = 0.89, ThreeBands = 2 + OneBand;

    private readonly ReplayOptions _options;
    private readonly ISampleSource _source;

    internal RecordingReader(Recording recording, ReplayOptions options, bool quiet = false)
    {
        (Recording, _options) = (recording, options);
        double? rate = options.SampleRateHz ?? recording.SampleRateHz, multiple = rate / (options.BandRateHz ?? StandardBandRateHz);
        int? tfc = options.Tfc ?? recording.Tfc;
        int? exact = multiple is double m ? Array.Find<int?>([1, 2, 4], whole => Math.Abs(m / whole!.Value - 1) < 1e-6) : null;
        bool? hops = tfc is int known ? StreamInfo.Hops(known) : null;
        int oversample = options.Oversample ?? (options.BandRateHz is not null && multiple is double ratio
            ? hops == true ? 4 : exact ?? (hops is null && ratio >= ThreeBands ? 4 : ratio > 1 ? 2 : 1)
            : recording.Oversample ?? (hops == true ? 4 : exact ?? (hops is null ? 4 : 1)));
        if (options.BandRateHz is double band && (multiple < (hops == true ? ThreeBands : OneBand) || multiple / oversample > ResampledSource.MaxRatio))
            throw new InvalidDataException(Invariant($"A sample rate of {rate:0.###} does not suit a band rate of {band:0.###}: it must be from {(hops == true ? ThreeBands : OneBand)} to {ResampledSource.MaxRatio * oversample} times as much."));

        var stored = new StreamInfo(recording.Channels, rate ?? (options.BandRateHz ?? StandardBandRateHz) * oversample, tfc ?? (oversample == 4 ? 1 : 5), oversample, recording.FrequencyHz);
        _source = Stored = new RecordedSamples(recording, stored, quiet);
        if (options.SwapIq || options.ShiftHz != 0)
            _source = new TappedSource(_source, new SpectrumFix(stored.Channels, options.SwapIq, options.ShiftHz / stored.SampleRateHz).Apply);
        if (options.BandRateHz is double bandRate && multiple is not null && exact != oversample)
            _source = new ResampledSource(_source, stored with { SampleRateHz = bandRate * oversample });
        (Info, StoredRatio) = (_source.Info, stored.SampleRateHz / _source.Info.SampleRateHz);
    }

    /// <summary>The stream that is read, which is resampled if the band rate called for it.</summary>
    public StreamInfo Info { get; internal set; }

    double? IInt16Source.Int16FullScale => IInt16Source.FullScaleOf(_source);

    internal Recording Recording { get; }

    /// <summary>Stored samples for each sample that is read: 1 unless resampling.</summary>
    internal double StoredRatio { get; }

    /// <summary>False if the sample rate is only assumed.</summary>
    internal bool StatesRate => (_options.SampleRateHz ?? Recording.SampleRateHz) is not null;

    /// <summary>The samples as they are stored.</summary>
    internal RecordedSamples Stored { get; }

    /// <summary>Opens a recording.</summary>
    /// <param name="path">Either file of a SigMF pair or their base name, a collection, an archive, a WAV or raw file, or <c>-</c>.</param>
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
        return new RecordingReader(RecordingLocator.Find(paths, options), options);
    }

    /// <inheritdoc/>
    public bool Read(SampleBlock block, CancellationToken cancellationToken)
    {
        block.RequireChannels(Info.Channels);
        return _source.Read(block, cancellationToken);
    }

    /// <inheritdoc/>
    public void Dispose() => Stored.Dispose();

    RandomAccessSamples? ISplittableSource.Split() => _source == Stored ? Stored.Split() : null;

    /// <summary>The sample rate, should the oversampling prove to be another: an assumed rate changes with it.</summary>
    internal double SampleRateAt(int oversample) => StatesRate ? Info.SampleRateHz : Info.SampleRateHz / Info.Oversample * oversample;

    /// <summary>Another pass over the same files, or the same files described otherwise. It logs no warnings.</summary>
    /// <exception cref="InvalidDataException">The recording is a pipe.</exception>
    internal RecordingReader Reopen(Recording? described = null) => Stored.Length is null
        ? throw new InvalidDataException($"{Recording.Datasets[0].Bytes.Name} can be read only once, but this takes several passes; save it to a file first.")
        : new(described ?? Recording, _options, quiet: true);
}
