using System.Collections.Concurrent;

namespace Uwb.Sdr.Phy;

/// <summary>
/// Puncturing, interleaving, spreading and the order of bits on tones, as one table for a group of six data symbols.
/// The transmitter scatters coded bits through it and the receiver gathers soft bits back.
/// </summary>
internal sealed class BitPlacement
{
    public const int GroupSymbols = 6;

    private static readonly ConcurrentDictionary<(Modulation, CodeRate, Spreading), BitPlacement> Cache = new();

    // For each bit that is sent: its place among the coded bits, and that of each of its copies in the soft grid.
    private readonly ushort[] _coded;
    private readonly ushort[][] _copies;

    private BitPlacement(Modulation modulation, CodeRate rate, Spreading spreading)
    {
        int copies = spreading.Copies(), depth = copies == 1 ? GroupSymbols : GroupSymbols / 2;
        int planes = modulation.BitsPerTone(), symbolBits = Numerology.DataTones * planes / (copies == 4 ? 2 : 1);
        (int steps, int[] kept) = ConvolutionalCode.Puncturing(rate);
        GroupSteps = depth * symbolBits / kept.Length * steps;
        _coded = new ushort[depth * symbolBits];
        _copies = [.. Enumerable.Range(0, copies).Select(_ => new ushort[_coded.Length])];

        for (int symbol = 0; symbol < depth; symbol++)
        {
            for (int bit = 0; bit < symbolBits; bit++)
            {
                int sent = Interleaver.Source(symbol, bit, depth, symbolBits, copies == 2 ? 66 : 33);
                _coded[sent] = (ushort)(sent / kept.Length * steps * ConvolutionalCode.BytesPerStep + kept[sent % kept.Length]);
                (int tone, int plane) = modulation.PlaceOf(bit);
                for (int copy = 0; copy < copies; copy++)
                {
                    // Odd copies are in the next symbol, 25 tones along; copies 2 and 3 are mirrored in frequency.
                    int place = ((copy < 2 ? tone : Numerology.DataTones - 1 - tone) + 25 * (copy & 1)) % Numerology.DataTones;
                    int row = (symbol * GroupSymbols / depth + (copy & 1)) * planes + plane;
                    _copies[copy][sent] = (ushort)(row * SoftGrid.PlaneStride + place);
                }
            }
        }
    }

    /// <summary>Information bits in one group.</summary>
    public int GroupSteps { get; }

    public static BitPlacement For(Modulation modulation, CodeRate rate, Spreading spreading) =>
        Cache.GetOrAdd((modulation, rate, spreading), static key => new BitPlacement(key.Item1, key.Item2, key.Item3));

    /// <summary>Writes one group's coded bits, 0 or 1, to the grid as −1 or +1.</summary>
    public void Scatter(ReadOnlySpan<byte> coded, Span<float> grid)
    {
        const int MinusOne = unchecked((int)0xBF800000);
        Span<int> raw = MemoryMarshal.Cast<float, int>(grid);
        ushort[] from = _coded;
        foreach (ushort[] to in _copies)
        {
            for (int i = 0; i < from.Length; i++)
                raw[to[i]] = MinusOne ^ coded[from[i]] << 31;
        }
    }

    /// <summary>Replaces every copy of a spread bit with the sum of its copies.</summary>
    public void Despread(Span<float> grid)
    {
        for (int i = 0; _copies.Length > 1 && i < _coded.Length; i++)
        {
            float sum = 0;
            foreach (ushort[] places in _copies)
                sum += grid[places[i]];
            foreach (ushort[] places in _copies)
                grid[places[i]] = sum;
        }
    }

    /// <summary>Reads one group's soft bits from the grid. Punctured bits are left as they were.</summary>
    public void Gather(ReadOnlySpan<sbyte> grid, Span<sbyte> coded)
    {
        ushort[] from = _copies[0], to = _coded;
        for (int i = 0; i < to.Length; i++)
            coded[to[i]] = grid[from[i]];
    }
}
