using System.Buffers;
using System.Text.Json;

namespace Uwb.Sdr.Radio;

/// <summary>
/// Writes SigMF metadata as a recording grows. Annotations come last in the file and each batch is written together with the
/// closing brackets, so the file is whole between writes and its entries are not kept in memory.
/// </summary>
internal sealed class SigMfMetadataWriter : IDisposable
{
    private static readonly JsonWriterOptions Indented = new() { Indented = true, NewLine = "\n" };

    private readonly string _path;
    private readonly StreamInfo _info;
    private readonly SampleFormat _format;
    private readonly List<(long Start, long GlobalIndex)> _captures = [(0, 0)];
    private readonly ArrayBufferWriter<byte> _pending = new();
    private readonly Utf8JsonWriter _json;
    private FileStream _file;
    private long _annotationsStart, _annotationsEnd;
    private int _capturesWritten;
    private bool _anyAnnotation;

    public SigMfMetadataWriter(string path, StreamInfo info, SampleFormat format)
    {
        (_path, _info, _format) = (path, info, format);
        _json = new Utf8JsonWriter(_pending);
        _file = new FileStream(path, FileMode.Create, FileAccess.ReadWrite, FileShare.ReadWrite | FileShare.Delete, bufferSize: 0);
        _annotationsStart = _annotationsEnd = WriteOpening(_file);
        Flush();
    }

    public int PendingBytes => _pending.WrittenCount;

    private static ReadOnlySpan<byte> Closing => "\n  ]\n}\n"u8;

    /// <summary>Starts a new capture segment after lost samples.</summary>
    public void AddGap(long start, long lostSamples)
    {
        long globalIndex = _captures[^1].GlobalIndex + start - _captures[^1].Start + lostSamples;
        if (_captures[^1].Start == start)
            _captures.RemoveAt(_captures.Count - 1);
        _captures.Add((start, globalIndex));
        _capturesWritten = 0;
    }

    public void Add(in FrameAnnotation frame)
    {
        _pending.Write(_anyAnnotation ? ",\n    "u8 : "\n    "u8);
        _anyAnnotation = true;
        _json.Reset();
        _json.WriteStartObject();
        _json.WriteNumber("core:sample_start", frame.Start);
        _json.WriteNumber("core:sample_count", frame.Count);
        _json.WriteString("core:label", SigMfMetadata.FrameLabel);
        if (frame.Sequence is long sequence)
            _json.WriteNumber("uwb:sequence", sequence);
        if (frame.Scheme is string scheme)
            _json.WriteString("uwb:scheme", scheme);
        if (frame.Length is long length)
            _json.WriteNumber("uwb:length", length);
        _json.WriteEndObject();
        _json.Flush();
    }

    public void Flush()
    {
        if (_capturesWritten != _captures.Count)
            RewriteOpening();
        int added = _pending.WrittenCount;
        _pending.Write(Closing);
        try
        {
            _file.Position = _annotationsEnd;
            _file.Write(_pending.WrittenSpan);
            _annotationsEnd += added;
        }
        catch (IOException)
        {
            // The disk is full: close the list where it was, in space that the file already has.
            _file.Position = _annotationsEnd;
            _file.Write(Closing);
            _file.SetLength(_file.Position);
            _anyAnnotation = _annotationsEnd > _annotationsStart;
            throw;
        }
        finally
        {
            _pending.ResetWrittenCount();
        }
    }

    public void Dispose()
    {
        _json.Dispose();
        _file.Dispose();
    }

    // The captures come before the annotations, so a new one needs a new file, which replaces the old in one step.
    private void RewriteOpening()
    {
        var next = new FileStream(_path + ".partial", FileMode.Create, FileAccess.ReadWrite, FileShare.ReadWrite | FileShare.Delete, bufferSize: 0);
        try
        {
            long start = WriteOpening(next);
            _file.Position = _annotationsStart;
            _file.CopyTo(next);
            File.Move(next.Name, _path, overwrite: true);
            (_file, next) = (next, _file);
            (_annotationsStart, _annotationsEnd) = (start, _annotationsEnd - _annotationsStart + start);
        }
        finally
        {
            next.Dispose();
            File.Delete(_path + ".partial");
        }
    }

    // Everything up to the first annotation. Returns its length.
    private long WriteOpening(FileStream file)
    {
        using var json = new Utf8JsonWriter(file, Indented);
        json.WriteStartObject();
        json.WriteStartObject("global");
        json.WriteString("core:version", "1.2.5");
        json.WriteString("core:datatype", _format.Name);
        json.WriteNumber("core:num_channels", _info.Channels);
        json.WriteNumber("core:sample_rate", _info.SampleRateHz);
        json.WriteString("core:recorder", "Uwb.Sdr");
        json.WriteStartArray("core:extensions");
        json.WriteStartObject();
        json.WriteString("name", SigMfMetadata.Extension);
        json.WriteString("version", SigMfMetadata.ExtensionVersion);
        json.WriteBoolean("optional", true);
        json.WriteEndObject();
        json.WriteEndArray();
        json.WriteNumber("uwb:tfc", _info.Tfc);
        json.WriteNumber("uwb:oversample", _info.Oversample);
        json.WriteEndObject();

        json.WriteStartArray("captures");
        foreach ((long start, long globalIndex) in _captures)
        {
            json.WriteStartObject();
            json.WriteNumber("core:sample_start", start);
            json.WriteNumber("core:global_index", globalIndex);
            if (_info.FrequencyHz is double frequency)
                json.WriteNumber("core:frequency", frequency);
            json.WriteEndObject();
        }

        json.WriteEndArray();
        json.WriteStartArray("annotations");
        json.Flush();
        _capturesWritten = _captures.Count;
        return file.Position;
    }
}
