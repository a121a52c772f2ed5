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
            // For each lane, where a load would have to start.
            int?[] starts = [.. sources[first..(first + width)].Select((bin, lane) => bin < 0 ? null : (int?)(bin - lane))];
            int[] loads = BestTwoLoads(starts, sources.Length);
            blends.Add(new Blend(Mask(starts, loads[0]), Mask(starts, loads[1]), loads[0], loads[1]));
            for (int lane = 0; lane < width; lane++)
            {
                if (starts[lane] is int start && !loads.Contains(start))
                    singles.Add((first + lane, sources[first + lane]));
            }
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

    // The two that serve most lanes and stay within the row. A load from 0 stands in for any that is not needed.
    private static int[] BestTwoLoads(int?[] starts, int rowLength)
    {
        IEnumerable<int> withinRow = starts.OfType<int>().Where(start => start >= 0 && start + starts.Length <= rowLength);
        IEnumerable<int> bestFirst = withinRow.CountBy(start => start).OrderByDescending(load => load.Value).Select(load => load.Key);
        return [.. bestFirst.Append(0).Append(0).Take(2)];
    }

    // All ones in the lanes that a load serves.
    private static Vector<float> Mask(int?[] starts, int load) =>
        Vector.AsVectorSingle(new Vector<int>([.. starts.Select(start => start == load ? -1 : 0)]));

    private readonly record struct Blend(Vector<float> FirstMask, Vector<float> SecondMask, nint First, nint Second)
    {
        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        public NativeLanes Of(ref float row) =>
            new(Vector.LoadUnsafe(ref row, (nuint)First) & FirstMask | Vector.LoadUnsafe(ref row, (nuint)Second) & SecondMask);
    }
}
