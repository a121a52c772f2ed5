namespace Uwb.Sdr.Tests;

/// <summary>What particular drivers do unasked, as the virtual radio imitates it.</summary>
[Collection(nameof(RealTime))]
public sealed class DriverHabitTests : IDisposable
{
    private readonly Scratch _scratch = new();

    public void Dispose() => _scratch.Dispose();

    [RadioTheory]
    [InlineData("")]
    [InlineData("bandwidth = 20e6")]
    public void An_N310_keeps_its_tuning_whether_or_not_a_bandwidth_is_set(string bandwidth) =>
        Assert.Equal(5, Loopback(_scratch.Profile("patient=1,like=n310", tx: 4, rx: 1, txLines: bandwidth), "--frames 5")["frames_ok"]);

    // A pause of 5 ms is more than two channels' 16 frames hold at this rate, and far less than 512 do.
    [RadioFact]
    public void A_B210_rides_out_a_pause_only_with_the_shipped_buffers()
    {
        const string Pausing = "driver=uwbsim,fault=pause,at=0.1,lose=20000";
        Run bare = _scratch.Uwb($"rx --radio {_scratch.Profile()} --device {Pausing} --seconds 0.3 --json").Succeeded();
        Assert.NotEqual(0, bare["overflows"]);
        Assert.Contains("num_recv_frames=512", bare.Error);
        Assert.Equal(0, _scratch.Uwb($"rx --radio radio.toml --device {Pausing},type=b200 --seconds 0.3 --json").Succeeded()["overflows"]);
    }

    // Two streams cannot be separated unless both antennas send the same instants.
    [RadioTheory]
    [InlineData("like=uhd,at=0.01", 30)]
    [InlineData("like=lime,at=0.1", 27)]
    public void Antennas_that_an_underflow_has_skewed_are_lined_up_again(string device, int leastFrames) =>
        Assert.InRange(Loopback(_scratch.Profile($"{device},fault=underflow"), "--frames 30 --scheme blast")["frames_ok"], leastFrames, 30);

    [RadioFact]
    public void Check_sets_no_transmit_channel_of_a_Lime_before_its_stream_has_run()
    {
        const string Tone = "calibrating the transmitter";
        string profile = _scratch.Profile("like=lime");
        Assert.DoesNotContain(Tone, _scratch.Uwb($"check {profile} --verbose").Succeeded().Error);
        Assert.Contains(Tone, _scratch.Uwb($"tx --radio {profile} --frames 1 --verbose").Succeeded().Error);
    }

    [RadioFact]
    public void The_wrong_port_of_a_Lime_Mini_is_named()
    {
        _scratch.Profile();
        const string Mini = "--device driver=uwbsim,like=lime,model=mini";
        Assert.Contains("wrong path", _scratch.Uwb($"check limesdr {Mini}").Succeeded().Output);
        Assert.DoesNotContain("wrong path", _scratch.Uwb($"check limesdr-mini {Mini}").Succeeded().Output);
    }

    [RadioFact]
    public void A_bladeRF_runs_two_channels_one_way_and_one_the_other() =>
        Assert.Equal(5, Loopback(_scratch.Profile("patient=1,like=bladerf"), "--frames 5 --rx 1")["frames_ok"]);

    private Run Loopback(string profile, string options) => _scratch.Uwb($"loopback --radio {profile} --json {options}").Succeeded();
}
