namespace Uwb.Sdr.Phy.Coding;

/// <summary>The three-stage bit interleaver: across symbols, across tones, then a rotation that differs by symbol.</summary>
internal static class Interleaver
{
    // The standard's tone stage writes a symbol's bits in rows of this many, and reads them by columns.
    private const int ToneColumns = 10;

    /// <summary>The index in the block of the coded bit that goes out as bit <paramref name="bit"/> of a symbol.</summary>
    /// <param name="symbol">The symbol within the block.</param>
    /// <param name="bit">The bit within that symbol.</param>
    /// <param name="depth">Distinct symbols in a block.</param>
    /// <param name="symbolBits">Coded bits in a symbol, a multiple of 10.</param>
    /// <param name="rotation">Bits by which each symbol is rotated more than the last.</param>
    public static int Source(int symbol, int bit, int depth, int symbolBits, int rotation)
    {
        int rotated = (bit + rotation * symbol) % symbolBits;
        int rows = symbolBits / ToneColumns;
        int beforeTones = rotated / rows + ToneColumns * (rotated % rows);
        return symbol + depth * beforeTones;
    }
}
