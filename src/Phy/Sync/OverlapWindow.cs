namespace Uwb.Sdr.Phy;

/// <summary>
/// Places the overlap-add window. Each sample added to it brings one sample of noise, and saves the interference and loss
/// from the share F of the channel's energy that lies beyond it. That pays while F > 1/(2 + SNR), so the window spans
/// the delay profile between that quantile from each end.
/// </summary>
internal static class OverlapWindow
{
    private const int Period = 64;
    private const int Cluster = 12;

    // A channel's energy trails its strongest cluster by more than it leads it.
    private const int BeforeCluster = 16;

    /// <summary>The delay at which the window starts, and the samples of padding to fold back.</summary>
    /// <param name="profile">Power against delay, modulo 64.</param>
    /// <param name="tapNoise">The noise in each element of the profile.</param>
    /// <param name="roughDelay">The channel's delay to within 32 samples.</param>
    /// <param name="snr">The signal-to-noise ratio on a tone.</param>
    public static (int First, int Fold) Choose(ReadOnlySpan<float> profile, double tapNoise, int roughDelay, double snr)
    {
        int origin = StrongestCluster(profile, roughDelay) - BeforeCluster;
        Span<double> energy = stackalloc double[Period];
        double total = 0;
        for (int i = 0; i < Period; i++)
            total += energy[i] = profile[(origin + i) & (Period - 1)] - tapNoise;

        // Trim whichever end holds less, until both would pass the quantile and the rest fits the padding.
        double allowed = total * Math.Max(1 / (2 + snr) * 0.8, 1e-3), head = 0, tail = 0;
        int first = 0, last = Period - 1;
        while (first < last)
        {
            double nextHead = head + energy[first], nextTail = tail + energy[last];
            if (Math.Min(nextHead, nextTail) > allowed && last - first <= Numerology.ZeroPad)
                break;
            if (nextHead < nextTail)
                (head, first) = (nextHead, first + 1);
            else
                (tail, last) = (nextTail, last - 1);
        }

        return (origin + first, last - first);
    }

    private static int StrongestCluster(ReadOnlySpan<float> profile, int roughDelay)
    {
        int first = roughDelay - Period / 2 - Cluster / 2, best = first;
        double sum = 0, most = 0;
        for (int start = first + 1; start < first + Period; start++)
        {
            sum += profile[(start + Cluster - 1) & (Period - 1)] - profile[(start - 1) & (Period - 1)];
            if (sum > most)
                (most, best) = (sum, start);
        }

        return best;
    }
}
