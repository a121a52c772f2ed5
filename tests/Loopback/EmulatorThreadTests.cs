namespace Uwb.Sdr.Tests;

[Trait("Category", "Kernel")]
public class EmulatorThreadTests
{
    [Theory]
    [InlineData(ChannelModel.Cm4, 0)]
    [InlineData(ChannelModel.Cm1, 9000)]
    public void The_number_of_cores_changes_no_sample(ChannelModel model, double dopplerHz)
    {
        var settings = new ChannelSettings
        {
            Model = model,
            DopplerHz = dopplerHz,
            ClockOffsetPpm = 30,
            CarrierOffsetHz = 1e7,
            Interferers = [Interferer.Parse("impulse"), Interferer.Parse("narrow")],
        };
        float[] Output(int cores) =>
            new EmulatedChannel(Signals.Send(Signals.Stream(1), Signals.Default, 100, 6), settings, cores).Collect()[1];
        float[] alone = Output(1);
        Assert.True(alone.AsSpan().SequenceEqual(Output(2)));
        Assert.True(alone.AsSpan().SequenceEqual(Output(16)));
    }

    [Fact]
    public void A_fault_in_a_source_that_is_read_ahead_comes_after_its_good_samples()
    {
        int reads = 0;
        int NextSize() => ++reads <= 3 ? 1000 : throw new IOException("gone");
        var source = new ArraySource(Signals.Stream(), new float[20_000]) { NextSize = NextSize };
        var channel = new EmulatedChannel(source, new ChannelSettings(), cores: 4);
        var block = new SampleBlock(2);
        for (int i = 0; i < 3; i++)
            Assert.True(channel.Read(block, default));
        Assert.Equal("gone", Assert.Throws<IOException>(() => channel.Read(block, default)).Message);
        Assert.Equal(4, reads);
    }
}
