using Uwb.Sdr.Phy.Format;
using Uwb.Sdr.Phy.Vectors;

namespace Uwb.Sdr.Phy.Mapping;

/// <summary>The points of <see cref="Mapper"/> as tables by label, for the decoders that search. Bit b of a label is plane b.</summary>
internal static class Constellation
{
    private const int DcmLabels = 16;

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

    private static Complex[] Build(Modulation modulation)
    {
        int count = modulation == Modulation.Dcm ? 2 * DcmLabels : 1 << modulation.BitsPerTone();
        return [.. Enumerable.Range(0, count).Select(label => Map(modulation, label)).Select(z => new Complex(z.Re[0], z.Im[0]))];
    }

    private static ComplexVector Map(Modulation modulation, int label)
    {
        Vector<float> Sign(int bit) => new(2 * ((label >> bit) & 1) - 1);
        if (modulation != Modulation.Dcm)
            return Mapper.Point(modulation, Sign(0), Sign(1), Sign(2), Sign(3));

        var x0 = new ComplexVector(Sign(0), Sign(1));
        var x1 = new ComplexVector(Sign(2), Sign(3));
        return label < DcmLabels ? Mapper.DcmLower(x0, x1) : Mapper.DcmUpper(x0, x1);
    }
}
