using Uwb.Sdr.Phy.Format;
using Uwb.Sdr.Phy.Vectors;

namespace Uwb.Sdr.Phy.Mapping;

/// <summary>The points of <see cref="Mapper"/> as tables by label, for the decoders that search. Bit b of a label is plane b.</summary>
internal static class Constellation
{
    private static readonly Complex[][] Tables = [.. Enum.GetValues<Modulation>().Select(Build)];

    /// <summary>For DCM: the 16 points of the lower tone, then those of the upper. Bits 2 and 3 are the upper tone's planes.</summary>
    public static Complex[] Points(Modulation modulation) => Tables[(int)modulation];

    /// <summary>The label that the signs of a point's soft bits spell.</summary>
    public static int Label(SoftGrid bits, int point)
    {
        int label = 0;
        for (int plane = 0; plane < bits.Planes; plane++)
            label |= (bits.Bit(point, plane) > 0 ? 1 : 0) << plane;
        return label;
    }

    private static Complex[] Build(Modulation modulation) =>
    [
        .. Enumerable.Range(0, modulation == Modulation.Dcm ? 32 : 1 << modulation.BitsPerTone()).Select(label =>
        {
            Vector<float> X(int bit) => new(2 * (label >> bit & 1) - 1);
            ComplexVector point = modulation != Modulation.Dcm ? Mapper.Point(modulation, X(0), X(1), X(2), X(3))
                : label < 16 ? Mapper.DcmLower(new(X(0), X(1)), new(X(2), X(3))) : Mapper.DcmUpper(new(X(0), X(1)), new(X(2), X(3)));
            return new Complex(point.Re[0], point.Im[0]);
        }),
    ];
}
