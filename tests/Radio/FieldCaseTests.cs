using System.Diagnostics;
using System.Runtime.InteropServices;
using System.Text.Json;

namespace Uwb.Sdr.Tests;

/// <summary>Faults that real drivers have, and that other SDR software has met.</summary>
[Collection(nameof(RealTime))]
public sealed class FieldCaseTests : IDisposable
{
    // Each frame and its gap.
    private const int Period = 128 * 330;

    private readonly Scratch _scratch = new();

    public void Dispose() => _scratch.Dispose();

    [RadioTheory]
    [InlineData("like=uhd,fault=overflow", 100_001)]
    [InlineData("like=remote,fault=gap", 178)]
    [InlineData("like=lime,fault=gap", 30_000)]
    public void Lost_samples_are_counted_exactly_and_cost_only_the_frames_that_they_touch(string device, int lost)
    {
        Run run = Loopback($"{device},at=0.5,lose={lost}", frames: 60);
        Assert.Equal((lost, 1), (run["samples_lost"], run["overflows"]));
        Assert.InRange(run["frames_ok"], 60 - (lost / Period + 2), 60);
        JsonElement[] good = [.. _scratch.JsonLines("log").Where(line => line.GetProperty("ok").GetBoolean())];
        static long Start(JsonElement line) => line.GetProperty("sample_start").GetInt64();
        Assert.All(good, line => Near.Equal(Start(good[0]) + Period * line.GetProperty("sequence").GetInt64(), Start(line), 6));
    }

    // Two streams cannot be separated unless both channels hold the same instants.
    [RadioTheory]
    [InlineData("like=lime,fault=overflow")]
    [InlineData("like=uhd,fault=misalign")]
    public void Channels_that_slip_apart_are_lined_up_again(string device)
    {
        Run run = Loopback($"{device},at=0.5", frames: 80, "--scheme blast");
        Assert.InRange(run["samples_lost"], 1, 1e6);
        Assert.InRange(run["frames_ok"], 55, 79);
        Assert.True(_scratch.JsonLines("log")[^1].GetProperty("ok").GetBoolean());
    }

    [RadioFact]
    public void Constant_overflows_are_diagnosed()
    {
        Run run = _scratch.Uwb($"rx --radio {_scratch.Profile("like=bladerf,fault=storm")} --seconds 0.5 --json").Succeeded();
        Assert.Single(run.Error.Split('\n'), line => line.Contains("overflows constantly", StringComparison.Ordinal));
        Assert.InRange(run["overflows"], 20, 1000);
    }

    [RadioFact]
    public void A_timestamp_that_never_advances_is_set_aside_and_decoding_goes_on()
    {
        Run run = Loopback("like=bladerf", frames: 10);
        Assert.DoesNotContain("warning", run.Error);
        Assert.Equal((10, 0), (run["frames_ok"], run["samples_lost"]));
    }

    [RadioTheory]
    [InlineData("fault=slow,at=0.3", 0)]
    [InlineData("fault=late", 0)]
    [InlineData("fault=late-tx", 1)]
    [InlineData("dc=0.1,snr=25", 0)]
    public void Timeouts_short_reads_late_starts_and_DC_lose_no_frame(string device, int lateBursts)
    {
        Run run = Loopback(device, frames: 10);
        Assert.Equal((10, 0, lateBursts), (run["frames_ok"], run["samples_lost"], run["late_bursts"]));
    }

    [RadioFact]
    public void After_an_underflow_a_new_timed_burst_lines_the_channels_up()
    {
        Run run = Loopback("fault=underflow,at=0.2", frames: 40, "--scheme blast");
        Assert.Equal(1, run["underflows"]);
        Assert.InRange(run["frames_ok"], 30, 40);
    }

