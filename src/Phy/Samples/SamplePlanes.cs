using Uwb.Sdr.Phy.Vectors;

namespace Uwb.Sdr.Phy.Samples;

/// <summary>
/// A few thousand samples as floats, split by antenna and by phase: phase p holds stream samples <c>phases·n + p</c>.
/// With as many phases as the oversampling, n is the position, so the receiver is written once for every oversampling.
/// </summary>
internal sealed class SamplePlanes(int antennas, int phases)
{
    /// <summary>Loads are in whole vectors of the widest kind.</summary>
    public const int LoadStep = 16;

    private AlignedFloats _floats = new(0);
    private int _stride;

    public int Antennas { get; } = antennas;

    public int Phases { get; } = phases;

    /// <summary>The position of the first sample held.</summary>
    public long Origin { get; private set; }

    public int Capacity { get; private set; }

    /// <summary>How many floats a phase's row lies after the one before.</summary>
    public int PhaseStride => 2 * _stride * Antennas;

    /// <summary>Covers <paramref name="capacity"/> positions from <paramref name="origin"/>, with undefined contents.</summary>
    public void Reset(long origin, int capacity)
    {
        _stride = AlignedFloats.PlaneStride(capacity);
        _floats.Reserve(Antennas * Phases * 2 * _stride);
        Origin = origin;
        Capacity = capacity;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public ComplexRow Row(int antenna, int phase, long position, int count)
    {
        long index = position - Origin;
        if (index < 0 || index + count > Capacity)
            ThrowOutside();
        ref float re = ref _floats.Slice((phase * Antennas + antenna) * 2 * _stride, 2 * _stride)[(int)index];
#if DEBUG
        var extent = new RowExtent(0, _stride, laterRows: Phases - phase - 1, PhaseStride);
        return new ComplexRow(ref re, ref Unsafe.Add(ref re, _stride)) { Extent = extent.From((int)index) };
#else
        return new ComplexRow(ref re, ref Unsafe.Add(ref re, _stride));
#endif
    }

    /// <summary>
    /// Unpacks some positions of a stream into their places. They must be a multiple of <see cref="LoadStep"/> in number.
    /// </summary>
    public void Load(SampleWindow samples, long position, int count)
    {
        RawSamples raw = samples.Read(position * Phases, count * Phases);
        ref float first = ref Row(0, 0, position, count).Re;
        if (WideLanes.IsSupported)
            Unpacker.Run<WideLanes, Store<WideLanes>>(raw, samples.Layout, Phases, count, new(ref first, _stride));
        else
            Unpacker.Run<NativeLanes, Store<NativeLanes>>(raw, samples.Layout, Phases, count, new(ref first, _stride));
    }

    /// <summary>An antenna's mean over some positions, a multiple of <see cref="LoadStep"/> in number.</summary>
    public Complex Mean(int antenna, long position, int count)
    {
        Complex sum = WideLanes.IsSupported ? Sum<WideLanes>(antenna, position, count) : Sum<NativeLanes>(antenna, position, count);
        return sum / (count * Phases);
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

    private Complex Sum<T>(int antenna, long position, int count)
        where T : struct, ILanes<T>
    {
        ComplexLanes<T> sum = default;
        for (int phase = 0; phase < Phases; phase++)
        {
            ComplexRow row = Row(antenna, phase, position, count);
            for (nint n = 0; n < count; n += T.Count)
                sum += ComplexLanes<T>.Load(row, n);
        }

        return sum.Sum();
    }

    private static void ThrowOutside() => throw new InvalidOperationException("A read of samples fell outside the stretch that is held.");

    private readonly ref struct Store<T>(ref float first, nint stride) : IUnpackTarget<T>
        where T : struct, ILanes<T>
    {
        private readonly ref float _first = ref first;

        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        public void Put(nint row, nint n, ComplexLanes<T> samples)
        {
            samples.Re.Store(ref _first, 2 * row * stride + n);
            samples.Im.Store(ref _first, (2 * row + 1) * stride + n);
        }
    }
}
