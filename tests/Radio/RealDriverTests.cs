using System.Diagnostics;

namespace Uwb.Sdr.Tests;

/// <summary>The shipped profiles through Debian's own SoapySDR modules, each over a stand-in for its vendor library.</summary>
[Collection(nameof(RealTime))]
[Trait("Category", "Long")]
public sealed class RealDriverTests : IDisposable
{
    private readonly Scratch _scratch = new();

    public void Dispose() => _scratch.Dispose();

    [RadioTheory]
    [InlineData("hackrf", "hackrf", "HackRF One")]
    [InlineData("bladerf", "bladerf-2", "bladerf2")]
    [InlineData("rtlsdr", "rtl-sdr", "R820T")]
    public void Check_passes_without_a_warning(string driver, string profile, string hardware)
    {
        _scratch.UseDriver(driver);
        Run run = _scratch.Uwb($"check {profile} --json").Succeeded();
        Assert.Equal(hardware, run.Json.GetProperty("hardware").GetString());
        Assert.Empty(run.Json.GetProperty("warnings").EnumerateArray());
    }

    // At a low rate, most of what was written is still in a HackRF's transfers when the last write returns.
    [RadioTheory]
    [InlineData("hackrf", "hackrf", "hackrf", "hackrf", "--sample-rate 2e6")]
    [InlineData("hackrf", "hackrf", "rtlsdr", "rtl-sdr", "--sample-rate 1.92e6 --frequency 434e6")]
    [InlineData("bladerf", "bladerf-2", "bladerf", "bladerf-2", "--sample-rate 1.92e6")]
    public void A_file_crosses_to_its_last_frame(
        string sender, string senderProfile, string receiver, string receiverProfile, string options)
    {
        byte[] original = _scratch.RandomFile("in", 20_000);
        _scratch.UseDriver(receiver);
        Process listening = _scratch.Listen($"--radio {receiverProfile} {options} --output out --seconds 15");
        _scratch.UseDriver(sender);
        Run sent = _scratch.Uwb($"tx --radio {senderProfile} {options} --input in --json").Succeeded();
        Run received = Scratch.Finish(listening).Succeeded();
        Assert.Equal(original, File.ReadAllBytes(_scratch["out"]));
        Assert.Equal((0, 0), (sent["underflows"], received["overflows"]));
    }

    [RadioFact]
    public void A_bladeRF_hears_itself_on_two_channels_at_the_gain_that_was_set()
    {
        _scratch.UseDriver("bladerf");
        Run run = _scratch.Uwb("loopback --radio bladerf-2 --sample-rate 1.92e6 --scheme blast --frames 30 --json").Succeeded();
        Assert.Equal((30, 0), (run["frames_ok"], run["overflows"]));
        Near.Equal(30, run.Json.GetProperty("snr_db").GetDouble(), 1);
    }

    [RadioTheory]
    [InlineData("32", 32)]
    [InlineData("{ LNA = 16, VGA = 6, AMP = 14 }", 36)]
    public void A_HackRF_has_the_gain_that_was_asked_for(string gain, double gainDb)
    {
        _scratch.UseDriver("hackrf", "snr=20");
        File.WriteAllText(_scratch["p.toml"], $"device = \"driver=hackrf\"\nsample_rate = 2e6\nfrequency = 2.45e9\n[rx]\ngain = {gain}");
        Run run = _scratch.Uwb("check p.toml --json").Succeeded();

        // At 30 dB of gain the noise is 20 dB below 1/32 in half the stream's bandwidth.
        double expectedDbfs = 10 * Math.Log10(2.0 / 32) - 20 + gainDb - 30;
        Near.Equal(expectedDbfs, run.Json.GetProperty("levels")[0].GetProperty("rms_dbfs").GetDouble(), 0.5);
    }

    [RadioFact]
    public void An_RTL_SDR_takes_its_correction_and_bias_tee()
    {
        _scratch.UseDriver("rtlsdr");
        File.WriteAllText(_scratch["p.toml"], """
            device = "driver=rtlsdr"
            sample_rate = 1.92e6
            frequency = 434e6
            frequency_correction = -37
            [settings]
            biastee = true
            [rx]
            """);
        Run run = _scratch.Uwb("check p.toml --json").Succeeded();
        Assert.Equal(-37, run.Json.GetProperty("readback")[0].GetProperty("frequency_correction").GetDouble());
        Assert.Equal("true", run.Json.GetProperty("settings").GetProperty("biastee").GetString());
    }
}
