using System.Diagnostics;
using System.Text.Json;

namespace Uwb.Sdr.Tests;

public sealed class RadioCommandTests : IDisposable
{
    private readonly Scratch _scratch = new();

    public void Dispose() => _scratch.Dispose();

    [RadioFact]
    public void Radios_lists_what_the_device_can_do()
    {
        _scratch.Profile();
        Run run = _scratch.Uwb("radios --json --verbose").Succeeded();
        JsonElement radio = Assert.Single(run.Json.GetProperty("radios").EnumerateArray());
        Assert.Equal("driver=uwbsim", radio.GetProperty("device").GetString());
        Assert.Equal(2, radio.GetProperty("tx").GetProperty("channels").GetInt32());
        Assert.Equal(6e9, radio.GetProperty("rx").GetProperty("frequency")[0][1].GetDouble());
        Assert.Contains("debug: SoapySDR: opened a virtual uhd", run.Error);
    }

    [Fact]
    public void No_driver_searches_the_network_unless_asked()
    {
        string[] installed = ["lime", "plutosdr", "remote", "uhd"];
        Assert.Equal(["driver=lime", "driver=uhd,type=b200"], RadioCatalog.Plan(installed, network: false).Searches);
        Assert.Equal(installed.Select(driver => $"driver={driver}"), RadioCatalog.Plan(installed, network: true).Searches);
    }

    [RadioFact]
    public void Check_says_all_that_must_change_and_transmits_nothing()
    {
        Assert.Contains("suits this radio", _scratch.Uwb($"check {_scratch.Profile("dump=air")}").Succeeded().Output);
        Assert.False(File.Exists(_scratch["air"]));

        string profile = _scratch.Profile(txLines: "antenna = \"LNAW\"");
        Run run = _scratch.Uwb($"check {profile} --device driver=uwbsim,like=pluto --frequency 9e9 --rx-gain 99");
        Assert.Equal(2, run.ExitCode);
        string[] advice = ["rx.channels", "use [0]", "70 to 6000 MHz", "0 to 76 dB", "use one of TX/RX"];
        Assert.All(advice, part => Assert.Contains(part, run.Output));
    }

    [RadioFact]
    public void Without_the_library_or_with_another_ABI_radio_commands_say_what_to_install_and_the_rest_works()
    {
        File.WriteAllText(_scratch["old.cpp"], "extern \"C\" const char *SoapySDR_getABIVersion() { return \"0.7\"; }");
        using (var compiler = Process.Start("g++", ["-shared", "-fPIC", _scratch["old.cpp"], "-o", _scratch["old.so"]]))
            compiler.WaitForExit();
        foreach ((string library, string cause) in new[] { ("old.so", "ABI 0.7"), ("missing.so", "not found") })
        {
            _scratch.Environment["UWB_SOAPY_LIBRARY"] = _scratch[library];
            Run run = _scratch.Uwb("rx --radio uwbsim");
            Assert.Equal(3, run.ExitCode);
            Assert.All([cause, "libsoapysdr0.8"], word => Assert.Contains(word, run.Error));
        }

        _scratch.Uwb("loopback --frames 1").Succeeded();
    }

    [Theory]
    [InlineData("frequency = 2.45e9\n[tx]", "gain")]
    [InlineData("[tx]\ngain = 0", "frequency")]
    [InlineData("frequency = 2.45e9\n[rx]", "[tx]")]
    public void A_transmitters_frequency_and_gain_are_never_assumed(string rest, string missing)
    {
        File.WriteAllText(_scratch["p.toml"], $"device = \"driver=uwbsim\"\nsample_rate = 1e6\n{rest}\n");
        _scratch.Uwb("tx --radio p.toml").Refused("p.toml", missing);
    }
}
