using Serilog;

namespace Uwb.Sdr.Radio;

/// <summary>Replays a SigMF recording.</summary>
public sealed class RecordingReader : ISampleSource, IDisposable
{
    private const double StandardBandRateHz = 528e6;

    private readonly FileStream _data;
    private readonly SampleCodec _codec;
    private byte[] _bytes = [];
    private long _position;
    private int _segment, _frame;

    private RecordingReader(SigMfPaths paths, SigMfMetadata metadata, StreamInfo info)
    {
        (Paths, Metadata, Info) = (paths, metadata, info);
        _codec = new SampleCodec(metadata.Format, metadata.Channels);
        if (!File.Exists(paths.Data))
            throw new FileNotFoundException($"{paths.Data} is missing; it holds the samples that {paths.Meta} describes.");
        _data = new FileStream(paths.Data, FileMode.Open, FileAccess.Read, FileShare.ReadWrite, bufferSize: 0, FileOptions.SequentialScan);
    }

    /// <inheritdoc/>
    public StreamInfo Info { get; internal set; }

    internal SigMfPaths Paths { get; }

    internal SigMfMetadata Metadata { get; }

    /// <summary>The samples on each channel, if the size of the file is known.</summary>
    internal long? Length => _data.CanSeek ? _data.Length / _codec.FrameBytes : null;

    /// <summary>Begin a block at each annotated frame, for the emulator to change channel there.</summary>
    internal bool MarksFrames { get; set; }

    /// <summary>Opens a recording. Each value given overrides the metadata.</summary>
    /// <param name="path">Either file of the pair, or their base name.</param>
    /// <param name="tfc">The time-frequency code. Without it or metadata: 1 at oversample 4, else 5.</param>
    /// <param name="oversample">Without it or metadata: the multiple of 528 MS/s that the rate is, else 4 when hopping and 1 when not.</param>
    /// <param name="sampleRateHz">Without it or metadata: 528 MS/s times the oversampling.</param>
    /// <exception cref="InvalidDataException">The metadata cannot be read; the message names the field.</exception>
    /// <exception cref="IOException">A file is missing or unreadable.</exception>
    public static RecordingReader Open(string path, int? tfc = null, int? oversample = null, double? sampleRateHz = null)
    {
        var paths = SigMfPaths.From(path);
        if (!File.Exists(paths.Meta))
            throw new FileNotFoundException($"There is no recording {path}: {paths.Meta} does not exist.");
        var metadata = SigMfMetadata.Load(paths.Meta);
        sampleRateHz ??= metadata.SampleRateHz;
        tfc ??= metadata.Tfc;
        oversample ??= metadata.Oversample ?? (sampleRateHz / StandardBandRateHz is double multiple and (1 or 2 or 4) ? (int)multiple : tfc is >= 5 and <= 7 ? 1 : 4);
        var info = new StreamInfo(
            metadata.Channels, sampleRateHz ?? StandardBandRateHz * oversample.Value, tfc ?? (oversample == 4 ? 1 : 5), oversample.Value, metadata.FrequencyHz);
        return new RecordingReader(paths, metadata, info);
    }

    /// <inheritdoc/>
    public bool Read(SampleBlock block, CancellationToken cancellationToken)
    {
        cancellationToken.ThrowIfCancellationRequested();
        long lost = 0;
        IReadOnlyList<Segment> segments = Metadata.Segments;
        for (; _segment < segments.Count && segments[_segment].Start <= _position; _segment++)
            lost += segments[_segment].LostBefore;
        bool startsFrame = false;
        IReadOnlyList<FrameAnnotation> frames = Metadata.Frames;
        for (; MarksFrames && _frame < frames.Count && frames[_frame].Start <= _position; _frame++)
            startsFrame = true;

        long end = Math.Min(_segment < segments.Count ? segments[_segment].Start : long.MaxValue, MarksFrames && _frame < frames.Count ? frames[_frame].Start : long.MaxValue);
        int wanted = (int)Math.Min(block.Capacity, end - _position) * _codec.FrameBytes;
        if (_bytes.Length < wanted)
            _bytes = new byte[block.Capacity * _codec.FrameBytes];
        int read = _data.ReadAtLeast(_bytes.AsSpan(0, wanted), wanted, throwOnEndOfStream: false);
        if (read % _codec.FrameBytes != 0)
            Log.Warning("{Path} ends in the middle of a sample; its last {Bytes} bytes are ignored", Paths.Data, read % _codec.FrameBytes);

        block.Reset(read / _codec.FrameBytes);
        (block.LostBefore, block.StartsFrame) = (lost, startsFrame);
        _codec.Decode(_bytes.AsSpan(0, block.Count * _codec.FrameBytes), block);
        _position += block.Count;
        return block.Count > 0;
    }

    /// <inheritdoc/>
    public void Dispose() => _data.Dispose();

    internal void Rewind() => (_data.Position, _position, _segment, _frame) = (0, 0, 0, 0);
}
