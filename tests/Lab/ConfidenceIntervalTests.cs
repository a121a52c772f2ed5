using Uwb.Sdr.Lab.Simulation;

namespace Uwb.Sdr.Tests;

public class ConfidenceIntervalTests
{
    // The Clopper–Pearson interval at 95%.
    [Theory]
    [InlineData(0, 10, 0, 0.30850)]
    [InlineData(5, 100, 0.016432, 0.11283)]
    [InlineData(10, 10, 0.69150, 1)]
    [InlineData(1, 1_000_000_000, 2.5318e-11, 5.5716e-9)]
    public void Frame_loss_has_the_tabulated_exact_interval(long errors, long frames, double low, double high)
    {
        (double actualLow, double actualHigh) = new ErrorCounts(frames, errors, frames, errors, errors).PerInterval;
        Near.Relative(low, actualLow, 1e-3);
        Near.Relative(high, actualHigh, 1e-3);
    }

    [Fact]
    public void The_interval_of_bursty_bit_errors_holds_the_truth_about_95_times_in_100()
    {
        // A tenth of the frames fail, with 1 to 199 of their 8000 bits wrong. Counting bits as independent would hold it 1 time in 7.
        const double Truth = 0.1 * 100 / 8000;
        var random = new Random(1);
        int covered = 0;
        for (int run = 0; run < 1000; run++)
        {
            ErrorCounts counts = default;
            for (int frame = 0; frame < 200; frame++)
            {
                int errors = random.NextDouble() < 0.1 ? random.Next(1, 200) : 0;
                counts += new FrameOutcome(8000, errors, errors > 0);
            }

            if (counts.BerInterval.Low <= Truth && Truth <= counts.BerInterval.High)
                covered++;
        }

        Assert.InRange(covered, 935, 985);
    }
}
