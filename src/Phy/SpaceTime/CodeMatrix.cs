using Uwb.Sdr.Phy.Format;
using Uwb.Sdr.Phy.Vectors;

namespace Uwb.Sdr.Phy.SpaceTime;

/// <summary>
/// A space-time block whose entries are ±s, ±s* or 0: rows are slots and columns are antennas. Encoders and decoders are
/// derived from the matrix, which is scaled so that its mean row of unit-power points has unit power.
/// </summary>
internal sealed class CodeMatrix
{
    public static readonly CodeMatrix Single = new("1");

    public static readonly CodeMatrix TwoStreams = new("1 2");

    /// <summary>The dstfc paper, eq. (8).</summary>
    public static readonly CodeMatrix Alamouti = new(
        "1 2",
        "-2* 1*");

    /// <summary>Rate 3/4 with full diversity: the qostfc paper, eq. (16).</summary>
    public static readonly CodeMatrix Orthogonal4 = new(
        "1 2 3 0",
        "-2* 1* 0 3",
        "-3* 0 1* -2",
        "0 -3* 2* 1");

    /// <summary>Rate 1, with points 1 and 4 coupled, and 2 and 3: the qostfc paper, eq. (17).</summary>
    public static readonly CodeMatrix QuasiOrthogonal4 = new(
        "1 2 3 4",
        "-2* 1* -4* 3*",
        "-3* -4* 1* 2*",
        "4 -3 -2 1");

    private readonly Entry[] _entries;
    private readonly Entry[][] _bySymbol;
    private readonly Entry[][] _bySlot;

    /// <summary>Each row lists its points by number from 1, with 0 for silence.</summary>
    public CodeMatrix(params string[] rows)
    {
        string[][] cells = [.. rows.Select(row => row.Split(' '))];
        Slots = cells.Length;
        Antennas = cells[0].Length;
        float scale = 1 / MathF.Sqrt((float)cells.Average(row => row.Count(cell => cell != "0")));
        _entries = ParseEntries(cells, scale);
        Symbols = _entries.Max(entry => entry.Symbol) + 1;
        _bySlot = [.. Enumerable.Range(0, Slots).Select(slot => _entries.Where(entry => entry.Slot == slot).ToArray())];
        _bySymbol = [.. Enumerable.Range(0, Symbols).Select(symbol => _entries.Where(entry => entry.Symbol == symbol).ToArray())];
    }

    public int Slots { get; }

    public int Antennas { get; }

    public int Symbols { get; }

    /// <summary>Writes the block S(points) to the given slots of <paramref name="tones"/>.</summary>
    public void Write(RowGrid points, RowGrid tones, ReadOnlySpan<int> slots)
    {
        if (_entries.Length < Slots * Antennas)
            Clear(tones, slots);
        foreach (Entry entry in _entries)
        {
            ComplexRow source = points[entry.Symbol];
            ComplexRow destination = tones[slots[entry.Slot], entry.Antenna];
            for (int i = 0; i < Numerology.DataTones; i += ComplexVector.Count)
                destination[i] = entry.Apply(source[i]);
        }
    }

    /// <summary>
    /// The matrix product S(points)·source, on every tone. A matrix is some rows of a grid, with all its columns.
    /// </summary>
    public void Multiply(
        RowGrid points, RowGrid source, ReadOnlySpan<int> sourceRows, RowGrid destination, ReadOnlySpan<int> destinationRows)
    {
        Span<Term> terms = stackalloc Term[Numerology.MaxAntennas];
        for (int slot = 0; slot < Slots; slot++)
        {
            for (int column = 0; column < source.Columns; column++)
            {
                int count = 0;
                foreach (Entry entry in _bySlot[slot])
                {
                    int pointOffset = points.Offset(entry.Symbol, 0);
                    int sourceOffset = source.Offset(sourceRows[entry.Antenna], column);
                    terms[count++] = new Term(pointOffset, sourceOffset, entry.Weight, entry.Conjugated);
                }

                Term.SumProducts(terms[..count], points, source, destination[destinationRows[slot], column]);
            }
        }
    }

