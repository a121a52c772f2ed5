using static System.Runtime.CompilerServices.MethodImplOptions;

namespace Uwb.Sdr.Phy;

/// <summary>What is done with each vector of samples as it is unpacked.</summary>
internal interface IUnpackTarget<T>
    where T : struct, ILanes<T>
{
    /// <summary>Takes the samples from index <paramref name="n"/> of row phase·antennas + antenna.</summary>
    void Put(nint row, nint n, ComplexLanes<T> samples);
}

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
        int planes = layout.Planes, width = layout.WordsPerSample * phases;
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
                FourIntegers<T, TTarget>(ref words, first, step, count, target);
                break;
            default:
                EightIntegers<T, TTarget>(ref words, first, step, count, target);
                break;
        }
    }

    [MethodImpl(NoInlining)]
    private static void FourIntegers<T, TTarget>(ref float words, nint first, nint step, nint count, TTarget target)
        where T : struct, ILanes<T>
        where TTarget : IUnpackTarget<T>, allows ref struct
    {
        for (nint n = 0; n < count; n += T.Count)
        {
            ref float x = ref Unsafe.Add(ref words, 4 * n);
            (T evenLow, T oddLow) = LoadUnzipped<T>(ref x, 0);
            (T evenHigh, T oddHigh) = LoadUnzipped<T>(ref x, 2);
            PutTwo(evenLow, evenHigh, first, 2 * step, n, target);
            PutTwo(oddLow, oddHigh, first + step, 2 * step, n, target);
        }
    }

    [MethodImpl(NoInlining)]
    private static void EightIntegers<T, TTarget>(ref float words, nint first, nint step, nint count, TTarget target)
        where T : struct, ILanes<T>
        where TTarget : IUnpackTarget<T>, allows ref struct
    {
        for (nint n = 0; n < count; n += T.Count)
        {
            ref float x = ref Unsafe.Add(ref words, 8 * n);
            (T even0, T odd0) = LoadUnzipped<T>(ref x, 0);
            (T even1, T odd1) = LoadUnzipped<T>(ref x, 2);
            (T even2, T odd2) = LoadUnzipped<T>(ref x, 4);
            (T even3, T odd3) = LoadUnzipped<T>(ref x, 6);
            (T low0, T low2) = T.Unzip(even0, even1);
            (T high0, T high2) = T.Unzip(even2, even3);
            PutTwo(low0, high0, first, 4 * step, n, target);
            PutTwo(low2, high2, first + 2 * step, 4 * step, n, target);
            (T low1, T low3) = T.Unzip(odd0, odd1);
            (T high1, T high3) = T.Unzip(odd2, odd3);
            PutTwo(low1, high1, first + step, 4 * step, n, target);
            PutTwo(low3, high3, first + 3 * step, 4 * step, n, target);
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
                    target.Put(first, n, LoadPairs<T>(ref Unsafe.Add(ref words, 2 * n), 0));
                break;
            case 2:
                for (nint n = 0; n < count; n += T.Count)
                {
                    ref float x = ref Unsafe.Add(ref words, 4 * n);
                    PutTwo(LoadPairs<T>(ref x, 0), LoadPairs<T>(ref x, 2), first, step, n, target);
                }

                break;
            default:
                FourFloats<T, TTarget>(ref words, first, step, count, target);
                break;
        }
    }

    [MethodImpl(NoInlining)]
    private static void FourFloats<T, TTarget>(ref float words, nint first, nint step, nint count, TTarget target)
        where T : struct, ILanes<T>
        where TTarget : IUnpackTarget<T>, allows ref struct
    {
        for (nint n = 0; n < count; n += T.Count)
        {
            ref float x = ref Unsafe.Add(ref words, 8 * n);
            (ComplexLanes<T> evenLow, ComplexLanes<T> oddLow) = Unzip(LoadPairs<T>(ref x, 0), LoadPairs<T>(ref x, 2));
            (ComplexLanes<T> evenHigh, ComplexLanes<T> oddHigh) = Unzip(LoadPairs<T>(ref x, 4), LoadPairs<T>(ref x, 6));
            PutTwo(evenLow, evenHigh, first, 2 * step, n, target);
            PutTwo(oddLow, oddHigh, first + step, 2 * step, n, target);
        }
    }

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
    private static void PutTwo<T, TTarget>(ComplexLanes<T> low, ComplexLanes<T> high, nint row, nint step, nint n, TTarget target)
        where T : struct, ILanes<T>
        where TTarget : IUnpackTarget<T>, allows ref struct
    {
        (ComplexLanes<T> even, ComplexLanes<T> odd) = Unzip(low, high);
        target.Put(row, n, even);
        target.Put(row + step, n, odd);
    }

    [MethodImpl(AggressiveInlining)]
    private static ComplexLanes<T> Widen<T>(T words)
        where T : struct, ILanes<T> => new(words.LowInt16(), words.HighInt16());

    [MethodImpl(AggressiveInlining)]
    private static (T Even, T Odd) LoadUnzipped<T>(ref float words, nint vector)
        where T : struct, ILanes<T> => T.Unzip(T.Load(ref words, vector * T.Count), T.Load(ref words, (vector + 1) * T.Count));

    [MethodImpl(AggressiveInlining)]
    private static ComplexLanes<T> LoadPairs<T>(ref float words, nint vector)
        where T : struct, ILanes<T>
    {
        (T re, T im) = LoadUnzipped<T>(ref words, vector);
        return new(re.ZeroUnlessBelow(Limit), im.ZeroUnlessBelow(Limit));
    }

    [MethodImpl(AggressiveInlining)]
    private static (ComplexLanes<T> Even, ComplexLanes<T> Odd) Unzip<T>(ComplexLanes<T> low, ComplexLanes<T> high)
        where T : struct, ILanes<T>
    {
        (T reEven, T reOdd) = T.Unzip(low.Re, high.Re);
        (T imEven, T imOdd) = T.Unzip(low.Im, high.Im);
        return (new(reEven, imEven), new(reOdd, imOdd));
    }
}
