namespace Uwb.Sdr.Phy.Format;

/// <summary>The sequence x[n] = x[n−14] ⊕ x[n−15], whose start x[−1], x[−2] is a two-bit seed and otherwise ones.</summary>
internal static class Scrambler
{
    private const int PeriodBits = 32767;

    // Eight periods fill a whole number of bytes. Bits are packed first bit lowest.
    private static readonly byte[][] Sequences = [.. Enumerable.Range(0, 4).Select(Generate)];

    public static int Bit(int seed, int index) => (Sequences[seed][index / 8 % PeriodBits] >> (index % 8)) & 1;

    /// <summary>Scrambles or descrambles up to 32767 bytes in place.</summary>
    public static void Apply(int seed, Span<byte> data)
    {
        ReadOnlySpan<byte> sequence = Sequences[seed].AsSpan(0, data.Length);
        int i = 0;
        for (; i + Vector<byte>.Count <= data.Length; i += Vector<byte>.Count)
            (new Vector<byte>(data[i..]) ^ new Vector<byte>(sequence[i..])).CopyTo(data[i..]);
        for (; i < data.Length; i++)
            data[i] ^= sequence[i];
    }

    private static byte[] Generate(int seed)
    {
        // Bit i of the register is x[n − 15 + i], so its low nine bits give the next eight outputs at once.
        int register = 0x1FFF | (seed << 13);
        byte[] sequence = new byte[PeriodBits];
        for (int i = 0; i < sequence.Length; i++)
        {
            sequence[i] = (byte)(register ^ (register >> 1));
            register = (register >> 8) | (sequence[i] << 7);
        }

        return sequence;
    }
}
