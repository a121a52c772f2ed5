using System.Buffers;
using System.Globalization;
using System.Text.Json;
using Uwb.Sdr.Radio.Streams;

namespace Uwb.Sdr.Radio.Recordings;

/// <summary>
/// Writes SigMF metadata as a recording grows. Annotations come last in the file and each batch is written together with the
/// closing brackets, so the file is whole between writes and its entries are not kept in memory.
/// </summary>
internal sealed class SigMfMetadataWriter : IDisposable
{
    // Readers refuse metadata past a limit, so the annotations and the captures each stop short of their share of it.
    private const long MaxAnnotationBytes = SigMfMetadata.MaxBytes - (24 << 20);
    private const int MaxCaptures = 100_000;

    private const string TimeFormat = "yyyy-MM-dd'T'HH:mm:ss.ffffff'Z'";

    private static readonly JsonWriterOptions Indented = new() { Indented = true, NewLine = "\n" };

    private readonly string _path;
    private readonly StreamInfo _info;
    private readonly SampleFormat _format;
    private readonly SoapyRadio? _radio;
    private readonly List<(long Start, long GlobalIndex)> _captures = [(0, 0)];
    private readonly ArrayBufferWriter<byte> _pending = new();
    private readonly Utf8JsonWriter _json;
    private FileStream _file;
    private long _annotationsStart, _annotationsEnd;
    private int _capturesWritten;
    private bool _anyAnnotation, _warnedOfSize;
    private DateTime? _startedAt;

    public SigMfMetadataWriter(string path, StreamInfo info, SampleFormat format, SoapyRadio? radio)
    {
        _path = path;
        _info = info;
        _format = format;
        _radio = radio;
        _json = new Utf8JsonWriter(_pending);
        _file = CreateFile(path);
        _annotationsStart = WriteOpening(_file);
        _annotationsEnd = _annotationsStart;
        Flush();
    }

    public int PendingBytes => _pending.WrittenCount;

    private static ReadOnlySpan<byte> Closing => "\n  ]\n}\n"u8;

    /// <summary>Metadata of ours that was cut off within its annotations, closed after the last whole one; else null.</summary>
    public static byte[]? Mend(ReadOnlySpan<byte> bytes)
    {
        ReadOnlySpan<byte> opening = "\n  \"annotations\": ["u8;
        int list = bytes.IndexOf(opening);
        if (list < 0 || bytes.EndsWith(Closing) || bytes[..list].IndexOf("\"core:recorder\": \"Uwb.Sdr\""u8) < 0)
            return null;

        int lastBetweenEntries = bytes.LastIndexOf("},\n    {"u8);
        int end = list + opening.Length;
        if (lastBetweenEntries > list)
            end = Math.Max(end, lastBetweenEntries + 1);
        return [.. bytes[..end], .. Closing];
    }

    /// <summary>Sets the time of the first sample.</summary>
    public void Start(DateTime? time)
    {
        _startedAt = time;
        _capturesWritten = 0;
    }

    /// <summary>The place in the file of a sample that is counted with the lost ones.</summary>
    public long FileIndex(long globalIndex)
    {
        int capture = Math.Max(_captures.FindLastIndex(segment => segment.GlobalIndex <= globalIndex), 0);
        long index = globalIndex - _captures[capture].GlobalIndex + _captures[capture].Start;
        return capture + 1 < _captures.Count ? Math.Min(index, _captures[capture + 1].Start) : index;
    }

    /// <summary>Starts a new capture segment after lost samples.</summary>
    public void AddGap(long start, long lostSamples)
    {
        long globalIndex = _captures[^1].GlobalIndex + start - _captures[^1].Start + lostSamples;
        if (_captures[^1].Start == start || IsFull(_captures.Count == MaxCaptures))
            _captures.RemoveAt(_captures.Count - 1);
        _captures.Add((start, globalIndex));
        _capturesWritten = 0;
    }

    public void Add(in FrameAnnotation frame)
    {
        if (IsFull(_annotationsEnd - _annotationsStart > MaxAnnotationBytes))
            return;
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
        if (frame.Ok is bool ok)
            _json.WriteBoolean("uwb:ok", ok);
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

    private static FileStream CreateFile(string path) =>
        new(path, FileMode.Create, FileAccess.ReadWrite, FileShare.ReadWrite | FileShare.Delete, bufferSize: 0);

    private bool IsFull(bool full)
    {
        if (full && !_warnedOfSize)
        {
            Warnings.Raise(
                $"{_path} has reached its size limit; the samples are still recorded, but later frames or gaps are not marked singly");
        }

        _warnedOfSize |= full;
        return full;
    }

    // The captures come before the annotations, so a new one needs a new file, which replaces the old in one step.
    private void RewriteOpening()
    {
        FileStream next = CreateFile(_path + ".partial");
        try
        {
            long start = WriteOpening(next);
            _file.Position = _annotationsStart;
            _file.CopyTo(next);
            File.Move(next.Name, _path, overwrite: true);
            (_file, next) = (next, _file);
            _annotationsEnd += start - _annotationsStart;
            _annotationsStart = start;
        }
        finally
        {
            next.Dispose();
            File.Delete(_path + ".partial");
        }
    }

    private static void WriteRadio(Utf8JsonWriter json, SoapyRadio radio)
    {
        json.WriteString("core:hw", radio.Setup.Hardware);
        json.WriteString("uwb:device", radio.Profile.Device);
        if (radio.Profile.Text is string text)
            json.WriteString("uwb:profile", text);
        json.WritePropertyName("uwb:readback");
        new System.Text.Json.Nodes.JsonArray([.. radio.Setup.ReadBack.Select(channel => channel.ToJson())]).WriteTo(json);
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
        json.WriteString("version", _info.CodeText is null ? SigMfMetadata.ExtensionVersion : SigMfMetadata.ExtensionVersionWithCode);
        json.WriteBoolean("optional", true);
        json.WriteEndObject();
        json.WriteEndArray();
        json.WriteNumber("uwb:tfc", _info.Tfc);
        json.WriteNumber("uwb:oversample", _info.Oversample);
        if (_info.CodeText is string code)
            json.WriteString("uwb:code", code);
        if (_radio is not null)
            WriteRadio(json, _radio);
        json.WriteEndObject();

        json.WriteStartArray("captures");
        foreach ((long start, long globalIndex) in _captures)
        {
            json.WriteStartObject();
            json.WriteNumber("core:sample_start", start);
            json.WriteNumber("core:global_index", globalIndex);
            if (_info.FrequencyHz is double frequency)
                json.WriteNumber("core:frequency", frequency);
            if (_startedAt?.AddSeconds(globalIndex / _info.SampleRateHz) is DateTime time)
                json.WriteString("core:datetime", time.ToString(TimeFormat, CultureInfo.InvariantCulture));
            json.WriteEndObject();
        }

        json.WriteEndArray();
        json.WriteStartArray("annotations");
        json.Flush();
        _capturesWritten = _captures.Count;
        return file.Position;
    }
}
