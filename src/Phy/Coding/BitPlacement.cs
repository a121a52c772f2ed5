using System.Collections.Concurrent;
using Uwb.Sdr.Phy.Format;
using Uwb.Sdr.Phy.Mapping;
using Uwb.Sdr.Phy.Vectors;

namespace Uwb.Sdr.Phy.Coding;

/// <summary>
/// Puncturing, interleaving, spreading and the order of bits on tones, as tables for a group of six data symbols.
/// The transmitter scatters coded bits through them and the receiver gathers soft bits back.
/// </summary>
internal sealed class BitPlacement
{
    /// <summary>How many bytes past a group's coded bits or grid may be read or written.</summary>
    public const int Slack = 128;

    // Bits by which the standard's interleaver rotates each symbol more than the last; twice that under time spreading alone.
    private const int Rotation = 33;

    // Tones by which a bit's copy in the next symbol is moved along.
    private const int CopyShift = Numerology.DataTones / 4;

    private static readonly ConcurrentDictionary<(Modulation, CodeRate, Spreading), BitPlacement> Cache = new();

    // For each copy of the bits that are sent, their places in the soft grid.
    private readonly ushort[][] _copies;

    // And their places in the trellis, four to a step.
    private readonly int[] _coded;

    private readonly int _gridLength;

    // Interleaving draws each vector from all over its input, so it is cheapest on the bits that are sent, packed close.
    private readonly Permutation _puncture;
    private readonly Permutation _interleave;
    private readonly Permutation _deinterleave;
    private readonly Permutation _depuncture;

    // Moved a byte at a time, they are cheapest in one step.
    private readonly Permutation _toGrid;
    private readonly Permutation _toTrellis;

    private BitPlacement(Modulation modulation, CodeRate rate, Spreading spreading)
    {
        int copies = spreading.Copies();
        int depth = spreading == Spreading.None ? Numerology.GroupSymbols : Numerology.GroupSymbols / 2;
        int planes = modulation.BitsPerTone();
        int symbolBits = Numerology.DataTones * planes / (spreading == Spreading.TimeAndFrequency ? 2 : 1);
        int rotation = spreading == Spreading.Time ? 2 * Rotation : Rotation;
        (int steps, int[] kept) = ConvolutionalCode.Puncturing(rate);
        GroupSteps = depth * symbolBits / kept.Length * steps;
        int[] coded = new int[depth * symbolBits];
        _coded = coded;
        _copies = [.. Enumerable.Range(0, copies).Select(_ => new ushort[coded.Length])];

        for (int symbol = 0; symbol < depth; symbol++)
        {
            for (int bit = 0; bit < symbolBits; bit++)
            {
                int sent = Interleaver.Source(symbol, bit, depth, symbolBits, rotation);
                coded[sent] = sent / kept.Length * steps * ConvolutionalCode.BytesPerStep + kept[sent % kept.Length];
                (int tone, int plane) = modulation.PlaceOf(bit);
                for (int copy = 0; copy < copies; copy++)
                {
                    // Odd copies are in the next symbol, 25 tones along; copies 2 and 3 are mirrored in frequency.
                    int mirrored = copy < 2 ? tone : Numerology.DataTones - 1 - tone;
                    int place = (mirrored + CopyShift * (copy & 1)) % Numerology.DataTones;
                    int row = (symbol * Numerology.GroupSymbols / depth + (copy & 1)) * planes + plane;
                    _copies[copy][sent] = (ushort)(row * SoftGrid.PlaneStride + place);
                }
            }
        }

        _gridLength = Numerology.GroupSymbols * planes * SoftGrid.PlaneStride;
        int[] gridSources = [.. Enumerable.Repeat(-1, _gridLength)];
        int[] codedSources = [.. Enumerable.Repeat(-1, CodedLength)];
        for (int sent = 0; sent < coded.Length; sent++)
        {
            codedSources[coded[sent]] = sent;
            foreach (ushort[] places in _copies)
                gridSources[places[sent]] = sent;
        }

        _puncture = new Permutation(coded);
        _interleave = new Permutation(gridSources);
        _deinterleave = new Permutation([.. _copies[0].Select(place => (int)place)]);
        _depuncture = new Permutation(codedSources);
        _toGrid = new Permutation([.. gridSources.Select(sent => sent < 0 ? -1 : coded[sent])]);
        _toTrellis = new Permutation([.. codedSources.Select(sent => sent < 0 ? -1 : _copies[0][sent])]);
    }

