namespace Uwb.Sdr.Phy;

/// <summary>
/// A stretch of received samples, split by antenna and by phase: plane p holds stream samples
/// <c>oversample·n + p</c>. Positions n count band samples from the start of the stream, so the receiver
/// is written once for every oversampling.
/// </summary>
internal sealed class SamplePlanes(int antennas, int phases)
{
    /// <summary>Samples this large would overflow a sum of squares. They, infinities and NaN read as zero.</summary>
    private const float Limit = 1e16f;

    private AlignedFloats _floats = new(0);
    private int _stride;

    public int Antennas { get; } = antennas;

    public int Phases { get; } = phases;

    /// <summary>The position of the first sample held.</summary>
    public long Origin { get; private set; }

    public int Capacity { get; private set; }

    /// <summary>How many floats a phase's row lies after the one before.</summary>
    public int PhaseStride => 2 * _stride;

    /// <summary>Covers <paramref name="capacity"/> positions from <paramref name="origin"/>, with undefined contents.</summary>
    public void Reset(long origin, int capacity)
    {
        // An odd number of cache lines keeps the planes out of each other's cache sets.
        _stride = (capacity + 15) / 16 * 16 | 16;
        _floats.Reserve(Antennas * Phases * 2 * _stride);
        (Origin, Capacity) = (origin, capacity);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public ComplexRow Row(int antenna, int phase, long position, int count)
    {
        long index = position - Origin;
        if (index < 0 || index + count > Capacity)
            ThrowOutside();
        ref float re = ref _floats.Slice((antenna * Phases + phase) * 2 * _stride, 2 * _stride)[(int)index];
        return new ComplexRow(ref re, ref Unsafe.Add(ref re, _stride));
    }

    /// <summary>Stores interleaved stream samples. They must fill a multiple of 16 positions.</summary>
    public void Write(int antenna, long position, ReadOnlySpan<float> interleaved)
    {
        if (WideLanes.IsSupported)
            Write<WideLanes>(antenna, position, interleaved);
        else
            Write<NativeLanes>(antenna, position, interleaved);
    }

    /// <summary>Stores 16-bit stream samples of 1, 2 or 4 antennas that take turns. They must fill a multiple of 16 positions.</summary>
    public void Write(long position, ReadOnlySpan<short> interleaved)
    {
        if (WideLanes.IsSupported)
            Write<WideLanes>(position, MemoryMarshal.Cast<short, float>(interleaved));
        else
            Write<NativeLanes>(position, MemoryMarshal.Cast<short, float>(interleaved));
    }

    public void CopyTo(SamplePlanes destination, long position, int count)
    {
        for (int antenna = 0; antenna < Antennas; antenna++)
        {
            for (int phase = 0; phase < Phases; phase++)
                Row(antenna, phase, position, count).CopyTo(destination.Row(antenna, phase, position, count), count);
        }
    }

    public Complex Mean(int antenna, long position, int count)
    {
        Complex total = 0;
        for (int phase = 0; phase < Phases; phase++)
        {
            ComplexRow row = Row(antenna, phase, position, count);
            ComplexVector sum = default;
            int n = 0;
            for (; n + ComplexVector.Count <= count; n += ComplexVector.Count)
                sum += row[n];
            for (total += sum.Sum(); n < count; n++)
                total += row.Get(n);
        }

        return count == 0 ? 0 : total / (count * Phases);
    }

    /// <summary>
    /// Stands in for samples that the stream does not have, with the mean of some that it has. Zeros would make a step of the DC.
    /// </summary>
    public void Pad(long position, int count, long meanPosition, int meanCount)
    {
        for (int antenna = 0; antenna < Antennas && count > 0; antenna++)
        {
            Complex mean = Mean(antenna, meanPosition, meanCount);
            for (int phase = 0; phase < Phases; phase++)
                Row(antenna, phase, position, count).Fill(mean, count);
        }
    }

    /// <summary>Moves the origin up to <paramref name="origin"/>, keeping <paramref name="count"/> positions from there.</summary>
    public void Slide(long origin, int count)
    {
        for (int antenna = 0; antenna < Antennas; antenna++)
        {
            for (int phase = 0; phase < Phases; phase++)
                Row(antenna, phase, origin, count).CopyTo(Row(antenna, phase, Origin, count), count);
        }

        Origin = origin;
    }

    private void Write<T>(int antenna, long position, ReadOnlySpan<float> interleaved)
        where T : struct, ILanes<T>
    {
        int phases = Phases, count = interleaved.Length / (2 * phases);
        ComplexRow p0 = Row(antenna, 0, position, count), p1 = Row(antenna, 1 % phases, position, count);
        ComplexRow p2 = Row(antenna, 2 % phases, position, count), p3 = Row(antenna, 3 % phases, position, count);
        for (nint n = 0; n + T.Count <= count; n += T.Count)
        {
            ref float input = ref Unsafe.Add(ref MemoryMarshal.GetReference(interleaved), 2 * phases * n);
            if (phases == 1)
            {
                LoadPairs<T>(ref input, 0).Store(p0, n);
            }
            else if (phases == 2)
            {
                StoreUnzipped(LoadPairs<T>(ref input, 0), LoadPairs<T>(ref input, 1), p0, p1, n);
            }
            else
            {
                (ComplexLanes<T> evenLow, ComplexLanes<T> oddLow) = Unzip(LoadPairs<T>(ref input, 0), LoadPairs<T>(ref input, 1));
                (ComplexLanes<T> evenHigh, ComplexLanes<T> oddHigh) = Unzip(LoadPairs<T>(ref input, 2), LoadPairs<T>(ref input, 3));
                StoreUnzipped(evenLow, evenHigh, p0, p2, n);
                StoreUnzipped(oddLow, oddHigh, p1, p3, n);
            }
        }
    }

    // A sample fills one lane, and a position has one for each phase and antenna. Lane s of a position is phase s / Antennas.
    private void Write<T>(long position, ReadOnlySpan<float> samples)
        where T : struct, ILanes<T>
    {
        int width = Antennas * Phases, count = samples.Length / width;
        ref float input = ref MemoryMarshal.GetReference(samples);
        for (int lane = 0; lane < Math.Max(width / 2, 1); lane++)
        {
            int partner = lane + width / 2;
            ComplexRow first = Row(lane % Antennas, lane / Antennas, position, count), second = Row(partner % Antennas, partner / Antennas, position, count);
            for (nint n = 0; n + T.Count <= count; n += T.Count)
            {
                ref float x = ref Unsafe.Add(ref input, width * n);
                (T a, T b) = width switch
                {
                    1 => (T.Load(ref x, 0), T.Load(ref x, 0)),
                    2 => T.Unzip(T.Load(ref x, 0), T.Load(ref x, T.Count)),
                    4 => T.Unzip(Every2nd<T>(ref x, 0, lane), Every2nd<T>(ref x, 2, lane)),
                    8 => T.Unzip(Every4th<T>(ref x, 0, lane), Every4th<T>(ref x, 4, lane)),
                    _ => T.Unzip(Pick(Every4th<T>(ref x, 0, lane), Every4th<T>(ref x, 4, lane), lane & 4), Pick(Every4th<T>(ref x, 8, lane), Every4th<T>(ref x, 12, lane), lane & 4)),
                };
                StoreInt16(a, first, n);
                StoreInt16(b, second, n);
            }
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static T Every4th<T>(ref float source, nint vector, int lane)
        where T : struct, ILanes<T> =>
        Pick(Every2nd<T>(ref source, vector, lane), Every2nd<T>(ref source, vector + 2, lane), lane & 2);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static T Every2nd<T>(ref float source, nint vector, int lane)
        where T : struct, ILanes<T> =>
        Pick(T.Load(ref source, vector * T.Count), T.Load(ref source, (vector + 1) * T.Count), lane & 1);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static T Pick<T>(T low, T high, int odd)
        where T : struct, ILanes<T> =>
        odd == 0 ? T.Unzip(low, high).Even : T.Unzip(low, high).Odd;

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static void StoreInt16<T>(T samples, ComplexRow row, nint index)
        where T : struct, ILanes<T>
    {
        (T re, T im) = samples.SplitInt16();
        new ComplexLanes<T>(re, im).Store(row, index);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static ComplexLanes<T> LoadPairs<T>(ref float source, nint vector)
        where T : struct, ILanes<T>
    {
        (T re, T im) = T.Unzip(T.Load(ref source, 2 * vector * T.Count), T.Load(ref source, (2 * vector + 1) * T.Count));
        return new(re.ZeroUnlessBelow(Limit), im.ZeroUnlessBelow(Limit));
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static (ComplexLanes<T> Even, ComplexLanes<T> Odd) Unzip<T>(ComplexLanes<T> low, ComplexLanes<T> high)
        where T : struct, ILanes<T>
    {
        (T reEven, T reOdd) = T.Unzip(low.Re, high.Re);
        (T imEven, T imOdd) = T.Unzip(low.Im, high.Im);
        return (new(reEven, imEven), new(reOdd, imOdd));
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static void StoreUnzipped<T>(ComplexLanes<T> low, ComplexLanes<T> high, ComplexRow even, ComplexRow odd, nint index)
        where T : struct, ILanes<T>
    {
        (ComplexLanes<T> a, ComplexLanes<T> b) = Unzip(low, high);
        a.Store(even, index);
        b.Store(odd, index);
    }

    private static void ThrowOutside() => throw new InvalidOperationException("A read of samples fell outside the stretch that is held.");
}
