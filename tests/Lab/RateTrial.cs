using Uwb.Sdr.Lab.Live;
using Uwb.Sdr.Phy.Format;
using Uwb.Sdr.Pipeline.Link;

namespace Uwb.Sdr.Tests;

/// <summary>An emulated link that always has data to send, in one setting. Goodput is in Mbit/s of time on air.</summary>
internal sealed record RateTrial(Scheme Scheme, ChannelSettings Channel, int Length = 1024, Fec Fec = Fec.Convolutional)
{
    /// <summary>Long enough for 70 to 370 frames of 1024 bytes.</summary>
    public const double StepSeconds = 0.012;

    public LinkMode[] Rates => RateLadder.For(new LinkMode(Scheme, Modulation.Qpsk, CodeRate.Half).WithFec(Fec), adapts: true);

    /// <summary>The most that any one rate delivers at an SNR.</summary>
    public double BestFixedGoodput(double snrDb)
    {
        double best = 0;
        foreach (LinkMode mode in Enumerable.Reverse(Rates))
        {
            // A short look passes over the rates that deliver nothing.
            if (LosslessGoodput(mode) > best && Goodputs([mode], [snrDb], StepSeconds / 6)[0] > 0)
                best = Math.Max(best, Goodputs([mode], [snrDb])[0]);
        }

        return best;
    }

    /// <summary>The goodput in each step of one run, in which the link may choose among the modes.</summary>
    public double[] Goodputs(LinkMode[] modes, double[] snrsDb, double stepSeconds = StepSeconds)
    {
        ChannelSettings channel = Channel with { SnrDb = snrsDb[0] };
        var settings = new LinkSettings(1, 2, new Waveform(5), modes) { SegmentLength = Length };
        StreamInfo stream = Signals.Stream(channels: modes[0].TransmitAntennas);
        using var link = new EmulatedLink(settings, stream, () => channel, new DecoderOptions(), (_ => { }, _ => { }));
        double[] goodputs = new double[snrsDb.Length];
        for (int step = 0; step < snrsDb.Length; step++)
        {
            while (link.Near.Offer(new byte[1472]))
            {
            }

            channel = channel with { SnrDb = snrsDb[step] };
            long before = link.Far.Counters.BytesDelivered;
            while (link.AirSeconds < (step + 1) * stepSeconds)
                link.Skip(link.Step() ? 0 : 1e-4);
            goodputs[step] = 8e-6 * (link.Far.Counters.BytesDelivered - before) / stepSeconds;
        }

        return goodputs;
    }

    private double LosslessGoodput(LinkMode mode)
    {
        int slots = mode.Layout(Length, new Waveform(5)).Slots + Transmitter.DefaultGapSymbols;
        return 8e-6 * Length * Numerology.StandardBandRateHz / (slots * Numerology.SlotSamples);
    }
}
