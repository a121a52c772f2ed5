using Uwb.Sdr.Phy.Format;
using Uwb.Sdr.Phy.Vectors;

namespace Uwb.Sdr.Phy.SpaceTime;

/// <summary>Holds a differential code's power, since rounding makes a long product of unitary matrices drift.</summary>
internal static class ChainPower
{
    private const int BlocksBetweenRenormalizing = 16;

    /// <summary>Takes each data block once it is written, and now and then gives its slots unit power on every tone.</summary>
    public static void Hold(RowGrid tones, ReadOnlySpan<int> slots, int antennas, int dataBlock)
    {
        if (dataBlock % BlocksBetweenRenormalizing != BlocksBetweenRenormalizing - 1)
            return;

        foreach (int slot in slots)
        {
            for (int i = 0; i < Numerology.DataTones; i += ComplexVector.Count)
            {
                Vector<float> power = new(1e-20f);
                for (int antenna = 0; antenna < antennas; antenna++)
                    power += tones[slot, antenna][i].Power;
                Vector<float> scale = Vector<float>.One / Vector.SquareRoot(power);
                for (int antenna = 0; antenna < antennas; antenna++)
                {
                    ComplexRow row = tones[slot, antenna];
                    row[i] *= scale;
                }
            }
        }
    }
}
