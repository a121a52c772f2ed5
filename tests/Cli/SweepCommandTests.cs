using System.Diagnostics;
using System.Xml.Linq;

namespace Uwb.Sdr.Tests;

public sealed class SweepCommandTests : IDisposable
{
    private readonly Scratch _scratch = new();

    public void Dispose() => _scratch.Dispose();

    [Theory]
    [InlineData("TERM")]
    [InlineData("KILL")]
    public void An_interrupted_sweep_resumes_to_the_same_file(string signal)
    {
        const string Sweep = "sweep --length 50 --tfc 5 --rx 1 --snr 4:1:9 --frames 1500 --out";
        _scratch.Uwb($"{Sweep} whole.csv").Succeeded();
        Process process = _scratch.Start($"{Sweep} resumed.csv --threads 1");
        Scratch.WaitUntil(() => File.Exists(_scratch["resumed.csv"]));
        Scratch.Signal(process, signal);
        Scratch.Finish(process);
        Assert.Contains("Resuming", _scratch.Uwb($"{Sweep} resumed.csv").Succeeded().Error);

        string[] lines = File.ReadAllLines(_scratch["resumed.csv"]);
        Assert.Equal(File.ReadAllLines(_scratch["whole.csv"]), lines);
        const string Columns =
            "scheme,modulation,code_rate,rx,channel,decision,snr_db,bits,bit_errors,ber,ber_low,ber_high,frames,frame_errors,per,";
        Assert.StartsWith(Columns, lines[0]);
        Assert.StartsWith("dstfc,dcm,1/2,1,cm1,soft,9,600000,", lines[6]);
    }

    [Fact]
    public void Curves_gather_in_a_file_merge_and_plot()
    {
        const string Sweep = "sweep --length 50 --snr -2:2:2 --frames 40";
        Assert.Equal(3, _scratch.Uwb($"{Sweep} --out a.csv --json").Succeeded().Json.GetProperty("points").GetArrayLength());
        _scratch.Uwb($"{Sweep} --out a.csv --scheme stfc").Succeeded();
        _scratch.Uwb($"{Sweep} --out b.csv --seed 2").Succeeded();
        _scratch.Uwb("sweep --length 50 --snr 2 --frames 39 --out a.csv").Refused("a.csv", "40 frames");
        Assert.Equal(6, _scratch.Uwb("merge a.csv b.csv --out c.csv --json").Succeeded()["rows_written"]);

        Run plot = _scratch.Uwb("plot c.csv --out c.svg --title \"<b>a & b</b>\" --json").Succeeded();
        var curves = plot.Json.GetProperty("curves").EnumerateArray();
        Assert.Equal(["dstfc", "stfc"], curves.Select(curve => curve.GetProperty("label").GetString()));
        Assert.DoesNotContain(XDocument.Load(_scratch["c.svg"]).Descendants(), element => element.Name.LocalName == "b");
        _scratch.Uwb("plot a.csv b.csv --metric per --out c.png").Succeeded();
        Assert.Equal("PNG"u8.ToArray(), File.ReadAllBytes(_scratch["c.png"])[1..4]);
    }

    [Fact]
    public void Without_snr_it_measures_0_to_10_db()
    {
        var points = _scratch.Uwb("sweep --length 50 --frames 1 --json").Succeeded().Json.GetProperty("points").EnumerateArray();
        Assert.Equal(Enumerable.Range(0, 11), points.Select(point => point.GetProperty("snr_db").GetInt32()));
    }

    [Fact]
    public void A_file_that_is_no_sweep_is_left_alone()
    {
        File.WriteAllText(_scratch["notes.csv"], "my,notes\n");
        _scratch.Uwb("sweep --frames 1 --out notes.csv").Refused("notes.csv", "--force");
        Assert.Equal("my,notes\n", File.ReadAllText(_scratch["notes.csv"]));
    }
}
