using Uwb.Sdr.Phy.Vectors;
using static System.Runtime.CompilerServices.MethodImplOptions;

namespace Uwb.Sdr.Phy.Samples;

/// <summary>
/// Raw samples to vectors of floats, split by antenna and by phase: element n of phase p is stream sample <c>phases·n + p</c>.
/// Each vector goes from registers straight to its target, so converting is no pass of its own.
/// </summary>
internal static class Unpacker
{
    /// <summary>Samples this large would overflow a sum of squares. They, infinities and NaN read as zero.</summary>
    public const float Limit = 1e16f;

    /// <summary>The most words that one element of all the rows may take in a plane.</summary>
    public const int MaxWidth = 8;

    /// <summary>Unpacks <paramref name="count"/> elements of every row, which must be whole vectors.</summary>
    [MethodImpl(AggressiveInlining)]
    public static void Run<T, TTarget>(RawSamples raw, SampleLayout layout, int phases, nint count, TTarget target)
        where T : struct, ILanes<T>
        where TTarget : IUnpackTarget<T>, allows ref struct
    {
        int planes = layout.Planes;
        int width = layout.WordsPerSample * phases;
        for (int plane = 0; plane < planes; plane++)
        {
            ref float words = ref Unsafe.Add(ref raw.First, plane * raw.PlaneStride);
            if (layout.Encoding == SampleEncoding.Float)
                Floats<T, TTarget>(ref words, phases, plane, planes, count, target);
            else
                Integers<T, TTarget>(ref words, width, plane, planes, count, target);
        }
    }

    // A word is one sample. Word w of each group of `width` goes to row first + w·step.
    private static void Integers<T, TTarget>(ref float words, int width, nint first, nint step, nint count, TTarget target)
        where T : struct, ILanes<T>
        where TTarget : IUnpackTarget<T>, allows ref struct
    {
        switch (width)
        {
            case 1:
                for (nint n = 0; n < count; n += T.Count)
                    target.Put(first, n, Widen(T.Load(ref words, n)));
                break;
            case 2:
                for (nint n = 0; n < count; n += T.Count)
                    PutTwo(T.Load(ref words, 2 * n), T.Load(ref words, 2 * n + T.Count), first, step, n, target);
                break;
            case 4:
                FourIntegers<T, TTarget, Whole>(ref words, 0, first, step, count, target);
                break;
            default:
                FourIntegers<T, TTarget, Halves>(ref words, 0, first, step, count, target);
                FourIntegers<T, TTarget, Halves>(ref words, 1, first + 4 * step, step, count, target);
                break;
        }
    }

    [MethodImpl(NoInlining)]
    private static void FourIntegers<T, TTarget, TGroup>(ref float words, nint half, nint first, nint step, nint count, TTarget target)
        where T : struct, ILanes<T>
        where TTarget : IUnpackTarget<T>, allows ref struct
        where TGroup : struct
    {
        for (nint n = 0; n < count; n += T.Count)
        {
            (T a, T b, T c, T d) = LoadFour<T, TGroup>(ref words, n, half);
            target.Put(first, n, Widen(a));
            target.Put(first + step, n, Widen(b));
            target.Put(first + 2 * step, n, Widen(c));
            target.Put(first + 3 * step, n, Widen(d));
        }
    }

    // Two words are one sample. Phase p goes to row first + p·step.
    private static void Floats<T, TTarget>(ref float words, int phases, nint first, nint step, nint count, TTarget target)
        where T : struct, ILanes<T>
        where TTarget : IUnpackTarget<T>, allows ref struct
    {
        switch (phases)
        {
            case 1:
                for (nint n = 0; n < count; n += T.Count)
                    target.Put(first, n, Bounded(T.Unzip(T.Load(ref words, 2 * n), T.Load(ref words, 2 * n + T.Count))));
                break;
            case 2:
                TwoFloats<T, TTarget, Whole>(ref words, 0, first, step, count, target);
                break;
            default:
                TwoFloats<T, TTarget, Halves>(ref words, 0, first, step, count, target);
                TwoFloats<T, TTarget, Halves>(ref words, 1, first + 2 * step, step, count, target);
                break;
        }
    }

    [MethodImpl(NoInlining)]
    private static void TwoFloats<T, TTarget, TGroup>(ref float words, nint half, nint first, nint step, nint count, TTarget target)
        where T : struct, ILanes<T>
        where TTarget : IUnpackTarget<T>, allows ref struct
        where TGroup : struct
    {
        for (nint n = 0; n < count; n += T.Count)
        {
            (T a, T b, T c, T d) = LoadFour<T, TGroup>(ref words, n, half);
            target.Put(first, n, Bounded((a, b)));
            target.Put(first + step, n, Bounded((c, d)));
        }
    }

    [MethodImpl(AggressiveInlining)]
    private static (T A, T B, T C, T D) LoadFour<T, TGroup>(ref float words, nint n, nint half)
        where T : struct, ILanes<T>
        where TGroup : struct =>
        typeof(TGroup) == typeof(Whole)
            ? T.LoadUnzipped(ref Unsafe.Add(ref words, 4 * n))
            : T.LoadUnzippedHalves(ref Unsafe.Add(ref words, 8 * n), half);

    [MethodImpl(AggressiveInlining)]
    private static void PutTwo<T, TTarget>(T low, T high, nint row, nint step, nint n, TTarget target)
        where T : struct, ILanes<T>
        where TTarget : IUnpackTarget<T>, allows ref struct
    {
        (T even, T odd) = T.Unzip(low, high);
        target.Put(row, n, Widen(even));
        target.Put(row + step, n, Widen(odd));
    }

    [MethodImpl(AggressiveInlining)]
    private static ComplexLanes<T> Widen<T>(T words)
        where T : struct, ILanes<T> => new(words.LowInt16(), words.HighInt16());

    [MethodImpl(AggressiveInlining)]
    private static ComplexLanes<T> Bounded<T>((T Re, T Im) samples)
        where T : struct, ILanes<T> => new(samples.Re.ZeroUnlessBelow(Limit), samples.Im.ZeroUnlessBelow(Limit));

    /// <summary>Groups of four words.</summary>
    private struct Whole;

    /// <summary>Groups of eight, taken in two passes so that the registers suffice.</summary>
    private struct Halves;
}
