namespace Uwb.Sdr.Phy.Receiving;

/// <summary>How a power comes and goes.</summary>
/// <param name="Level">Its mean while it is on.</param>
/// <param name="Duty">The share of the time for which it is on.</param>
internal readonly record struct BurstShape(double Level, double Duty)
{
    // It is on while within 6 dB of the level at which its energy arrives, Σp²/Σp.
    private const double OnShare = 0.25;

    public double Mean => Level * Duty;

    /// <summary>Measures a run of powers.</summary>
    /// <param name="powers">At even steps of time, with the noise already subtracted.</param>
    /// <param name="maxDip">A dip of up to so many steps is the fading of narrow noise, not a pause.</param>
    /// <param name="least">No power below this is on.</param>
    public static BurstShape Of(ReadOnlySpan<double> powers, int maxDip, double least = 0)
    {
        double sum = 0;
        double squares = 0;
        foreach (double power in powers)
        {
            sum += Math.Max(power, 0);
            squares += Math.Max(power, 0) * power;
        }

        double threshold = Math.Max(OnShare * squares / sum, least);

        // Over the steps that are on, and over those since the last that passed the threshold.
        double energy = 0;
        int on = 0;
        double dipEnergy = 0;
        int dip = maxDip + 1;
        foreach (double power in powers)
        {
            dip++;
            dipEnergy += power;
            if (power > threshold)
            {
                bool continues = dip <= maxDip + 1;
                on += continues ? dip : 1;
                energy += continues ? dipEnergy : power;
                dip = 0;
                dipEnergy = 0;
            }
        }

        return on == 0 ? default : new BurstShape(energy / on, (double)on / powers.Length);
    }

    public static BurstShape Louder(BurstShape a, BurstShape b) => b.Level > a.Level ? b : a;
}
