namespace Uwb.Sdr.Tests;

/// <summary>A recording shared out among workers against the same recording read in one pass.</summary>
[Trait("Category", "Kernel")]
public sealed class SegmentTests : IDisposable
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
    public async Task Where_a_recording_is_cut_into_stretches_changes_nothing(string format, int antennas, int tfc, int oversample, int batches)
    {
        StreamInfo stream = Signals.Stream(tfc, oversample);
        int[] lengths = [.. Enumerable.Range(0, 40).Select(i => i % 9 == 4 ? 4095 : 1 + i * i)];
        using (var transmitter = new Transmitter(lengths.Select((length, i) => new OutgoingFrame(new FrameHeader(Signals.Default, length, (uint)i), Signals.TestData(i, length))), stream, 0))
        using (var writer = RecordingWriter.Create(_scratch["rec"], stream with { Channels = antennas }, format))
            await SamplePump.RunAsync(transmitter.Through(new ChannelSettings { ReceiveAntennas = antennas, CarrierOffsetHz = 9e6, ClockOffsetPpm = 20 }), writer);

        using RecordingReader whole = RecordingReader.Open(_scratch["rec"]), cut = RecordingReader.Open(_scratch["rec"]);
        List<ReceivedFrame> expected = whole.Receive();
        Assert.NotNull(((ISplittableSource)cut).Split());
        var receiver = new Receiver(cut) { StretchSamples = batches * 2640 * oversample, Workers = 3 };
        List<ReceivedFrame> frames = await receiver.ReadAllAsync().ToListAsync();

        Assert.Equal(Enumerable.Range(0, lengths.Length), frames.Delivered());
        Assert.Equal(expected.Select(frame => (frame.SampleStart, frame.Status, frame.SnrDb)), frames.Select(frame => (frame.SampleStart, frame.Status, frame.SnrDb)));
        Assert.Equal(whole.Stored.Length, receiver.Counters.Samples);
    }
}
