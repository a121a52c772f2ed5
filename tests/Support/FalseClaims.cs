using Uwb.Sdr.Radio.Streams;

namespace Uwb.Sdr.Tests;

/// <summary>Frames that break off after their headers, and so claim samples that are not theirs.</summary>
internal static class FalseClaims
{
    public static readonly LinkMode Costly = new(Scheme.Sfbc, Modulation.Psk8, CodeRate.OneThird, new() { Antennas = 4, K = 3 });

    /// <summary>So many slots of a frame, on the first of two antennas.</summary>
    public static float[] Stub(LinkMode mode, int length, int slots)
    {
        using Transmitter transmitter = Signals.Send(Signals.Stream(), mode, length, frames: 1);
        return new LimitedSource(transmitter, 165L * slots, default).Collect()[0];
    }

    /// <summary>The parts one after another, then some good frames, as two antennas hear them at 25 dB.</summary>
    public static float[][] Heard(IEnumerable<float[]> parts, int goodFrames)
    {
        float[] good = Signals.Send(Signals.Stream(), new LinkMode(Scheme.Dsiso, DataRate.Mbps320), 200, goodFrames).Collect()[0];
        float[] sent = [.. parts.SelectMany(part => part), .. good];
        var channel = new ChannelSettings { Model = ChannelModel.Awgn, SnrDb = 25 };
        return new ArraySource(Signals.Stream(), sent).Through(channel).Collect();
    }
}
