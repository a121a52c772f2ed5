namespace Uwb.Sdr.Phy;

/// <summary>
/// The K = 7, rate-1/3 code with generators 133, 165 and 171 (octal), and its puncturing.
/// Coded bits are held four bytes to a step, outputs A, B and C and one spare, so that a step is one word.
/// </summary>
internal static class ConvolutionalCode
{
    public const int TailBits = 6;
    public const int BytesPerStep = 4;

    // The outputs for each register value, one to a byte. Bit 6 of the register is the newest input.
    private static readonly uint[] Words = [.. Enumerable.Range(0, 128).Select(Outputs).Select(o => (uint)(o & 1 | (o & 2) << 7 | (o & 4) << 14))];

    /// <summary>Outputs A, B and C as bits 0, 1 and 2.</summary>
    public static int Outputs(int register) =>
        Parity(register & 0b1011011) | Parity(register & 0b1110101) << 1 | Parity(register & 0b1111001) << 2;

    /// <summary>One period of puncturing: its steps, and the coded bits that it keeps, as 4·step + output.</summary>
    public static (int Steps, int[] Kept) Puncturing(CodeRate rate) => rate switch
    {
        CodeRate.OneThird => (1, [0, 1, 2]),
        CodeRate.Half => (1, [0, 2]),
        CodeRate.FiveEighths => (5, [0, 1, 6, 8, 9, 14, 16, 17]),
        CodeRate.ThreeQuarters => (3, [0, 1, 6, 10]),
        _ => (1, [0]),
    };

    /// <summary>Encodes as many bits of <paramref name="data"/>, lowest first, as <paramref name="coded"/> has steps.</summary>
    public static void Encode(ReadOnlySpan<byte> data, Span<byte> coded)
    {
        Span<uint> steps = MemoryMarshal.Cast<byte, uint>(coded);
        uint[] words = Words;
        int register = 0;
        for (int i = 0; i < steps.Length; i += 8)
        {
            register = register >> 8 | data[i / 8] << 6;
            Span<uint> group = steps.Slice(i, Math.Min(8, steps.Length - i));
            for (int bit = 0; bit < group.Length; bit++)
                group[bit] = words[register >> bit & 127];
        }
    }

    private static int Parity(int bits) => BitOperations.PopCount((uint)bits) & 1;
}
