using Uwb.Sdr.Phy.Format;
using Uwb.Sdr.Phy.Vectors;

namespace Uwb.Sdr.Phy.UserCodes;

/// <summary>A weighted sum of a grid's planes, on every data tone. Planes 2r and 2r + 1 are the two parts of row r.</summary>
internal sealed class PlaneMix(IEnumerable<double> weights)
{
    /// <summary>A weight up to this is only rounding, and its plane is not read.</summary>
    public const double Negligible = 1e-9;

    private readonly (int Offset, float Weight)[] _terms =
    [
        .. weights.Index().Where(term => Math.Abs(term.Item) > Negligible)
            .Select(term => (term.Index * RowGrid.RowLength, (float)term.Item)),
    ];

    /// <summary>A plane of a grid with one column.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static ref float Plane(RowGrid grid, int plane) => ref Unsafe.Add(ref grid[plane / 2].Re, plane % 2 * RowGrid.RowLength);

    /// <summary>Writes the sum to a plane. The source must have a plane for every weight.</summary>
    public void Apply(RowGrid source, ref float destination)
    {
        if (WideLanes.IsSupported)
            Apply<WideLanes>(ref source[0].Re, ref destination);
        else
            Apply<NativeLanes>(ref source[0].Re, ref destination);
    }

    // Four vectors at a time share each weight. The last four run past the data tones, but not past the row.
    private void Apply<T>(ref float source, ref float destination)
        where T : struct, ILanes<T>
    {
        for (nint i = 0; i < Numerology.DataTones; i += 4 * T.Count)
        {
            T a = default, b = default, c = default, d = default;
            foreach ((int offset, float value) in _terms)
            {
                T weight = T.Broadcast(value);
                ref float first = ref Unsafe.Add(ref source, offset + i);
                a = T.MultiplyAdd(T.Load(ref first, 0), weight, a);
                b = T.MultiplyAdd(T.Load(ref first, T.Count), weight, b);
                c = T.MultiplyAdd(T.Load(ref first, 2 * T.Count), weight, c);
                d = T.MultiplyAdd(T.Load(ref first, 3 * T.Count), weight, d);
            }

            a.Store(ref destination, i);
            if (i + T.Count >= Numerology.DataTones)
                return;
            b.Store(ref destination, i + T.Count);
            c.Store(ref destination, i + 2 * T.Count);
            if (i + 3 * T.Count < Numerology.DataTones)
                d.Store(ref destination, i + 3 * T.Count);
        }
    }
}
