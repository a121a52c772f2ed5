using Uwb.Sdr.Radio.Streams;

namespace Uwb.Sdr.Tests;

/// <summary>A recording shared out among workers against the same recording read in one pass.</summary>
[Trait("Category", "Kernel")]
public sealed class StretchTests : IDisposable
{
    private readonly Scratch _scratch = new();

    public void Dispose() => _scratch.Dispose();

    [Theory]
    [InlineData("ci16_le", 1, 5, 1, 1)]
    [InlineData("ci16_le", 2, 5, 1, 3)]
    [InlineData("ci16_le", 2, 6, 2, 7)]
    [InlineData("ci16_le", 2, 1, 4, 2)]
    [InlineData("ci16_le", 3, 5, 1, 5)]
    [InlineData("ci16_le", 4, 5, 1, 4)]
    [InlineData("ci16_le", 4, 3, 4, 1000)]
    [InlineData("cf32_le", 2, 1, 4, 3)]
    public async Task Where_a_recording_is_cut_into_stretches_changes_nothing(
        string format, int antennas, int tfc, int oversample, int batches)
    {
        StreamInfo stream = Signals.Stream(tfc, oversample);
        int[] lengths = [.. Enumerable.Range(0, 40).Select(i => i % 9 == 4 ? 4095 : 1 + i * i)];
        IEnumerable<OutgoingFrame> sent = lengths.Select((length, i) => Signals.TestFrame(Signals.Default, length, i));
        var channel = new ChannelSettings { ReceiveAntennas = antennas, CarrierOffsetHz = 9e6, ClockOffsetPpm = 20 };
        using (var transmitter = new Transmitter(sent, stream, gapSymbols: 0))
        using (var writer = RecordingWriter.Create(_scratch["rec"], stream with { Channels = antennas }, format))
            await SamplePump.RunAsync(transmitter.Through(channel), writer);

        using RecordingReader whole = RecordingReader.Open(_scratch["rec"]);
        using RecordingReader cut = RecordingReader.Open(_scratch["rec"]);
        List<ReceivedFrame> expected = whole.Receive();
        Assert.NotNull(((ISplittableSource)cut).Split());
        var receiver = new Receiver(cut) { StretchSamples = batches * 2640 * oversample, Workers = 3 };
        List<ReceivedFrame> frames = await receiver.ReadAllAsync().ToListAsync();

        Assert.Equal(Enumerable.Range(0, lengths.Length), frames.Delivered());
        Assert.Equal(expected.Select(frame => frame.SampleStart), frames.Select(frame => frame.SampleStart));
        Assert.Equal(expected.Select(frame => frame.Status), frames.Select(frame => frame.Status));
        Assert.All(expected.Zip(frames), pair => Near.Equal(pair.First.SnrDb, pair.Second.SnrDb, 0.01));
        Assert.Equal(whole.Stored.Length, receiver.Counters.Samples);
    }

    [Theory]
    [InlineData(null, 3.5)]
    [InlineData("tone", 5.0)]
    [InlineData("noise:duty=0.5", 7.0)]
    public async Task Good_and_failed_frames_are_the_same_on_any_number_of_workers_from_a_file_or_a_stream(string interferer, double snrDb)
    {
        Interferer[] interferers = interferer is null ? [] : [Interferer.Parse(interferer)];
        var channel = new ChannelSettings { SnrDb = snrDb, Interferers = interferers, SirDb = -10 };
        using (var writer = RecordingWriter.Create(_scratch["rec"], Signals.Stream(), "cf32_le"))
            await SamplePump.RunAsync(Signals.Send(Signals.Stream(), Signals.Default, 1024, 40, gap: 0).Through(channel), writer);

        async Task<List<(long, FrameStatus, double)>> Receive(int workers, bool asStream)
        {
            using var recording = RecordingReader.Open(_scratch["rec"]);
            ISampleSource source = asStream ? new TappedSource(recording, _ => { }) : recording;
            var receiver = new Receiver(source) { StretchSamples = 105_600, Workers = workers };
            return await receiver.ReadAllAsync().Select(frame => (frame.SampleStart, frame.Status, frame.SnrDb)).ToListAsync();
        }

        List<(long, FrameStatus Status, double)> expected = await Receive(workers: 1, asStream: false);
        Assert.InRange(expected.Count(frame => frame.Status == FrameStatus.Ok), 5, 39);
        Assert.Equal(expected, await Receive(workers: 16, asStream: false));
        Assert.Equal(expected, await Receive(workers: 2, asStream: true));
        Assert.Equal(expected, await Receive(workers: 16, asStream: true));
    }
}
