using System.Text;
using Uwb.Sdr.Lab;

namespace Uwb.Sdr.Tests;

public sealed class UserCodeCommandTests : IDisposable
{
    private const string Mine = "name = \"mine, \\\"v2\\\"\"\r\nrows = [[\"s1\", \"j*s2\"], [\"s2\", \"s1\"]]\r\n";
    private const string Raw = "--format cf32_le --channels 2 --tfc 5";

    private readonly Scratch _scratch = new();

    public UserCodeCommandTests() => File.WriteAllText(_scratch["mine.toml"], Mine, Encoding.Unicode);

    public void Dispose() => _scratch.Dispose();

    [Fact]
    public void The_golden_code_has_its_published_properties()
    {
        Run run = _scratch.Uwb("code golden --json").Succeeded();
        Assert.Equal((2, 2), (run["rate"], run["min_rank"]));
        Near.Equal(0.2, run.Json.GetProperty("min_determinant").GetDouble(), 1e-9);
        Assert.False(run.Json.GetProperty("sampled").GetBoolean());
    }

    [Fact]
    public void A_recording_stands_alone_and_bare_samples_name_the_code_that_they_need()
    {
        byte[] file = _scratch.RandomFile("in", 3000);
        Run sent = _scratch.Uwb("tx --code mine.toml --input in --to clean --tfc 5 --json");
        string fingerprint = sent.Json.GetProperty("fingerprint").GetString();
        _scratch.Uwb("channel clean noisy --snr 20").Succeeded();
        _scratch.Uwb("rx --from noisy --output out").Succeeded();
        Assert.Equal(file, File.ReadAllBytes(_scratch["out"]));

        File.Copy(_scratch["noisy.sigmf-data"], _scratch["bare"]);
        Run other = _scratch.Uwb($"rx --from bare {Raw} --code golden --json");
        Assert.Equal((0, fingerprint), (other["frames_ok"], other.Json.GetProperty("missing_codes")[0].GetString()));
        Assert.Contains($"{fingerprint}, which is not golden", other.Error);
        Assert.Equal(3, _scratch.Uwb($"rx --from bare {Raw} --code mine.toml --json")["frames_ok"]);
    }

    [Fact]
    public void A_sweep_file_keeps_the_code_and_tells_two_of_one_name_apart()
    {
        const string Sweep = "sweep --code mine.toml --snr 3 --length 50 --out curves.csv --frames";
        _scratch.Uwb($"{Sweep} 16").Succeeded();
        Assert.Contains("Resuming from the 16 frames", _scratch.Uwb($"{Sweep} 32").Error);
        File.WriteAllText(_scratch["mine.toml"], Mine.Replace("j*s2", "-j*s2"));
        Assert.DoesNotContain("Resuming", _scratch.Uwb($"{Sweep} 16").Succeeded().Error);

        File.Delete(_scratch["mine.toml"]);
        Assert.Equal(2, _scratch.Uwb("plot curves.csv --out curves.svg --json").Succeeded().Json.GetProperty("curves").GetArrayLength());
        Assert.Contains("\"\"j*s2\"\"", File.ReadAllText(_scratch["curves.csv"]));
    }

    [Fact]
    public void Mistakes_are_refused_with_their_place_and_cause()
    {
        File.WriteAllText(_scratch["bad.toml"], Mine.Replace("j*s2", "s1*s2"));
        _scratch.Uwb("sweep --code bad.toml").Refused("row 1", "column 2", "linear");
        _scratch.Uwb("loopback --code mine.toml --frame-log mine.toml").Refused("another file of this command");
        _scratch.Uwb("loopback --code golden --rx 1").Refused("--rx 1", "receive antennas");
        _scratch.Uwb("loopback --code golden --scheme stfc").Refused("--code", "--scheme");
    }

    [Fact]
    public void Bench_decodes_the_code_that_it_times()
    {
        Run run = _scratch.Uwb("bench --code alamouti --seconds 0.01 --json").Succeeded();
        Assert.InRange(run["frames_ok"], Math.Max(1, run["frames_detected"] - 1), long.MaxValue);
    }

    [Theory]
    [InlineData("alamouti", Scheme.Stfc, 0)]
    [InlineData("differential-alamouti", Scheme.Dstfc, 3.5)]
    public async Task Alamouti_from_a_file_has_the_curve_of_the_built_in_scheme(string name, Scheme scheme, double snrDb)
    {
        Task<SweepPoint> Measure(LinkMode mode) => new Sweep(mode, new ChannelSettings()).MeasureAsync(snrDb, maxFrames: 64);
        SweepPoint typed = await Measure(new LinkMode(CodeFile.Load(name), Modulation.Qpsk, CodeRate.Half));
        SweepPoint builtIn = await Measure(new LinkMode(scheme, Modulation.Qpsk, CodeRate.Half));
        Assert.InRange(builtIn.BitErrors, 200, 20_000);
        Near.Relative(builtIn.Ber, typed.Ber, 0.1);
    }
}
