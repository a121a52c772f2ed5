namespace Uwb.Sdr.Tests;

public class DecisionFeedbackTests
{
    // A separate floating-point model gives a BER of 2e-4 with memory 2 and under 1e-5 with memory 3,
    // for Bd·T = 0.01 held over each block, at 40 dB.
    [Theory]
    [InlineData(2, 1.4e-4, 2.8e-4)]
    [InlineData(3, 0, 1e-5)]
    public void Decision_feedback_removes_the_floor_of_fast_fading(int memory, double least, double most)
    {
        var mode = new LinkMode(Scheme.Dstfc, Modulation.Qpsk, CodeRate.None);
        var link = new ToneLink(mode, 4095, 1, 1e-4, options: new() { Memory = memory }) { DopplerPerSlot = 0.01 };
        double ber = Enumerable.Range(0, 60).Average(_ =>
        {
            Complex[,] fading = JakesFading(link.Random, channels: 200, blocks: link.Layout.Slots / 2, dopplerPerBlock: 0.02);
            link.Gain = (slot, transmit, _, tone) => fading[100 * transmit + tone, slot / 2];
            return link.Run();
        });
        Assert.InRange(ber, least, most);
    }

    // Each channel is a sum of rays that arrive from evenly spaced angles.
    private static Complex[,] JakesFading(Random random, int channels, int blocks, double dopplerPerBlock)
    {
        const int Rays = 12;
        var fading = new Complex[channels, blocks];
        for (int channel = 0; channel < channels; channel++)
        {
            for (int ray = 0; ray < Rays; ray++)
            {
                Complex gain = random.Gaussian() / Math.Sqrt(Rays);
                Complex step = Signals.Phasor(dopplerPerBlock * Math.Cos(Math.PI * (ray + 0.5) / Rays));
                for (int block = 0; block < blocks; block++)
                {
                    gain *= step;
                    fading[channel, block] += gain;
                }
            }
        }

        return fading;
    }
}
