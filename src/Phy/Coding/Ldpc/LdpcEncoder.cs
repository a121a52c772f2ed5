namespace Uwb.Sdr.Phy.Coding.Ldpc;

/// <summary>
/// Systematic encoding by back-substitution, for several codewords laid out as [position][codeword] with a byte for each bit.
/// Let λᵢ be what the information bits add to layer i. Every parity column but the first meets two layers with no shift, and the first
/// meets three with shifts 1, 0 and 1. So the sum of all layers gives p₀ = Σλᵢ, and each layer then gives the next column.
/// </summary>
internal static class LdpcEncoder
{
    /// <summary>Fills in the parity columns of <paramref name="bits"/>, given the information columns.</summary>
    public static void Encode(LdpcMatrix matrix, int codewords, Span<byte> bits)
    {
        int lanes = matrix.Z * codewords;
        int firstParity = matrix.InformationColumns;
        Span<byte> first = bits.Slice(firstParity * lanes, lanes);
        bits[(firstParity * lanes)..(LdpcMatrix.Columns * lanes)].Clear();
        foreach ((int Column, int Shift)[] layer in matrix.Layers)
            AddColumnsBelow(firstParity, layer, codewords, bits, first);

        for (int next = 1; next < matrix.Layers.Length; next++)
            AddColumnsBelow(firstParity + next, matrix.Layers[next - 1], codewords, bits, bits.Slice((firstParity + next) * lanes, lanes));
    }

    private static void AddColumnsBelow(int end, (int Column, int Shift)[] layer, int codewords, ReadOnlySpan<byte> bits, Span<byte> sum)
    {
        foreach ((int column, int shift) in layer)
        {
            if (column >= end)
                break;
            ReadOnlySpan<byte> source = bits.Slice(column * sum.Length, sum.Length);
            int offset = shift * codewords;
            Add(source[offset..], sum);
            Add(source[..offset], sum[^offset..]);
        }
    }

    private static void Add(ReadOnlySpan<byte> source, Span<byte> sum)
    {
        int i = 0;
        for (; i + Vector<byte>.Count <= source.Length; i += Vector<byte>.Count)
            (new Vector<byte>(sum[i..]) ^ new Vector<byte>(source[i..])).CopyTo(sum[i..]);
        for (; i < source.Length; i++)
            sum[i] ^= source[i];
    }
}
