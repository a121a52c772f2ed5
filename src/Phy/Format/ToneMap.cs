using System.Runtime.Intrinsics;
using Uwb.Sdr.Phy.Vectors;

namespace Uwb.Sdr.Phy.Format;

/// <summary>
/// Where each tone lives. A transform works on <em>bins</em> (tone mod 128). Everything else works on rows in
/// <em>lane</em> order: the 100 data tones ascending, then the guards, then the pilots from lane 112.
/// </summary>
internal static class ToneMap
{
    public const int FirstGuardLane = 100;
    public const int FirstPilotLane = 112;

    /// <summary>The data tones that fill whole vectors of any width.</summary>
    public const int WholeVectorTones = 96;

    private const int GuardTones = 10;

    // Guards are tones ±57 to ±61. Within them lie the pilots, at ±5, ±15, … ±55, and the data.
    private const int LastDataTone = 56;
    private const int LastTone = LastDataTone + GuardTones / 2;
    private const int PilotSpacing = 10;

    /// <summary>The tone in each lane; 0 in lanes that hold none.</summary>
    public static readonly float[] Tones = BuildTones();

    /// <summary>The lanes that hold a tone.</summary>
    public static readonly int[] UsedLanes = [.. Enumerable.Range(0, RowGrid.RowLength).Where(lane => Tones[lane] != 0)];

    // The bin of each data and pilot lane; −1 for the others.
    private static readonly int[] Sources =
        [.. Tones.Select((tone, lane) => tone == 0 || lane is >= FirstGuardLane and < FirstPilotLane ? -1 : Bin((int)tone))];

    /// <summary>The data and pilot lanes. The receiver does not keep the guards.</summary>
    public static readonly int[] ReceivedLanes = [.. UsedLanes.Where(lane => Sources[lane] >= 0)];

    private static readonly RowGrid Ones = BuildOnes();
    private static readonly NarrowToneMap NarrowToLanes = new(Sources);
    private static readonly WideToneMap ToLanes = new(Sources);
    private static readonly WideToneMap ToBins = new([.. Enumerable.Range(0, Numerology.FftSize).Select(LaneOf)]);

    public static int Bin(int tone) => tone & (Numerology.FftSize - 1);

    /// <summary>A delay as a factor on each lane: scale·exp(−j2π·tone·samples/128).</summary>
    public static void FillDelay(double samples, float scale, ComplexRow lanes)
    {
        var tones = new RealRow(Tones);
        for (int i = 0; i < RowGrid.RowLength; i += ComplexVector.Count)
            lanes[i] = ComplexVector.FromTurns(tones[i] * (float)(-samples / Numerology.FftSize)) * scale;
    }

    /// <summary>
    /// Σ H[k + 1]·H*[k] over adjacent data tones, whose phase is −1/128 turn for each sample of the channel's mean delay.
    /// </summary>
    public static Complex Slope(ComplexRow lanes)
    {
        ComplexVector sum = default;
        var tones = new RealRow(Tones);
        for (int i = 0; i < WholeVectorTones; i += ComplexVector.Count)
        {
            // 1 for adjacent tones, and 0 for two that have a pilot or DC between them.
            Vector<float> isAdjacent = Vector<float>.One + Vector<float>.One - (tones[i + 1] - tones[i]);
            sum += lanes[i + 1].TimesConjugate(lanes[i]) * isAdjacent;
        }

        return sum.Sum();
    }

    /// <summary>Copies the data and pilot tones from bins to lanes and zeroes the lanes between them.</summary>
    public static void Gather(ComplexRow bins, ComplexRow lanes) => Gather(bins, Ones[0], lanes);

    /// <summary>As <see cref="Gather(ComplexRow, ComplexRow)"/>, with each lane multiplied by a factor.</summary>
    public static void Gather(ComplexRow bins, ComplexRow factors, ComplexRow lanes)
    {
        if (WideLanes.IsSupported)
            ToLanes.Apply(bins, factors, lanes);
        else
            NarrowToLanes.Apply(bins, factors, lanes);
    }

