using MathNet.Numerics.Distributions;

namespace Uwb.Sdr.Lab.Simulation;

/// <summary>What became of one frame.</summary>
internal readonly record struct FrameOutcome(int Bits, int BitErrors, bool Failed);

/// <summary>The errors at one point. The sum of each frame's squared bit errors says how bursty they were.</summary>
internal readonly record struct ErrorCounts(long Frames, long FrameErrors, long Bits, long BitErrors, long SquaredBitErrors)
{
    // On each side of a 95% interval.
    private const double Tail = 0.025;

    // With both parameters above this, the beta distribution is taken as normal.
    private const double NormalAbove = 1e5;

    public double Ber => (double)BitErrors / Bits;

    public double Per => (double)FrameErrors / Frames;

    /// <summary>The exact 95% interval of Clopper and Pearson.</summary>
    public (double Low, double High) PerInterval => Interval(FrameErrors, Frames);

    /// <summary>
    /// The 95% interval with the frame as the unit: Clopper and Pearson's, for the number of independent bits that would
    /// scatter as much as the frames did. With no error seen, a failed frame is taken to have half its bits wrong.
    /// </summary>
    public (double Low, double High) BerInterval
    {
        get
        {
            if (BitErrors == 0)
                return (0, PerInterval.High / 2);
            double frameBits = (double)Bits / Frames;
            double squaredFrameBers = SquaredBitErrors / (frameBits * frameBits);
            double variance = Frames > 1 ? (squaredFrameBers - Frames * Ber * Ber) / (Frames - 1) / Frames : Ber * (1 - Ber);
            double trials = variance > 0 ? Math.Clamp(Ber * (1 - Ber) / variance, 1, Bits) : Frames;
            return Interval(Ber * trials, trials);
        }
    }

    public static ErrorCounts operator +(ErrorCounts a, ErrorCounts b) => new(
        a.Frames + b.Frames,
        a.FrameErrors + b.FrameErrors,
        a.Bits + b.Bits,
        a.BitErrors + b.BitErrors,
        a.SquaredBitErrors + b.SquaredBitErrors);

    public static ErrorCounts operator +(ErrorCounts counts, FrameOutcome frame) =>
        counts + new ErrorCounts(1, frame.Failed ? 1 : 0, frame.Bits, frame.BitErrors, (long)frame.BitErrors * frame.BitErrors);

    private static (double Low, double High) Interval(double errors, double trials)
    {
        double low = errors > 0 ? Quantile(errors, trials - errors + 1, Tail) : 0;
        double high = errors < trials ? Quantile(errors + 1, trials - errors, 1 - Tail) : 1;
        return (low, high);
    }

    // The beta distribution's quantile, by bisection on a logarithmic scale so that tiny rates keep their digits.
    private static double Quantile(double a, double b, double probability)
    {
        if (Math.Min(a, b) > NormalAbove)
            return Normal.InvCDF(a / (a + b), Math.Sqrt(a * b / (a + b + 1)) / (a + b), probability);
        double logLow = -60;
        double logHigh = 0;
        for (int i = 0; i < 40; i++)
        {
            double middle = (logLow + logHigh) / 2;
            if (Beta.CDF(a, b, Math.Exp(middle)) < probability)
                logLow = middle;
            else
                logHigh = middle;
        }

        return Math.Exp(logHigh);
    }
}
