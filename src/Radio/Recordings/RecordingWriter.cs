using System.Diagnostics;
using Uwb.Sdr.Radio.Recordings;
using Uwb.Sdr.Radio.Streams;

namespace Uwb.Sdr.Radio;

/// <summary>Writes a SigMF recording with its channels interleaved. The recording can be opened at any moment.</summary>
public sealed class RecordingWriter : ISampleSink, IDisposable
{
    private const int AnnotationBatchBytes = 32 << 10;

    // The metadata is written twice a second, or less often if that would take more than a twentieth of the time.
    private const double MinFlushIntervalSeconds = 0.5, IntervalPerFlushTime = 20;

    private readonly SigMfMetadataWriter _metadata;
    private readonly int _channels;
    private readonly Lock _metadataLock = new();
    private readonly SoapyRadio? _radio;
    private readonly Stopwatch _sinceFlush = Stopwatch.StartNew();
    private TimeSpan _flushInterval;

    internal RecordingWriter(SigMfPaths paths, StreamInfo info, SampleFormat format, SoapyRadio? radio = null)
    {
        Paths = paths;
        _radio = radio;
        _channels = info.Channels;
        var file = new FileStream(paths.Data, FileMode.Create, FileAccess.Write, FileShare.ReadWrite, bufferSize: 0);
        Data = new SampleWriter(file, paths.Data, format, info.Channels);
        try
        {
            _metadata = new SigMfMetadataWriter(paths.Meta, info, format, radio);
        }
        catch
        {
            Data.Dispose();
            throw;
        }
    }

    internal SigMfPaths Paths { get; }

    internal SampleWriter Data { get; }

    /// <summary>The samples written to each channel.</summary>
    internal long Samples => Data.Samples;

    /// <inheritdoc cref="SampleWriter.Clipped"/>
    internal long Clipped => Data.Clipped;

    /// <summary>Starts a recording.</summary>
    /// <param name="path">Either file of the pair, or their base name.</param>
    /// <param name="info">What the samples are.</param>
    /// <param name="datatype">A complex SigMF datatype.</param>
    /// <param name="overwrite">Whether to replace a recording of that name.</param>
    /// <exception cref="IOException">The recording exists, or cannot be written.</exception>
    public static RecordingWriter Create(string path, StreamInfo info, string datatype = "cf32_le", bool overwrite = false)
    {
        SampleFormat format = SampleFormat.Find(datatype) ?? throw new ArgumentException($"{datatype} is not a complex SigMF datatype.");
        if (info.Channels < 1 || !(info.SampleRateHz > 0) || !double.IsFinite(info.SampleRateHz + (info.FrequencyHz ?? 0)))
            throw new ArgumentException("A recording needs at least one channel, a sample rate above 0 and a finite frequency.");
        var paths = SigMfPaths.From(path);
        if (!overwrite && Existing(paths) is string existing)
            throw new IOException($"{existing} already exists.");
        return new RecordingWriter(paths, info, format);
    }

    /// <inheritdoc/>
    public void Write(SampleBlock block, CancellationToken cancellationToken)
    {
        block.RequireChannels(_channels);
        lock (_metadataLock)
        {
            if (Samples == 0 && _radio is not null)
                _metadata.Start(_radio.Receiver.StartedAt);
            if (block.LostBefore > 0)
                _metadata.AddGap(Samples, block.LostBefore);
            if (_sinceFlush.Elapsed >= _flushInterval)
                Flush();
        }

        Data.Write(block, cancellationToken);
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
        Data.Dispose();
        _metadata.Dispose();
    }

    /// <summary>The file of the pair that holds something already, if any.</summary>
    internal static string? Existing(SigMfPaths paths) =>
        Array.Find([paths.Meta, paths.Data], path => new FileInfo(path) is { Exists: true, Length: > 0 });

    /// <summary>The place in the file of a stream sample that is counted with the lost ones, as a receiver counts.</summary>
    internal long FileIndex(long streamSample)
    {
        lock (_metadataLock)
            return _metadata.FileIndex(streamSample);
    }

    /// <summary>Marks a frame. Any thread may call it, with frames in order.</summary>
    internal void Annotate(in FrameAnnotation frame)
    {
        lock (_metadataLock)
        {
            _metadata.Add(frame);
            if (_metadata.PendingBytes > AnnotationBatchBytes && _sinceFlush.Elapsed >= _flushInterval / 8)
                Flush();
        }
    }

    private void Flush()
    {
        _sinceFlush.Restart();
        _metadata.Flush();
        double flushSeconds = Samples == 0 ? 0 : _sinceFlush.Elapsed.TotalSeconds;
        _flushInterval = TimeSpan.FromSeconds(Math.Max(MinFlushIntervalSeconds, IntervalPerFlushTime * flushSeconds));
    }
}