    // Each of these takes seconds to be noticed, so they wait side by side.
    [RadioFact]
    [Trait("Category", "Long")]
    public void Lasting_silence_or_a_call_that_never_returns_is_an_error_and_an_interrupt_works_during_it()
    {
        string[] faults = ["silent", "hang"];
        string[] profiles = [.. faults.Select(fault => _scratch.Profile($"fault={fault},at=0.1", name: $"{fault}.toml"))];
        Process[] waiting = [.. profiles.Select(profile => _scratch.Start($"rx --radio {profile}"))];
        using var otherAir = new Scratch();
        Process writing = otherAir.Start($"loopback --radio {otherAir.Profile("like=remote,fault=hang-tx,at=0.1")} --frames 5000");
        foreach (string profile in profiles)
        {
            Process interrupted = _scratch.Listen($"--radio {profile}");
            Thread.Sleep(500);
            Scratch.Signal(interrupted, "TERM");
            Scratch.Finish(interrupted).Succeeded();
        }

        Run[] runs = [.. waiting.Append(writing).Select(Scratch.Finish)];
        Assert.All(runs, run => Assert.Equal(3, run.ExitCode));
        Assert.All(runs[..2], run => Assert.Contains("sent no samples", run.Error));
        Assert.Contains("has not answered", runs[2].Error);
    }

    [RadioTheory]
    [InlineData("dc=0.3", "no_signal")]
    [InlineData("fault=tone", "interference")]
    [InlineData("fault=zeros", "silent")]
    [InlineData("snr=-15", "clipped")]
    public void With_nothing_to_decode_there_are_no_frames_and_a_reason(string device, string cause)
    {
        Run run = _scratch.Uwb($"rx --radio {_scratch.Profile(device)} --seconds 0.3 --json").Succeeded();
        Assert.Equal(0, run["frames_detected"]);
        Assert.Equal([cause], run.Causes);
    }

    [RadioTheory]
    [InlineData("hackrf")]
    [InlineData("pluto")]
    public void A_lone_frame_goes_out_whole_from_a_driver_that_sends_only_blocks(string driver)
    {
        Process receiver = _scratch.Listen($"--radio {_scratch.Profile($"like={driver}", 1, 1)} --frames 1 --seconds 20");
        _scratch.Uwb("tx --radio radio.toml --frames 1 --length 1").Succeeded();
        Assert.Equal(1, Scratch.Finish(receiver).Succeeded()["frames_ok"]);
    }

    [RadioFact]
    public void A_cancelled_burst_ends_in_zeros_and_nothing_past_full_scale_reaches_the_driver()
    {
        string profile = _scratch.Profile("like=lime,dump=air.cf32", txLines: "level = 0");
        Process sender = _scratch.Start($"tx --radio {profile} --frames 1000000 --gap 0 --json");
        Scratch.WaitUntil(() => new FileInfo(_scratch["air.cf32"]) is { Exists: true, Length: > 2_000_000 });
        Scratch.Signal(sender, "TERM");
        Assert.InRange(Scratch.Finish(sender).Succeeded()["clipped"], 1000, long.MaxValue);
        float[] air = MemoryMarshal.Cast<byte, float>(File.ReadAllBytes(_scratch["air.cf32"])).ToArray();
        Assert.Equal(2047f / 2048, air.Max(Math.Abs));
        Assert.All(air[^20_000..], value => Assert.Equal(0, value));
    }

    [RadioTheory]
    [InlineData("rx --sample-rate 1.9e6", "", "1900000 S/s, but the radio chose 1920000")]
    [InlineData("rx", "fault=tuning", "2451000000 Hz")]
    [InlineData("tx", "fault=gain", "the radio set 70 dB")]
    [InlineData("loopback", "like=hackrf", "half duplex")]
    [InlineData("rx --device driver=absent", "", "module is not installed")]
    public void A_radio_that_does_something_else_is_refused_with_both_figures(string command, string device, string message)
    {
        Run run = _scratch.Uwb($"{command} --radio {_scratch.Profile(device)}");
        Assert.Equal(3, run.ExitCode);
        Assert.Contains(message, run.Error);
    }

    private Run Loopback(string device, int frames, string options = "")
    {
        string profile = _scratch.Profile($"patient=1,{device}");
        return _scratch.Uwb($"loopback --radio {profile} --frames {frames} --frame-log log --json {options}").Succeeded();
    }
}
