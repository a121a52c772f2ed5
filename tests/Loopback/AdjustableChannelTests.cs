using Uwb.Sdr.Loopback.Emulator;

namespace Uwb.Sdr.Tests;

public class AdjustableChannelTests
{
    [Theory]
    [InlineData(0ul, true)]
    [InlineData(1ul, true)]
    [InlineData(0ul, false)]
    public void Only_a_static_channel_keeps_its_paths_when_the_snr_changes(ulong stream, bool isStatic)
    {
        double snrDb = 40;
        using Transmitter transmitter = Signals.Send(Signals.Stream(), Signals.Default, 100, frames: 4);
        ChannelSettings NextSettings()
        {
            snrDb += 0.01;
            return new ChannelSettings { Static = isStatic, SnrDb = snrDb };
        }

        var air = new AdjustableChannel(transmitter, NextSettings, stream);
        List<ReceivedFrame> frames = air.Receive(new() { KeepsDetail = true });

        Assert.Equal([0, 1, 2, 3], frames.Delivered());
        double[][] gains = [.. frames.Select(frame => frame.Detail.Channel[0].Gains.Select(gain => gain.Magnitude).ToArray())];
        double meanChange = gains[0].Zip(gains[3], (first, last) => Math.Abs(first - last)).Average();
        Assert.Equal(isStatic, meanChange < 0.1 * gains[0].Average());
    }

    [Theory]
    [InlineData(0ul)]
    [InlineData(1ul)]
    public void Each_direction_is_delayed(ulong stream)
    {
        var settings = new ChannelSettings { Model = ChannelModel.Awgn, DelaySamples = 5000 };
        using Transmitter transmitter = Signals.Send(Signals.Stream(), Signals.Default, 100, frames: 1);
        Assert.InRange(Assert.Single(new AdjustableChannel(transmitter, () => settings, stream).Receive()).SampleStart, 4980, 5020);
    }
}
