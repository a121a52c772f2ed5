using Uwb.Sdr.Phy.Format;

namespace Uwb.Sdr.Tests;

[Trait("Category", "Kernel")]
public class FrequencyPlanTests
{
    // ECMA-368's pilot, guard and data tones.
    [Fact]
    public void Tones_are_where_the_standard_puts_them()
    {
        float[] pilots = [-55, -45, -35, -25, -15, -5, 5, 15, 25, 35, 45, 55];
        Assert.Equal(pilots, ToneMap.Tones[112..124]);
        Assert.Equal([-61, -60, -59, -58, -57, 57, 58, 59, 60, 61], ToneMap.Tones[100..110]);
        Assert.Equal(Enumerable.Range(-56, 113).Select(tone => (float)tone).Except([0, .. pilots]), ToneMap.Tones[..100]);
    }

    // ECMA-368 centres band n on 2904 + 528·n MHz.
    [Theory]
    [InlineData(1, 1, 3960e6)]
    [InlineData(1, 5, 3432e6)]
    [InlineData(4, 7, 9240e6)]
    [InlineData(5, 6, 10296e6)]
    [InlineData(6, 2, 8184e6)]
    public void A_stream_is_centred_on_its_band(int group, int tfc, double hertz) =>
        Assert.Equal(hertz, BandPlan.StreamCenterHz(group, new Waveform(tfc)));

    [Fact]
    public void Group_five_allows_only_the_codes_within_its_two_bands()
    {
        static bool IsAllowed(int tfc) => Record.Exception(() => BandPlan.StreamCenterHz(5, new Waveform(tfc))) is null;
        Assert.Equal([5, 6, 8], Enumerable.Range(1, 10).Where(IsAllowed));
    }
}
