using System.Diagnostics;
using Uwb.Sdr.Radio.Recordings;

namespace Uwb.Sdr.Tests;

/// <summary>A file from one <c>uwb</c> process to another, through libSoapySDR.</summary>
[Collection(nameof(RealTime))]
public sealed class RadioTransferTests : IDisposable
{
    private readonly Scratch _scratch = new();

    // Each driver with two antennas in one band, and in one other shape.
    public static TheoryData<string, int, int, int, string> Links => new()
    {
        { "remote", 2, 2, 5, "" },
        { "uhd", 2, 2, 5, "" },
        { "uhd", 4, 2, 5, "--scheme qostfc4" },
        { "lime", 2, 2, 5, "" },
        { "lime", 2, 2, 1, "" },
        { "bladerf", 2, 2, 5, "" },
        { "bladerf", 1, 1, 5, "" },
        { "pluto", 2, 2, 5, "" },
        { "pluto", 2, 2, 1, "" },
        { "hackrf", 2, 2, 5, "" },
        { "hackrf", 1, 1, 5, "" },
    };

    public void Dispose() => _scratch.Dispose();

    [RadioTheory]
    [MemberData(nameof(Links))]
    public void A_file_crosses(string driver, int tx, int rx, int tfc, string options)
    {
        byte[] original = _scratch.RandomFile("in", 6000);
        string profile = _scratch.Profile($"like={driver}", tx, rx, tfc);
        Process receiver = _scratch.Listen($"--radio {profile} --output out --seconds 30");
        Run sent = _scratch.Uwb($"tx --radio {profile} --input in --json {options}").Succeeded();
        Run received = Scratch.Finish(receiver).Succeeded();
        Assert.Equal(original, File.ReadAllBytes(_scratch["out"]));
        Assert.Equal((6, 0, 0), (received["frames_ok"], sent["underflows"], sent["late_bursts"]));
        Near.Equal(9000, received.Json.GetProperty("cfo_hz").GetDouble(), 20);
    }

    [RadioTheory]
    [InlineData("uhd")]
    [InlineData("lime")]
    public void Loopback_on_one_radio_reports_frame_loss(string driver)
    {
        Run run = _scratch.Uwb($"loopback --radio {_scratch.Profile($"patient=1,like={driver},snr=4")} --frames 40 --json").Succeeded();
        Assert.Equal((40, 40), (run["frames_sent"], run["headers_ok"]));
        Assert.InRange(run["frames_ok"], 30, 40);
        Near.Equal(4, run.Json.GetProperty("snr_db").GetDouble(), 0.5);
    }

    [RadioFact]
    public void A_recording_made_live_replays_to_the_same_frames_and_the_same_gap()
    {
        _scratch.RandomFile("in", 60_000);
        string profile = _scratch.Profile("fault=overflow,at=0.05,lose=12345,snr=8");
        Process receiver = _scratch.Listen($"--radio {profile} --record live --frame-log live.jsonl");
        _scratch.Uwb("tx --radio radio.toml --input in").Succeeded();
        Scratch.Signal(receiver, "TERM");
        Run live = Scratch.Finish(receiver).Succeeded();
        Run replay = _scratch.Uwb("rx --from live --frame-log replay.jsonl --json").Succeeded();

        Assert.Equal((59, 12345, live["samples"]), (live["frames_ok"], replay["samples_lost"], replay["samples"]));
        Assert.Equal(File.ReadAllText(_scratch["live.jsonl"]), File.ReadAllText(_scratch["replay.jsonl"]));
        Assert.Contains("gaps", replay.Error);
        Recording recording = _scratch.Recording("live");
        Assert.Equal([0, 12345], recording.Datasets[0].Segments.Select(segment => segment.LostBefore));
        IEnumerable<long> loggedStarts = _scratch.JsonLines("live.jsonl").Select(line => line.GetProperty("sample_start").GetInt64());
        Assert.Equal(loggedStarts.Select(start => start - 12345), recording.Frames.Select(frame => frame.Start));
        Assert.Contains(("uwb:profile", File.ReadAllText(_scratch["radio.toml"])), recording.Notes);
        Assert.InRange(recording.StartedAt.Value, DateTime.UtcNow.AddMinutes(-5), DateTime.UtcNow);
        Assert.Contains("\"gain\": 30", File.ReadAllText(_scratch["live.sigmf-meta"]));
        _scratch.Uwb("rx --radio radio.toml --record live").Refused("--force");
    }

