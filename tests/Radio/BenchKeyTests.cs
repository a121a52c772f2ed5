using System.Diagnostics;
using System.Text.Json;

namespace Uwb.Sdr.Tests;

/// <summary>The optional keys of a profile, by what they do on the virtual radio.</summary>
[Collection(nameof(RealTime))]
[Trait("Category", "Long")]
public sealed class BenchKeyTests : IDisposable
{
    private const string Shared = "clock_source = \"external\"\ntime_source = \"external\"";

    private readonly Scratch _scratch = new();

    public void Dispose() => _scratch.Dispose();

    [RadioFact]
    public void Each_is_read_back_and_what_the_driver_lacks_is_named()
    {
        const string Rx = "gain = [20, 26]\nantenna = [\"RX2\", \"TX/RX\"]\nlo_offset = -3e6\ndc_correction = true\niq_correction = true";
        const string Settings = "settings = { biastee = true, unheard_of = 1 }";
        string profile = _scratch.Profile(topLines: Settings, rxLines: Rx, txLines: "dc_correction = true");
        Run run = _scratch.Uwb($"check {profile} --json").Succeeded();
        JsonElement second = run.Json.GetProperty("readback")[1];
        Assert.Equal(("26", "TX/RX", "-3000000"), (Text(second, "gain"), Text(second, "antenna"), Text(second, "lo_offset")));
        Assert.All(["dc_correction", "iq_correction", "lo_locked"], key => Assert.True(second.GetProperty(key).GetBoolean()));
        Assert.Equal("true", Text(run.Json.GetProperty("settings"), "biastee"));

        double[] levels = [.. run.Json.GetProperty("levels").EnumerateArray().Select(level => level.GetProperty("rms_dbfs").GetDouble())];
        Near.Equal(6, levels[1] - levels[0], 0.3);
        Assert.Collection(
            run.Json.GetProperty("warnings").EnumerateArray(),
            warning => Assert.StartsWith("settings.unheard_of", warning.GetString()),
            warning => Assert.StartsWith("tx.dc_correction had no effect", warning.GetString()),
            warning => Assert.Contains("more than the 12 ppm", warning.GetString()));
    }

    [RadioFact]
    public void A_radio_without_a_digital_tuner_gets_its_LO_offset_and_correction_in_software()
    {
        const string Rx = "gain = 30\nlo_offset = 480e3";
        string profile = _scratch.Profile("patient=1,like=pluto,cfo=0", 1, 1, rxLines: Rx, txLines: "lo_offset = -450e3");
        _scratch.Profile("like=pluto,cfo=0", 1, 1, topLines: "frequency_correction = 10", name: "corrected.toml");
        Process receiver = _scratch.Listen("--radio corrected.toml --frames 5 --seconds 15");
        Run looped = _scratch.Uwb($"loopback --radio {profile} --frames 5 --json").Succeeded();
        Assert.Equal(5, looped["frames_ok"]);
        Near.Equal(0, looped.Json.GetProperty("cfo_hz").GetDouble(), 10);

        // An oscillator that is said to be fast, but is not, is tuned that much too low.
        Near.Equal(10e-6 * 2.45e9, Scratch.Finish(receiver).Succeeded().Json.GetProperty("cfo_hz").GetDouble(), 10);
    }

    [RadioFact]
    public void Two_USRPs_with_one_reference_and_PPS_are_one_radio()
    {
        string profile = _scratch.Profile("patient=1,addr0=a,addr1=b", 4, 4, topLines: Shared);
        Run run = _scratch.Uwb($"loopback --radio {profile} --scheme qostfc4 --frames 5 --json").Succeeded();
        Assert.Equal(5, run["frames_ok"]);
        Assert.InRange(run.Json.GetProperty("snr_db").GetDouble(), 25, 35);
    }

    [RadioTheory]
    [InlineData("fault=no-ref", Shared, "ref_locked is false")]
    [InlineData("fault=no-pps", Shared, "no PPS arrives")]
    [InlineData("fault=no-lock", "", "lo_locked is false")]
    [InlineData("addr0=a,addr1=b", "", "one reference and one PPS")]
    public void What_does_not_lock_is_an_error_that_says_so(string device, string lines, string cause)
    {
        Run run = _scratch.Uwb($"rx --radio {_scratch.Profile(device, topLines: lines)}");
        Assert.Equal(3, run.ExitCode);
        Assert.Contains(cause, run.Error);
    }

    // A path 12 dB too strong for the gain that it starts from clips, and one 45 dB too weak is lost in the converter's steps.
    [RadioTheory]
    [InlineData(12)]
    [InlineData(-45)]
    public void Automatic_gain_finds_a_level_that_loses_no_frame(int pathDb)
    {
        string profile = _scratch.Profile($"like=bladerf,snr=20,path={pathDb}");
        Process receiver = _scratch.Listen($"--radio {profile} --gain auto --frames 10 --seconds 15");
        _scratch.Uwb($"tx --radio {profile} --frames 10").Succeeded();
        Run run = Scratch.Finish(receiver).Succeeded();
        Assert.Equal(10, run["frames_ok"]);

        // The noise is 32 dB below full scale at 30 dB of gain, and is put at 50.
        Near.Equal(30 - 18 - pathDb, run.Json.GetProperty("gain_db").GetDouble(), 5);
    }

    private static string Text(JsonElement parent, string key) => parent.GetProperty(key).ToString();
}
