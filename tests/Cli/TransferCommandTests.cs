using System.Diagnostics;
using System.Text.Json;
using Uwb.Sdr.Radio.Recordings;
using Uwb.Sdr.Radio.Streams;

namespace Uwb.Sdr.Tests;

public sealed class TransferCommandTests : IDisposable
{
    private readonly Scratch _scratch = new();

    public void Dispose() => _scratch.Dispose();

    [Fact]
    public void A_repeated_file_is_complete_once_each_frame_has_arrived_in_some_pass()
    {
        _scratch.RandomFile("in.bin", 4000);
        Run run = _scratch.Uwb("loopback --input in.bin --repeat 8 --snr 3.5 --json").Succeeded();
        Assert.InRange(run["frames_ok"], 4, run["frames_sent"] - 1);
        Assert.Equal(1, _scratch.Uwb("loopback --input in.bin --repeat 2 --snr 0").ExitCode);
    }

    [Fact]
    public void Loopback_with_no_options_delivers_every_frame()
    {
        string summary = _scratch.Uwb("loopback").Succeeded().Output;
        string[] words = ["100 sent", "100 delivered", "SNR", "Carrier offset", "Throughput", "TFC 1", "cm1"];
        Assert.All(words, word => Assert.Contains(word, summary));
    }

    [Theory]
    [InlineData(0)]
    [InlineData(2048)]
    [InlineData(30001)]
    public void Loopback_gives_a_file_back(int size)
    {
        byte[] original = _scratch.RandomFile("in", size);
        Run run = _scratch.Uwb("loopback --input in --output out --json --log-file log.jsonl").Succeeded();
        Assert.Equal(original, File.ReadAllBytes(_scratch["out"]));
        Assert.Equal(Math.Max(1, (size + 1023) / 1024), run["frames_sent"]);
        Assert.True(run.Json.GetProperty("verified").GetBoolean());
        Assert.All(["frames_detected", "headers_ok", "frames_ok"], key => Assert.Equal(run["frames_sent"], run[key]));
        Assert.Contains("exit code 0", _scratch.JsonLines("log.jsonl")[^1].GetProperty("@m").GetString());
    }

    [Fact]
    public void The_same_seed_gives_the_same_frames()
    {
        string Log(int seed)
        {
            _scratch.Uwb($"loopback --tfc 5 --snr 4 --frames 20 --seed {seed} --frame-log log").Succeeded();
            return File.ReadAllText(_scratch["log"]);
        }

        Assert.Equal(Log(5), Log(5));
        Assert.NotEqual(Log(5), Log(6));
    }

    [Theory]
    [InlineData("cf32_le", "--tfc 2")]
    [InlineData("ci16_le", "--tfc 6 --oversample 2 --sample-rate 7.68e6")]
    public void A_file_crosses_tx_channel_and_rx(string format, string stream)
    {
        byte[] original = _scratch.RandomFile("in", 9000);
        _scratch.Uwb($"tx --to a.sigmf-meta --input in --rate 160 --length 1000 --format {format} {stream}").Succeeded();
        const string Channel = "--channel cm3 --rx 3 --snr 9 --cfo-tones -2.6 --clock-ppm 30 --delay 5000";
        _scratch.Uwb($"channel a.sigmf-meta b.sigmf-meta {Channel} --format {format}").Succeeded();
        Run run = _scratch.Uwb("rx --from b.sigmf-meta --output out --frame-log log --json").Succeeded();
        Assert.Equal(original, File.ReadAllBytes(_scratch["out"]));
        Assert.Equal(new FileInfo(_scratch["b.sigmf-data"]).Length / 3 / SampleFormat.Find(format).SampleBytes, run["samples"]);
        Near.Equal(9, run.Json.GetProperty("snr_db").GetDouble(), 1);

        JsonElement[] log = _scratch.JsonLines("log");
        IReadOnlyList<FrameAnnotation> marked = _scratch.Recording("b").Frames;
        Assert.Equal((9, 9), (log.Length, marked.Count));
        foreach ((JsonElement line, FrameAnnotation frame) in log.Zip(marked))
        {
            Assert.Equal(frame.Sequence, line.GetProperty("sequence").GetInt64());
            Assert.Equal("dstfc", line.GetProperty("scheme").GetString());
            Assert.Equal(1000, line.GetProperty("length").GetInt32());
            Assert.True(line.GetProperty("ok").GetBoolean());
            Near.Equal(frame.Start, line.GetProperty("sample_start").GetInt64(), 60);
            Near.Relative(-2.6 * run["sample_rate"] / run["oversample"] / 128, line.GetProperty("cfo_hz").GetDouble(), 0.001);
        }
    }

    [Fact]
    public void A_lost_frame_leaves_a_hole_that_rx_names()
    {
        byte[] original = _scratch.RandomFile("in", 3500);
        _scratch.Uwb("tx --to a --input in --tfc 5 --length 1000").Succeeded();
        FrameAnnotation second = _scratch.Recording("a").Frames[1];
        using (FileStream data = File.OpenWrite(_scratch["a.sigmf-data"]))
        {
            data.Position = 16 * second.Start;
            data.Write(new byte[16 * second.Count]);
        }

        Run run = _scratch.Uwb("rx --from a --output out");
        Assert.Equal(1, run.ExitCode);
        Assert.Contains("1000-1999", run.Output);
        Array.Clear(original, 1000, 1000);
        Assert.Equal(original, File.ReadAllBytes(_scratch["out"]));
        Assert.Equal(2, _scratch.Uwb("rx --from a --frames 2 --json").Succeeded()["frames_ok"]);
        Assert.Equal(5280, _scratch.Uwb("rx --from a --seconds 1e-5 --json").Succeeded()["samples"]);
    }

    [Fact]
    public void Frames_past_the_size_limit_are_skipped_and_the_option_is_named()
    {
        _scratch.RandomFile("in", 3000);
        Run run = _scratch.Uwb("loopback --input in --output out --tfc 5 --max-file-size 2K --json");
        Assert.Equal((1, 3, 1), (run.ExitCode, run["frames_ok"], run["frames_skipped"]));
        Assert.Contains("--max-file-size", run.Error);
        Assert.Equal(2048, new FileInfo(_scratch["out"]).Length);
    }

    [Fact]
    public void Nothing_of_the_users_is_overwritten_by_mistake()
    {
        byte[] original = _scratch.RandomFile("in", 100);
        File.CreateSymbolicLink(_scratch["link"], _scratch["in"]);
        _scratch.Uwb("loopback --input in --output link").Refused("--output");
        Assert.Equal(1, _scratch.Uwb("loopback --frames 1 --snr -40 --output in").ExitCode);
        Assert.Equal(original, File.ReadAllBytes(_scratch["in"]));

        _scratch.Uwb("tx --to a --frames 1").Succeeded();
        _scratch.Uwb("tx --to a --frames 2").Refused("--force");
        _scratch.Uwb("channel a a.sigmf-meta --force").Refused("destroy");
        Assert.Single(_scratch.Recording("a").Frames);
    }

    [Fact]
    public void An_interrupted_run_still_reports()
    {
        Process process = _scratch.Start("loopback --frames 100000000 --tfc 5 --frame-log log --json");
        Scratch.WaitUntil(() => new FileInfo(_scratch["log"]) is { Exists: true, Length: > 0 });
        Scratch.Signal(process, "TERM");
        Assert.InRange(Scratch.Finish(process).Succeeded()["frames_ok"], 1, 1e6);
    }
}
