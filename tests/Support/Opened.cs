using System.Collections.Concurrent;
using System.Globalization;
using Serilog;
using Serilog.Core;
using Serilog.Events;
using Uwb.Sdr.Radio.Recordings;
using Uwb.Sdr.Radio.Streams;

namespace Uwb.Sdr.Tests;

/// <summary>A recording read to its end in this process, with the warnings that it gave.</summary>
internal sealed record Opened(StreamInfo Info, Recording Recording, float[][] Samples, (long At, long Lost)[] Gaps, string[] Warnings)
{
    private static readonly AsyncLocal<ConcurrentQueue<string>> Logged = new();

    static Opened() => Log.Logger = new LoggerConfiguration().MinimumLevel.Warning().WriteTo.Sink(new Sink()).CreateLogger();

    /// <summary>16-bit values that cover their whole range, and never repeat in order.</summary>
    public static short[] Values(int samples)
    {
        var random = new Random(samples);
        return [.. Enumerable.Range(0, 2 * samples).Select(_ => (short)random.Next())];
    }

    public static byte[] Bytes(short[] values) => [.. values.SelectMany(BitConverter.GetBytes)];

    public static Opened Files(ReplayOptions options, params string[] paths)
    {
        Logged.Value = [];
        using var reader = RecordingReader.Open(paths, options);
        var gaps = new List<(long, long)>();
        long position = 0;
        float[][] samples = new TappedSource(reader, block =>
        {
            if (block.LostBefore > 0)
                gaps.Add((position, block.LostBefore));
            position += block.Count;
        }).Collect();
        return new Opened(reader.Info, reader.Recording, samples, [.. gaps], [.. Logged.Value]);
    }

    /// <summary>Saves the bytes, or feeds them through a named pipe where the system has those, and reads them.</summary>
    public static Opened From(string path, byte[] bytes, bool asPipe = false, ReplayOptions options = null)
    {
        File.Delete(path);
        if (!asPipe || OperatingSystem.IsWindows())
        {
            File.WriteAllBytes(path, bytes);
            return Files(options, path);
        }

        MakePipe(path);
        Task writing = Task.Factory.StartNew(() =>
        {
            using FileStream pipe = OpenPipe(path);
            pipe.Write(bytes);
        }, TaskCreationOptions.LongRunning);
        Opened opened = Files(options, path);
        writing.Wait();
        return opened;
    }

    public static void MakePipe(string path)
    {
        using var mkfifo = System.Diagnostics.Process.Start("mkfifo", [path]);
        mkfifo.WaitForExit();
    }

    public static FileStream OpenPipe(string path) => new(path, FileMode.Open, FileAccess.Write, FileShare.ReadWrite, bufferSize: 0);

    /// <summary>One channel of exactly these samples, and one warning for each phrase.</summary>
    public Opened Holds(short[] values, params string[] phrases)
    {
        Warns(phrases);
        Assert.Equal(values.Length, Assert.Single(Samples).Length);
        Assert.True(Samples[0].SequenceEqual(values.Select(value => value / 32768f)), "The samples differ.");
        return this;
    }

    public Opened Warns(params string[] phrases)
    {
        Assert.True(Warnings.Length == phrases.Length, $"Warnings: {string.Join(" | ", Warnings)}");
        Assert.All(phrases, phrase => Assert.Contains(Warnings, warning => warning.Contains(phrase, StringComparison.Ordinal)));
        return this;
    }

    private sealed class Sink : ILogEventSink
    {
        public void Emit(LogEvent logEvent) => Logged.Value?.Enqueue(logEvent.RenderMessage(CultureInfo.InvariantCulture));
    }
}