    [RadioTheory]
    [InlineData("")]
    [InlineData("--no-decode")]
    [Trait("Category", "Long")]
    public void A_recording_that_is_killed_still_opens(string options)
    {
        Process receiver = _scratch.Listen($"--radio {_scratch.Profile()} --record live {options}");
        _scratch.Uwb("tx --radio radio.toml --frames 10").Succeeded();
        receiver.Kill();
        Scratch.Finish(receiver);
        Assert.Equal(10, _scratch.Uwb("rx --from live --json").Succeeded()["frames_ok"]);
    }

    [RadioFact]
    public void Iterative_decoding_on_a_radio_loses_no_samples()
    {
        string profile = _scratch.Profile("patient=1,snr=0");
        Run run = _scratch.Uwb($"loopback --radio {profile} --modulation qpsk --decoder iterative --frames 60 --json").Succeeded();
        Assert.Equal((60, 0), (run["headers_ok"], run["samples_lost"]));
    }

    [RadioFact]
    [Trait("Category", "Long")]
    public void Frames_of_a_costly_code_cost_no_samples()
    {
        string profile = _scratch.Profile("patient=1,snr=0");
        const string Costly = "--scheme sfbc --k 50 --modulation 16qam --length 4095";
        Run run = _scratch.Uwb($"loopback --radio {profile} {Costly} --frames 150 --json").Succeeded();
        Assert.Equal((150, 0), (run["headers_ok"], run["samples_lost"]));
    }

    [RadioFact]
    public void A_full_disk_ends_the_run_with_its_cause_and_a_recording_that_opens()
    {
        File.CreateSymbolicLink(_scratch["live.sigmf-data"], "/dev/full");
        Run run = _scratch.Uwb($"rx --radio {_scratch.Profile()} --record live --force");
        Assert.Equal(2, run.ExitCode);
        Assert.Contains("No space left", run.Error);
        Assert.Equal(2, _scratch.Recording("live").Channels);
    }

    [RadioFact]
    public void A_radio_that_disappears_ends_the_run_with_code_3_and_what_was_decoded_is_kept()
    {
        byte[] original = _scratch.RandomFile("in", 1_000_000);
        Process sender = _scratch.Start($"tx --radio {_scratch.Profile(name: "sender.toml")} --input in --repeat 9");
        Run run = _scratch.Uwb($"rx --radio {_scratch.Profile("fault=unplug,at=2.5")} --output out --frame-log log --json");
        Scratch.Signal(sender, "TERM");
        Assert.Equal((3, 1), (run.ExitCode, Scratch.Finish(sender).ExitCode));
        Assert.Contains("The radio stopped receiving: the device is gone", run.Error);

        var goodLines = _scratch.JsonLines("log").Where(line => line.GetProperty("ok").GetBoolean());
        int[] good = [.. goodLines.Select(line => 1024 * line.GetProperty("sequence").GetInt32())];
        byte[] copy = File.ReadAllBytes(_scratch["out"]);
        Assert.InRange(good.Length, 5, 200);
        Assert.All(good, offset => Assert.Equal(original[offset..(offset + 1024)], copy[offset..(offset + 1024)]));
    }

    [RadioTheory]
    [InlineData("uhd", "the device is gone")]
    [InlineData("pluto", "could not push")]
    public void A_transmitter_that_disappears_ends_the_run_with_code_3(string driver, string cause)
    {
        Run run = _scratch.Uwb($"tx --radio {_scratch.Profile($"like={driver},fault=unplug-tx,at=0.1")} --frames 5000");
        Assert.Equal(3, run.ExitCode);
        Assert.Contains(cause, run.Error);
    }
}
