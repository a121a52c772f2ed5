namespace Uwb.Sdr.Phy.Format;

internal static class ModulationExtensions
{
    public static int BitsPerTone(this Modulation modulation) => modulation == Modulation.Dcm ? 2 : (int)modulation + 1;

    /// <summary>The tone and plane that take a symbol's bit number <paramref name="bit"/>.</summary>
    public static (int Tone, int Plane) PlaceOf(this Modulation modulation, int bit)
    {
        if (modulation != Modulation.Dcm)
            return Math.DivRem(bit, modulation.BitsPerTone());

        // DCM pair n takes bits g and g + 1 on its real axis and g + 50 and g + 51 on its imaginary axis,
        // where g = 2n for n < 25 and 2n + 50 after: the dstfc paper, step (a) of its review of DCM.
        const int Pairs = Numerology.DataTones / 2;
        int pair = bit / (2 * Pairs) * (Pairs / 2) + bit % Pairs / 2;
        int axis = bit / Pairs % 2;
        return (pair + Pairs * (bit % 2), axis);
    }
}
