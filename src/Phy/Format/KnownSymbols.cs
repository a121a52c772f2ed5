using Uwb.Sdr.Phy.Vectors;

namespace Uwb.Sdr.Phy.Format;

/// <summary>
/// The pseudo-random QPSK point of each slot and tone, from which the preamble, pilots, guards, training and start blocks
/// are made. Equal phases on all tones would be an impulse in time.
/// </summary>
internal static class KnownSymbols
{
    private const int PeriodSlots = 127;

    // The scrambler's first outputs are mostly zeros.
    private const int FirstBit = 8192;

    private static readonly RowGrid Rows = Build();

    /// <summary>The points of one slot, in lane order.</summary>
    public static ComplexRow Row(int slot) => Rows[slot % PeriodSlots];

    private static RowGrid Build()
    {
        var rows = new RowGrid(PeriodSlots);
        for (int slot = 0; slot < PeriodSlots; slot++)
        {
            foreach (int lane in ToneMap.UsedLanes)
            {
                // Two bits for each tone, counted from the lowest.
                int fromLowest = (int)ToneMap.Tones[lane] + Numerology.FftSize / 2;
                int bit = FirstBit + 2 * (Numerology.FftSize * slot + fromLowest);
                var signs = new Complex(2 * Scrambler.Bit(0, bit) - 1, 2 * Scrambler.Bit(0, bit + 1) - 1);
                rows[slot].Set(lane, signs * Math.Sqrt(0.5));
            }
        }

        return rows;
    }
}
