namespace Uwb.Sdr.Radio;

/// <summary>Writes a SigMF recording with its channels interleaved. The recording can be opened at any moment.</summary>
public sealed class RecordingWriter : ISampleSink, IDisposable
{
    private const int AnnotationBatchBytes = 32 << 10;

    private readonly FileStream _data;
    private readonly SigMfMetadataWriter _metadata;
    private readonly SampleCodec _codec;
    private readonly Lock _metadataLock = new();
    private byte[] _bytes = [];

    private RecordingWriter(SigMfPaths paths, StreamInfo info, SampleFormat format)
    {
        Paths = paths;
        _codec = new SampleCodec(format, info.Channels);
        _data = new FileStream(paths.Data, FileMode.Create, FileAccess.Write, FileShare.ReadWrite, bufferSize: 0);
        try
        {
            _metadata = new SigMfMetadataWriter(paths.Meta, info, format);
        }
        catch
        {
            _data.Dispose();
            throw;
        }
    }

    internal SigMfPaths Paths { get; }

    /// <summary>The samples written to each channel.</summary>
    internal long Samples { get; private set; }

    /// <summary>I and Q values that did not fit an integer format.</summary>
    internal long Clipped { get; private set; }

    /// <summary>Starts a recording.</summary>
    /// <param name="path">Either file of the pair, or their base name.</param>
    /// <param name="info">What the samples are.</param>
    /// <param name="datatype">A complex SigMF datatype.</param>
    /// <param name="overwrite">Whether to replace a recording of that name.</param>
    /// <exception cref="IOException">The recording exists, or cannot be written.</exception>
    public static RecordingWriter Create(string path, StreamInfo info, string datatype = "cf32_le", bool overwrite = false)
    {
        SampleFormat format = SampleFormat.Find(datatype) ?? throw new ArgumentException($"{datatype} is not a complex SigMF datatype.");
        var paths = SigMfPaths.From(path);
        if (!overwrite && Existing(paths) is string existing)
            throw new IOException($"{existing} already exists.");
        return new RecordingWriter(paths, info, format);
    }

    /// <inheritdoc/>
    public void Write(SampleBlock block, CancellationToken cancellationToken)
    {
        if (block.LostBefore > 0)
        {
            lock (_metadataLock)
                _metadata.AddGap(Samples, block.LostBefore);
        }

        int length = block.Count * _codec.FrameBytes;
        if (_bytes.Length < length)
            _bytes = new byte[block.Capacity * _codec.FrameBytes];
        Clipped += _codec.Encode(block, _bytes.AsSpan(0, length));
        _data.Write(_bytes, 0, length);
        Samples += block.Count;
    }

    /// <inheritdoc/>
    public void Complete()
    {
        lock (_metadataLock)
            _metadata.Flush();
    }

    /// <inheritdoc/>
    public void Dispose()
    {
        _data.Dispose();
        _metadata.Dispose();
    }

    /// <summary>The file of the pair that holds something already, if any.</summary>
    internal static string? Existing(SigMfPaths paths) => Array.Find([paths.Meta, paths.Data], path => new FileInfo(path) is { Exists: true, Length: > 0 });

    /// <summary>Marks a frame. Any thread may call it, with frames in order.</summary>
    internal void Annotate(in FrameAnnotation frame)
    {
        lock (_metadataLock)
        {
            _metadata.Add(frame);
            if (_metadata.PendingBytes > AnnotationBatchBytes)
                _metadata.Flush();
        }
    }
}