    /// <summary>The mean power on the data and pilot tones of one antenna, in one of every <paramref name="stride"/> slots.</summary>
    public static double MeanPower(RowGrid tones, int antenna, int firstSlot, int endSlot, int stride)
    {
        Vector<float> total = default;
        int slots = 0;
        for (int slot = firstSlot; slot < endSlot; slot += stride, slots++)
        {
            ComplexRow row = tones[slot, antenna];
            Vector<float> power = default;
            for (int i = 0; i < RowGrid.RowLength; i += ComplexVector.Count)
                power += row[i].Power;
            total += power;
        }

        return (double)Vector.Sum(total) / (slots * (Numerology.DataTones + Numerology.PilotTones));
    }

    /// <summary>Copies the data, pilot and guard tones from lanes to bins and zeroes the empty bins.</summary>
    public static void Scatter(ComplexRow lanes, ComplexRow bins)
    {
        if (WideLanes.IsSupported)
        {
            ToBins.Apply(lanes, bins);
            return;
        }

        Move(ref bins.Re, ref lanes.Re);
        Move(ref bins.Im, ref lanes.Im);
        for (int i = 0; i < GuardTones / 2; i++)
        {
            bins.Set(Bin(-LastTone) + i, lanes.Get(FirstGuardLane + i));
            bins.Set(LastDataTone + 1 + i, lanes.Get(FirstGuardLane + GuardTones / 2 + i));

            // As many bins lie empty beyond the guards.
            bins.Set(LastTone + 1 + i, Complex.Zero);
        }

        bins.Set(0, Complex.Zero);
    }

    // Tones −56 | −54…−46 | … | −14…−6 | −4…−1 | 1…4 | 6…14 | … | 46…54 | 56, with a pilot before or after each run of nine.
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static void Move(ref float bins, ref float lanes)
    {
        Move<float>(ref bins, 72, ref lanes, 0);
        Move<Vector128<float>>(ref bins, 124, ref lanes, 46);
        Move<Vector128<float>>(ref bins, 1, ref lanes, 50);
        Move<float>(ref bins, 56, ref lanes, 99);
        for (int run = 0; run < 5; run++)
        {
            Move<Vector256<float>>(ref bins, 74 + 10 * run, ref lanes, 1 + 9 * run);
            Move<float>(ref bins, 82 + 10 * run, ref lanes, 9 + 9 * run);
            Move<Vector256<float>>(ref bins, 6 + 10 * run, ref lanes, 54 + 9 * run);
            Move<float>(ref bins, 14 + 10 * run, ref lanes, 62 + 9 * run);
        }

        for (int pilot = 0; pilot < 6; pilot++)
        {
            Move<float>(ref bins, 73 + 10 * pilot, ref lanes, FirstPilotLane + pilot);
            Move<float>(ref bins, 5 + 10 * pilot, ref lanes, FirstPilotLane + 6 + pilot);
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static void Move<T>(ref float bins, int bin, ref float lanes, int lane)
        where T : struct
    {
        ref byte inBins = ref Unsafe.As<float, byte>(ref Unsafe.Add(ref bins, bin));
        ref byte inLanes = ref Unsafe.As<float, byte>(ref Unsafe.Add(ref lanes, lane));
        Unsafe.WriteUnaligned(ref inBins, Unsafe.ReadUnaligned<T>(ref inLanes));
    }

    // −1 for an empty bin.
    private static int LaneOf(int bin) => Array.FindIndex(Tones, tone => tone != 0 && Bin((int)tone) == bin);

    private static RowGrid BuildOnes()
    {
        var ones = new RowGrid();
        ones[0].Fill(Complex.One, RowGrid.RowLength);
        return ones;
    }

    private static float[] BuildTones()
    {
        float[] tones = new float[RowGrid.RowLength];
        int data = 0;
        int guard = FirstGuardLane;
        int pilot = FirstPilotLane;
        for (int tone = -LastTone; tone <= LastTone; tone++)
        {
            if (Math.Abs(tone) > LastDataTone)
                tones[guard++] = tone;
            else if (Math.Abs(tone) % PilotSpacing == PilotSpacing / 2)
                tones[pilot++] = tone;
            else if (tone != 0)
                tones[data++] = tone;
        }

        return tones;
    }
}
