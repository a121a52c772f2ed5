using Uwb.Sdr.Phy.Vectors;

namespace Uwb.Sdr.Phy.Format;

/// <summary>
/// <see cref="ToneMap"/>'s move from bins to lanes without AVX-512. Data tones lie in runs, so nearly every vector of them
/// is a blend of two loads. The pilots, and the few data tones that this misses, are moved one by one.
/// </summary>
internal sealed class NarrowToneMap
{
    private readonly Blend[] _blends;
    private readonly (int Lane, int Bin)[] _singles;

    /// <summary>Plans output[i] = input[sources[i]], with 0 for a source of −1.</summary>
    public NarrowToneMap(int[] sources)
    {
        int width = Vector<float>.Count;
        var blends = new List<Blend>();
        var singles = new List<(int, int)>();
        for (int first = 0; first < sources.Length; first += width)
        {
            // For each lane, where a load would have to start. The two that serve most lanes are taken, if they stay within the row.
            int?[] starts = [.. sources[first..(first + width)].Select((bin, lane) => bin < 0 ? null : (int?)(bin - lane))];
            int[] loads =
            [
                .. starts.OfType<int>().Where(start => start >= 0 && start + width <= sources.Length)
                    .CountBy(start => start).OrderByDescending(load => load.Value).Select(load => load.Key).Append(0).Append(0).Take(2),
            ];
            Vector<float> Mask(int load) => Vector.AsVectorSingle(new Vector<int>([.. starts.Select(start => start == load ? -1 : 0)]));
            blends.Add(new Blend(Mask(loads[0]), Mask(loads[1]), loads[0], loads[1]));
            singles.AddRange(Enumerable.Range(0, width).Where(lane => starts[lane] is int start && !loads.Contains(start))
                .Select(lane => (first + lane, sources[first + lane])));
        }

        _blends = [.. blends];
        _singles = [.. singles];
    }

    /// <summary>Moves a row, and multiplies it by some factors.</summary>
    public void Apply(ComplexRow input, ComplexRow factors, ComplexRow output)
    {
        nint lane = 0;
        foreach (ref readonly Blend blend in _blends.AsSpan())
        {
            var moved = new ComplexLanes<NativeLanes>(blend.Of(ref input.Re), blend.Of(ref input.Im));
            (moved * ComplexLanes<NativeLanes>.Load(factors, lane)).Store(output, lane);
            lane += NativeLanes.Count;
        }

        foreach ((nint to, nint from) in _singles)
        {
            float re = Unsafe.Add(ref input.Re, from), im = Unsafe.Add(ref input.Im, from);
            float cos = Unsafe.Add(ref factors.Re, to), sin = Unsafe.Add(ref factors.Im, to);
            Unsafe.Add(ref output.Re, to) = re * cos - im * sin;
            Unsafe.Add(ref output.Im, to) = re * sin + im * cos;
        }
    }

    private readonly record struct Blend(Vector<float> FirstMask, Vector<float> SecondMask, nint First, nint Second)
    {
        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        public NativeLanes Of(ref float row) =>
            new(Vector.LoadUnsafe(ref row, (nuint)First) & FirstMask | Vector.LoadUnsafe(ref row, (nuint)Second) & SecondMask);
    }
}
