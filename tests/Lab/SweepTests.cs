using Uwb.Sdr.Lab;
using Uwb.Sdr.Lab.Simulation;
using Uwb.Sdr.Lab.Sweeps;

namespace Uwb.Sdr.Tests;

public sealed class SweepTests : IDisposable
{
    private static readonly SweepSettings Curve = new(Signals.Default, 100, Signals.Stream(), new ChannelSettings());

    private readonly Scratch _scratch = new();

    public void Dispose() => _scratch.Dispose();

    [Theory]
    [InlineData(false)]
    [InlineData(true)]
    public async Task Counts_depend_neither_on_threads_nor_on_where_a_run_was_stopped(bool full)
    {
        SweepSettings settings = Curve with { Receiver = full ? ReceiverKind.Full : ReceiverKind.Ideal, Decoder = new() { Memory = 3 } };
        Task<ErrorCounts> Measure(int threads, ErrorCounts start, StopRule rule) =>
            new SweepRunner(settings, threads).MeasureAsync(2.5, start, rule, null, default);
        ErrorCounts whole = await Measure(1, default, new StopRule(1000, 50));
        Assert.Equal(50, whole.FrameErrors);
        Assert.Equal(whole, await Measure(5, default, new StopRule(1000, 50)));
        Assert.Equal(whole, await Measure(3, default, new StopRule(whole.Frames)));
        Assert.Equal(whole, await Measure(2, await Measure(2, default, new StopRule(21)), new StopRule(1000, 50)));
    }

    [Fact]
    public async Task A_sweep_from_code_counts_what_the_command_does_and_refuses_what_it_refuses()
    {
        SweepPoint point = await new Sweep(Signals.Default, new() { Seed = 3 }) { Length = 100 }.MeasureAsync(2, maxFrames: 50);
        Run run = _scratch.Uwb("sweep --length 100 --seed 3 --snr 2 --frames 50 --json").Succeeded();
        System.Text.Json.JsonElement printed = run.Json.GetProperty("points")[0];
        Assert.Equal(printed.GetProperty("bit_errors").GetInt64(), point.BitErrors);
        Assert.Equal(printed.GetProperty("frame_errors").GetInt64(), point.FrameErrors);

        static Task Refused(Func<Sweep> sweep) => Assert.ThrowsAsync<ArgumentException>(() => sweep().MeasureAsync(2));
        await Refused(() => new Sweep(Signals.Default, new() { ClockOffsetPpm = 1 }));
        await Refused(() => new Sweep(Signals.Default, new()) { Decoder = new() { HardDecisions = true, Iterative = true } });
        await Refused(() => new Sweep(new LinkMode(Scheme.Blast, DataRate.Mbps320), new() { ReceiveAntennas = 1 }));
    }
}
