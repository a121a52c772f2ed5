using Serilog;
using Uwb.Sdr.Lab.Reports;
using Uwb.Sdr.Radio;
using Uwb.Sdr.Radio.Recordings;
using Uwb.Sdr.Radio.Streams;

namespace Uwb.Sdr.Lab.Outputs;

/// <summary>Where a command's samples go: to a SigMF recording, or bare to standard output, a named pipe or a device.</summary>
internal sealed class SampleOutput : IDisposable
{
    private readonly SampleWriter _data;
    private readonly StreamInfo _stream;

    private SampleOutput(SampleWriter data, RecordingWriter? recording, StreamInfo stream)
    {
        _data = data;
        _stream = stream;
        Recording = recording;
    }

    /// <summary>Null for bare samples, which have no place for annotations.</summary>
    public RecordingWriter? Recording { get; }

    public ISampleSink Sink => Recording is null ? _data : Recording;

    public long Samples => _data.Samples;

    // Bare samples do not say what they are.
    private string ReadingOptions =>
        FormattableString.Invariant($"--format {_data.Format.Name} --channels {_stream.Channels} --sample-rate {_stream.SampleRateHz} ")
        + FormattableString.Invariant($"--tfc {_stream.Tfc} --oversample {_stream.Oversample}");

    /// <summary>The metadata and data files of the recording that a path names.</summary>
    public static (string Meta, string Data) FilesOf(string path)
    {
        var paths = SigMfPaths.From(path);
        return (paths.Meta, paths.Data);
    }

    /// <summary>The file of that pair that holds something already, if any.</summary>
    public static string? Existing(string path) => RecordingWriter.Existing(SigMfPaths.From(path));

    public static SampleOutput Open(SampleTarget target, StreamInfo stream, SoapyRadio? radio = null)
    {
        SampleFormat format = SampleFormat.Find(target.Datatype)!;
        if (target.Pipe is { } pipe)
            return new SampleOutput(new SampleWriter(pipe, Pipes.Name(target.Path), format, stream.Channels), null, stream);

        var recording = new RecordingWriter(SigMfPaths.From(target.Path), stream, format, radio);
        return new SampleOutput(recording.Data, recording, stream);
    }

    /// <summary>Says that a pipe's reader will not be told of lost samples.</summary>
    public void WarnOfGaps(long samplesLost)
    {
        if (Recording is null && samplesLost > 0)
            Log.Warning("{Lost} samples were lost, and nothing marks their place in {Name:l}", samplesLost, _data.Name);
    }

    public void Describe(Report report)
    {
        string name = Recording?.Paths.Meta ?? _data.Name;
        string clipped = _data.Clipped > 0 ? $", {_data.Clipped} values clipped" : "";
        report["recording"] = name;
        report["clipped"] = _data.Clipped;
        report.Line("Recording", $"{name}, {Samples} samples a channel{clipped}");
        if (Recording is null)
            report.Line("Read it with", ReadingOptions);
    }

    public void Dispose()
    {
        if (Recording is null)
            _data.Dispose();
        else
            Recording.Dispose();
    }
}
