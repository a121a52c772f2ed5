using Uwb.Sdr.Pipeline.Stages;
using Uwb.Sdr.Radio.Streams;

namespace Uwb.Sdr.Tests;

public class PipelineTests
{
    private static readonly StreamInfo Fixed = Signals.Stream();
    private static readonly TimeSpan Patience = TimeSpan.FromMinutes(1);

    [Theory]
    [InlineData(1)]
    [InlineData(5)]
    public async Task Frames_of_very_different_cost_come_out_in_order(int workers)
    {
        var slow = new LinkMode(Scheme.Dstfc, DataRate.Mbps53);
        OutgoingFrame Frame(int i) => i % 7 == 0 ? Signals.TestFrame(slow, 3000, i) : Signals.TestFrame(Signals.Default, 5, i);
        using var transmitter = new Transmitter(Enumerable.Range(0, 200).Select(Frame), Fixed, gapSymbols: 0);
        using var radio = new EmulatedRadio(Fixed, new ChannelSettings());
        Task sending = SamplePump.RunAsync(transmitter, radio);
        var receiver = new Receiver(radio) { Workers = workers };
        Assert.Equal(Enumerable.Range(0, 200), (await receiver.ReadAllAsync().ToListAsync()).Delivered());
        await sending;
        Assert.Equal((200, 200, 200), (receiver.Counters.FramesDetected, receiver.Counters.HeadersOk, receiver.Counters.FramesOk));
        Assert.InRange(receiver.Counters.Samples - transmitter.Samples, 0, 100);
    }

    [Fact]
    public async Task A_consumer_that_stops_holds_the_source_back_and_leaving_ends_every_thread()
    {
        using Transmitter endless = Signals.Send(Fixed, Signals.Default, 10, long.MaxValue);
        Thread reader = null;
        var receiver = new Receiver(new TappedSource(endless, _ => reader = Thread.CurrentThread)) { Workers = 2 };
        await using (IAsyncEnumerator<ReceivedFrame> frames = receiver.ReadAllAsync().GetAsyncEnumerator())
        {
            Assert.True(await frames.MoveNextAsync());
            long sent = -1;
            while (sent != endless.FramesSent)
            {
                sent = endless.FramesSent;
                Assert.InRange(sent, 1, 600);
                await Task.Delay(200);
            }
        }

        Assert.True(reader.Join(Patience));
    }

    [Fact]
    public async Task Cancelling_ends_a_run_that_is_waiting_for_samples()
    {
        using var radio = new EmulatedRadio(Fixed, new ChannelSettings());
        using var cancellation = new CancellationTokenSource(50);
        await Assert.ThrowsAnyAsync<OperationCanceledException>(() =>
            new Receiver(radio).ReadAllAsync(cancellation.Token).ToListAsync().AsTask().WaitAsync(Patience));
    }

    [Fact]
    public async Task A_fault_in_the_source_ends_the_run_after_the_frames_before_it()
    {
        using Transmitter transmitter = Signals.Send(Fixed, Signals.Default, 100, 50);
        var cause = new IOException("unplugged");
        var source = new TappedSource(transmitter, _ =>
        {
            if (transmitter.FramesSent > 20)
                throw cause;
        });
        var frames = new List<ReceivedFrame>();
        Assert.Same(cause, await Assert.ThrowsAsync<IOException>(async () =>
        {
            await foreach (ReceivedFrame frame in new Receiver(source).ReadAllAsync())
                frames.Add(frame);
        }));
        Assert.Equal(Enumerable.Range(0, 20), frames.Delivered());
    }

    [Fact]
    public async Task A_fault_in_a_sink_ends_an_endless_run_and_the_sink_is_still_completed()
    {
        var sink = new Sink(_ => throw new IOException("disk full"));
        var endless = new Silence(Fixed, long.MaxValue);
        IOException error = await Assert.ThrowsAsync<IOException>(() => SamplePump.RunAsync(endless, sink).WaitAsync(Patience));
        Assert.Equal(("disk full", 1), (error.Message, sink.Completions));
    }

    [Fact]
    public async Task A_fault_in_a_middle_stage_wakes_the_stages_on_both_sides()
    {
        await using var stages = new StageGroup(default);
        Handoff<string> before = new(1, stages.Token);
        Handoff<string> after = new(1, stages.Token);
        stages.Start("first", () => Array.ForEach(["a", "b", "c", "d"], before.Put), before.Complete);
        stages.Start("middle", () => throw new ArithmeticException(before.Take()), () => { });
        stages.Start("last", () => after.Take(), () => { });
        Assert.Equal("a", (await Assert.ThrowsAsync<ArithmeticException>(() => stages.CompletionAsync().WaitAsync(Patience))).Message);
    }

    [Fact]
    public async Task Once_running_no_stage_allocates_for_a_block()
    {
        var channel = new ChannelSettings { Static = true, DopplerHz = 1000, ClockOffsetPpm = 10, CarrierOffsetHz = 1e6 };
        using var radio = new EmulatedRadio(Fixed, channel);
        AllocationMeter sending = new();
        AllocationMeter writing = new();
        AllocationMeter receiving = new();
        var sink = new Sink(block =>
        {
            writing.Tick(block);
            radio.Write(block, default);
        });
        var source = new TappedSource(Signals.Send(Fixed, Signals.Default, 1024, 400), sending.Tick);
        Task pump = SamplePump.RunAsync(source, sink).ContinueWith(_ => radio.Complete(), TaskScheduler.Default);
        Assert.Equal(400, await new Receiver(new TappedSource(radio, receiving.Tick)).ReadAllAsync().CountAsync());
        await pump;

        // A new stretch allocates, and so does a page while the pool is still growing: at most one block in six.
        Assert.All([sending, writing, receiving], meter => Assert.InRange(meter.AllocatingShare, 0, 0.2));
    }

    private sealed class AllocationMeter
    {
        private long _blocks;
        private long _allocating;
        private long _bytes;

        public double AllocatingShare => (double)_allocating / _blocks;

        public void Tick(SampleBlock _)
        {
            long bytes = GC.GetAllocatedBytesForCurrentThread();
            _blocks++;
            _allocating += bytes > _bytes ? 1 : 0;
            _bytes = bytes;
        }
    }

    private sealed class Sink(Action<SampleBlock> write) : ISampleSink
    {
        public int Completions { get; private set; }

        public void Write(SampleBlock block, CancellationToken cancellationToken) => write(block);

        public void Complete() => Completions++;
    }
}
