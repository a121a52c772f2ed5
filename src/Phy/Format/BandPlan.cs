namespace Uwb.Sdr.Phy.Format;

/// <summary>The standard's fourteen bands and six band groups.</summary>
internal static class BandPlan
{
    private const double BandZeroHz = 2904e6;

    private static readonly int[] FirstBands = [1, 4, 7, 10, 13, 9];

    /// <summary>The centre of band 0, 1 or 2 of a group. The standard's band n lies at 2904 + 528·n MHz.</summary>
    public static double BandCenterHz(int group, int band) =>
        BandZeroHz + Numerology.StandardBandRateHz * (FirstBands[group - 1] + band);

    /// <summary>The centre of the stream: the group's middle band when hopping, else the one band in use.</summary>
    /// <exception cref="ArgumentException">The group does not exist, or lacks a band that the TFC visits.</exception>
    public static double StreamCenterHz(int group, Waveform waveform)
    {
        if (group is < 1 or > 6)
            throw new ArgumentException($"Band group {group} does not exist; use 1 to 6.");
        if (group == 5 && waveform.Visits(2))
            throw new ArgumentException($"Band group 5 has two bands, so it allows TFC 5, 6 or 8, not TFC {waveform.Tfc}.");
        return BandCenterHz(group, waveform.Hops ? 1 : waveform.Band(0));
    }
}
