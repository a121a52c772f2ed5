using Uwb.Sdr.Phy.Vectors;

namespace Uwb.Sdr.Phy.Interference;

/// <summary>
/// Smooths a row of <see cref="LongRows"/> under a triangle, as passes of (¼, ½, ¼) over bins 1, 2, 4, … apart.
/// </summary>
internal sealed class BinSmoother(int bins)
{
    public const int MaxSpan = 2 * LongRows.Margin;

    private readonly LongRows _spare = new(bins, 1);

    /// <summary>The triangle falls to zero <paramref name="span"/> bins either side, which is a power of two.</summary>
    public void Smooth(RealRow row, int span)
    {
        if (WideLanes.IsSupported)
            Smooth<WideLanes>(ref row.At(0), span);
        else
            Smooth<NativeLanes>(ref row.At(0), span);
    }

    private void Smooth<T>(ref float row, int span)
        where T : struct, ILanes<T>
    {
        ref float spare = ref _spare[0].Re;
        bool inSpare = false;
        for (int step = 1; step < span; step *= 2)
        {
            if (inSpare)
                Pass<T>(ref spare, step, ref row);
            else
                Pass<T>(ref row, step, ref spare);
            inSpare = !inSpare;
        }

        if (inSpare)
            _spare.Real(0).CopyTo(MemoryMarshal.CreateSpan(ref row, bins));
    }

    private void Pass<T>(ref float input, nint step, ref float output)
        where T : struct, ILanes<T>
    {
        T quarter = T.Broadcast(0.25f);
        T half = T.Broadcast(0.5f);
        for (nint i = 0, end = bins; i < end; i += T.Count)
        {
            T neighbours = T.Load(ref input, i - step) + T.Load(ref input, i + step);
            T.MultiplyAdd(neighbours, quarter, T.Load(ref input, i) * half).Store(ref output, i);
        }
    }
}