    /// <summary>Information bits in one group.</summary>
    public int GroupSteps { get; }

    private int CodedLength => GroupSteps * ConvolutionalCode.BytesPerStep;

    public static BitPlacement For(Modulation modulation, CodeRate rate, Spreading spreading) =>
        Cache.GetOrAdd((modulation, rate, spreading), static key => new BitPlacement(key.Item1, key.Item2, key.Item3));

    /// <summary>Writes one group's coded bits, 0 or 1, to the grid as −1 or +1.</summary>
    public void Scatter(ReadOnlySpan<byte> coded, Span<float> grid)
    {
        Span<sbyte> bits = Aligned(stackalloc sbyte[_interleave.OutputLength + 2 * Slack]);
        Move(MemoryMarshal.Cast<byte, sbyte>(coded), _puncture, _interleave, _toGrid, bits);
        Span<Vector<int>> output = MemoryMarshal.Cast<float, Vector<int>>(grid);
        Vector<int> minusOne = Vector.AsVectorInt32(new Vector<float>(-1));
        for (int i = 0; i < output.Length; i += 2)
        {
            Vector<short> shorts = Vector.WidenLower(Vector.LoadUnsafe(ref bits[i * Vector<int>.Count]));
            Vector.Widen(shorts, out Vector<int> low, out Vector<int> high);

            // A 1 flips the sign bit.
            output[i] = minusOne ^ (low << 31);
            output[i + 1] = minusOne ^ (high << 31);
        }
    }

    /// <summary>Replaces every copy of a spread bit with the sum of its copies.</summary>
    public void Despread(Span<float> grid)
    {
        if (_copies.Length == 1)
            return;

        for (int i = 0; i < _copies[0].Length; i++)
        {
            float sum = 0;
            foreach (ushort[] places in _copies)
                sum += grid[places[i]];
            foreach (ushort[] places in _copies)
                grid[places[i]] = sum;
        }
    }

    /// <summary>Reads one group's soft bits from the grid. Punctured bits are erasures.</summary>
    public void Gather(ReadOnlySpan<sbyte> grid, Span<sbyte> coded) => Move(grid, _deinterleave, _depuncture, _toTrellis, coded);

    /// <summary>As <see cref="Despread"/> and <see cref="Gather"/>, for LLRs that must stay floats.</summary>
    public void Sum(ReadOnlySpan<float> grid, Span<float> coded)
    {
        coded[..CodedLength].Clear();
        RealRow from = CheckedGrid(grid);
        RealRow to = new(coded);
        int[] steps = _coded;
        foreach (ushort[] places in _copies)
        {
            for (int i = 0; i < places.Length; i++)
                to.At(steps[i]) += from.At(places[i]);
        }
    }

    /// <summary>Gives each copy of a bit its extrinsic LLR: the coded bit's posterior LLR, less that copy's own part in it.</summary>
    public void Spread(ReadOnlySpan<float> coded, ReadOnlySpan<float> own, Span<float> grid)
    {
        RealRow from = new(ref MemoryMarshal.GetReference(coded[..CodedLength]), CodedLength);
        RealRow less = CheckedGrid(own);
        RealRow to = CheckedGrid(grid);
        int[] steps = _coded;
        foreach (ushort[] places in _copies)
        {
            for (int i = 0; i < places.Length; i++)
                to.At(places[i]) = from.At(steps[i]) - less.At(places[i]);
        }
    }

    private RealRow CheckedGrid(ReadOnlySpan<float> grid) => new(ref MemoryMarshal.GetReference(grid[.._gridLength]), _gridLength);

    private static void Move(ReadOnlySpan<sbyte> input, Permutation first, Permutation second, Permutation both, Span<sbyte> output)
    {
        if (!Permutation.IsWide)
        {
            both.Apply(input, output);
            return;
        }

        Span<sbyte> sent = Aligned(stackalloc sbyte[first.OutputLength + 2 * Slack]);
        first.Apply(input, sent);
        second.Apply(sent, output);
    }

    // Stack memory from its first cache line on.
    private static unsafe Span<sbyte> Aligned(Span<sbyte> stack)
    {
        nint address = (nint)Unsafe.AsPointer(ref stack[0]);
        return stack[(int)(-address & (AlignedFloats.CacheLineBytes - 1))..];
    }
}
