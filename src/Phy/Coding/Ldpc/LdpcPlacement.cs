using Uwb.Sdr.Phy.Format;
using Uwb.Sdr.Phy.Mapping;

namespace Uwb.Sdr.Phy.Coding.Ldpc;

/// <summary>
/// Shortening, puncturing, repetition and interleaving of one frame's codewords, as a table. Bits lie as [position][codeword], and each
/// has a <i>lane</i> there. The message takes the first lanes, and the information lanes after it are zeros that are not sent.
/// A pseudo-random shuffle of all the frame's places spreads every codeword over all its tones, slots, bands and bits of a point.
/// </summary>
internal sealed class LdpcPlacement
{
    // A linear congruential generator modulo 2³².
    private const uint Multiplier = 1664525, Increment = 1013904223;

    private readonly (LdpcMatrix Matrix, int Bytes, int Points, int Planes) _key;

    public LdpcPlacement(LdpcOuterCode code, int messageBytes, SoftGrid grid)
    {
        (Matrix, Codewords) = code.Choose(messageBytes);
        _key = (Matrix, messageBytes, grid.Points, grid.Planes);
        Places = ShuffledPlaces(grid);

        List<Range> runs = [0..(8 * messageBytes)];
        int columnLanes = Matrix.Z * Codewords;
        foreach (int parity in ParityOrder(Matrix.Layers.Length))
        {
            int first = (Matrix.InformationColumns + parity) * columnLanes;
            runs.Add(first..(first + columnLanes));
        }

        Runs = [.. runs];
    }

    public LdpcMatrix Matrix { get; }

    public int Codewords { get; }

    public int Lanes => Matrix.Length * Codewords;

    /// <summary>The lanes in the order in which they are sent. Those at the end are punctured, or the list starts again.</summary>
    public Range[] Runs { get; }

    /// <summary>For each bit that is sent, in that order, its index in <see cref="SoftGrid.All"/>.</summary>
    public int[] Places { get; }

    public bool Fits(LdpcOuterCode code, int messageBytes, SoftGrid grid) =>
        _key == (code.Choose(messageBytes).Matrix, messageBytes, grid.Points, grid.Planes);

    // Neighbouring parity columns share checks, so the punctured ones, which come last, are alternate.
    private static IEnumerable<int> ParityOrder(int columns)
    {
        IEnumerable<int> all = Enumerable.Range(0, columns);
        return all.Where(int.IsEvenInteger).Concat(all.Where(int.IsOddInteger).Reverse());
    }

    private static int[] ShuffledPlaces(SoftGrid grid)
    {
        int[] places = new int[grid.Points * grid.Planes];
        for (int point = 0; point < grid.Points; point++)
        {
            (int symbol, int tone) = Math.DivRem(point, Numerology.DataTones);
            for (int plane = 0; plane < grid.Planes; plane++)
                places[point * grid.Planes + plane] = (symbol * grid.Planes + plane) * SoftGrid.PlaneStride + tone;
        }

        // Fisher and Yates' shuffle.
        uint state = 0;
        for (int i = 1; i < places.Length; i++)
        {
            state = Multiplier * state + Increment;
            int other = (int)((ulong)state * (uint)(i + 1) >> 32);
            (places[i], places[other]) = (places[other], places[i]);
        }

        return places;
    }
}
