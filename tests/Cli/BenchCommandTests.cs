namespace Uwb.Sdr.Tests;

public sealed class BenchCommandTests : IDisposable
{
    private readonly Scratch _scratch = new();

    public void Dispose() => _scratch.Dispose();

    [Fact]
    public void Bench_decodes_what_it_times()
    {
        Run run = _scratch.Uwb("bench --seconds 0.05 --json").Succeeded();
        Assert.InRange(run["frames_ok"], 100, long.MaxValue);
        Assert.Equal(run["frames_detected"], run["frames_ok"]);
    }
}
