using Uwb.Sdr.Radio.Soapy;

namespace Uwb.Sdr.Tests;

/// <summary>The loop that follows a radio's clock, on made-up time.</summary>
public class ClockDriftTests
{
    private const double Rate = 1e6;

    [Theory]
    [InlineData(100)]
    [InlineData(-100)]
    public void The_radios_clock_is_followed_through_jitter_stalls_and_uncounted_losses(double ppm)
    {
        var drift = new ClockDrift(Rate);
        var random = new Random(1);
        const int Reads = 300_000;
        const int Block = 2000;
        double arrival = 0;
        for (long read = 1; read <= Reads; read++)
        {
            double jitter = 1e-4 - 3e-4 * Math.Log(1 - random.NextDouble());
            double stall = read % 7001 == 0 ? 0.05 : 0;
            double sampledAt = 500 + read * Block / (Rate * (1 + 1e-6 * ppm));
            arrival = Math.Max(arrival, sampledAt + (jitter + stall));
            bool isLost = read % 50_000 < 8;
            if (!isLost)
                drift.Observe(Block, arrival);
        }

        // Ten minutes make 60 ms, which is more than a link's whole lead.
        Near.Equal(1e-6 * ppm * Reads * Block / Rate, drift.Seconds, 1e-3);
    }
}
