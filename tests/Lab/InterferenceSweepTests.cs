using System.Text.Json;
using Uwb.Sdr.Lab.Simulation;
using Uwb.Sdr.Lab.Sweeps;

namespace Uwb.Sdr.Tests;

public sealed class InterferenceSweepTests : IDisposable
{
    private readonly Scratch _scratch = new();

    public void Dispose() => _scratch.Dispose();

    [Fact]
    public void Sweeps_over_sir_keep_suppression_on_and_off_apart_and_plot_against_it()
    {
        const string Sweep = "sweep --length 50 --tfc 5 --rx 1 --interferer noise --sir -10:25:40 --frames 20";
        Run run = _scratch.Uwb($"{Sweep} --out a.csv --json").Succeeded();
        _scratch.Uwb($"{Sweep} --out a.csv --interference off").Succeeded();

        // No receiver takes white noise 10 dB above the signal out of one antenna.
        JsonElement[] points = [.. run.Json.GetProperty("points").EnumerateArray()];
        Assert.Equal([-10, 15, 40], points.Select(point => point.GetProperty("sir_db").GetInt32()));
        Assert.Equal((20, 0), (points[0].GetProperty("frame_errors").GetInt32(), points[2].GetProperty("frame_errors").GetInt32()));
        Assert.Equal(6, _scratch.Uwb("merge a.csv a.csv --out b.csv --json").Succeeded()["rows_written"]);
        Assert.Equal(["suppression on", "suppression off"], Labels("b.csv"));
        Assert.Contains("SIR (dB)", File.ReadAllText(_scratch["plot.svg"]));
        Assert.Contains("SIR 15 dB, suppression off", Labels("b.csv --against snr"));
    }

    [Fact]
    public async Task Counts_under_interference_do_not_depend_on_the_threads()
    {
        var channel = new ChannelSettings { Interferers = [Interferer.Parse("narrow:duty=0.5"), Interferer.Parse("impulse")], SirDb = 0 };
        var settings = new SweepSettings(Signals.Default, 50, Signals.Stream(), channel) { Receiver = Lab.ReceiverKind.Full };
        Task<ErrorCounts> Measure(int threads) => new SweepRunner(settings, threads).MeasureAsync(4, default, new(96), null, default);
        ErrorCounts counts = await Measure(1);
        Assert.True(counts.BitErrors > 0);
        Assert.Equal(counts, await Measure(3));
    }

    private string[] Labels(string arguments) =>
    [
        .. _scratch.Uwb($"plot {arguments} --out plot.svg --json").Succeeded().Json.GetProperty("curves").EnumerateArray()
            .Select(curve => curve.GetProperty("label").GetString()),
    ];
}