    /// <summary>
    /// The matched filter for Y = S·H + noise, summed over the receive antennas: the z for which
    /// Re tr(Yᴴ·S·H) = Σᵢ Re(zᵢ·sᵢ*). H has a row for each transmit antenna.
    /// </summary>
    public void Match(RowGrid received, ReadOnlySpan<int> slots, RowGrid channel, ReadOnlySpan<int> channelRows, RowGrid matched)
    {
        Span<Term> terms = stackalloc Term[Numerology.MaxAntennas * Numerology.MaxAntennas];
        for (int symbol = 0; symbol < Symbols; symbol++)
        {
            int count = 0;
            foreach (Entry entry in _bySymbol[symbol])
            {
                for (int antenna = 0; antenna < received.Columns; antenna++)
                {
                    int receivedOffset = received.Offset(slots[entry.Slot], antenna);
                    int channelOffset = channel.Offset(channelRows[entry.Antenna], antenna);
                    terms[count++] = new Term(receivedOffset, channelOffset, entry.Weight, entry.Conjugated);
                }
            }

            Term.SumCorrelations(terms[..count], received, channel, matched[symbol]);
        }
    }

    /// <summary>
    /// How much of point <paramref name="other"/> the matched filter leaves in the output for <paramref name="symbol"/>:
    /// its gain if they are the same. Where the two share a slot, both or neither must be conjugated.
    /// </summary>
    public void Gram(int symbol, int other, RowGrid channel, ReadOnlySpan<int> channelRows, ComplexRow result) =>
        Gram(symbol, other, channel, channelRows, channel, channelRows, result);

    /// <summary>The same, for a filter that is matched to something other than the channel.</summary>
    public void Gram(
        int symbol, int other, RowGrid channel, ReadOnlySpan<int> channelRows,
        RowGrid filter, ReadOnlySpan<int> filterRows, ComplexRow result)
    {
        Span<Term> terms = stackalloc Term[Numerology.MaxAntennas * Numerology.MaxAntennas];
        int count = 0;
        foreach (Entry entry in _bySymbol[symbol])
        {
            foreach (Entry partner in _bySymbol[other])
            {
                if (partner.Slot != entry.Slot)
                    continue;

                for (int antenna = 0; antenna < channel.Columns; antenna++)
                {
                    int channelOffset = channel.Offset(channelRows[partner.Antenna], antenna);
                    int filterOffset = filter.Offset(filterRows[entry.Antenna], antenna);
                    terms[count++] = new Term(channelOffset, filterOffset, entry.Weight * partner.Weight, entry.Conjugated);
                }
            }
        }

        Term.SumCorrelations(terms[..count], channel, filter, result);
    }

    private static Entry[] ParseEntries(string[][] cells, float scale)
    {
        var entries = new List<Entry>();
        for (int slot = 0; slot < cells.Length; slot++)
        {
            for (int antenna = 0; antenna < cells[slot].Length; antenna++)
            {
                string cell = cells[slot][antenna];
                int symbol = cell.TrimStart('-')[0] - '1';
                float weight = cell[0] == '-' ? -scale : scale;
                if (symbol >= 0)
                    entries.Add(new Entry(slot, antenna, symbol, weight, Conjugated: cell[^1] == '*'));
            }
        }

        return [.. entries];
    }

    private static void Clear(RowGrid tones, ReadOnlySpan<int> slots)
    {
        foreach (int slot in slots)
        {
            for (int antenna = 0; antenna < tones.Columns; antenna++)
                tones[slot, antenna].Clear(Numerology.DataTones);
        }
    }

    private readonly record struct Entry(int Slot, int Antenna, int Symbol, float Weight, bool Conjugated)
    {
        private readonly float _imaginaryWeight = Conjugated ? -Weight : Weight;

        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        public ComplexVector Apply(ComplexVector value) => new(value.Re * Weight, value.Im * _imaginaryWeight);
    }
}
