using System.Runtime.Intrinsics;

namespace Uwb.Sdr.Phy.Coding;

/// <summary>
/// The K = 7, rate-1/3 code with generators 133, 165 and 171 (octal), and its puncturing.
/// Coded bits are held four bytes to a step, outputs A, B and C and one spare, so that a step is one word.
/// </summary>
internal static class ConvolutionalCode
{
    public const int TailBits = 6;
    public const int BytesPerStep = 4;

    // 133, 165 and 171 in octal.
    private const int GeneratorA = 0b1_011_011;
    private const int GeneratorB = 0b1_110_101;
    private const int GeneratorC = 0b1_111_001;
    private const int RegisterMask = 0b1_111_111;

    // The code is linear, so eight steps are the sum of what a byte gives from state 0 and what the byte before leaves behind.
    private static readonly Vector256<uint>[] OfByte = EightSteps(value => value << 6);
    private static readonly Vector256<uint>[] OfByteBefore = EightSteps(value => value >> 2);

    /// <summary>Outputs A, B and C as bits 0, 1 and 2.</summary>
    public static int Outputs(int register) =>
        Parity(register & GeneratorA) | (Parity(register & GeneratorB) << 1) | (Parity(register & GeneratorC) << 2);

    /// <summary>
    /// How far a decoder's window must run before and after its own part. The more a code is punctured, the later its paths
    /// merge.
    /// </summary>
    public static int MergingSteps(CodeRate rate) => rate switch
    {
        CodeRate.OneThird => 48,
        CodeRate.Half => 64,
        _ => 128,
    };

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
        Span<Vector256<uint>> whole = MemoryMarshal.Cast<byte, Vector256<uint>>(coded);
        Vector256<uint>[] ofByte = OfByte;
        Vector256<uint>[] ofByteBefore = OfByteBefore;
        byte before = 0;
        for (int i = 0; i < whole.Length; i++)
        {
            whole[i] = ofByte[data[i]] ^ ofByteBefore[before];
            before = data[i];
        }

        Span<uint> rest = MemoryMarshal.Cast<byte, uint>(coded)[(8 * whole.Length)..];
        for (int step = 0; step < rest.Length; step++)
            rest[step] = (ofByte[data[whole.Length]] ^ ofByteBefore[before])[step];
    }

    // Bit 6 of the register is the newest input.
    private static Vector256<uint>[] EightSteps(Func<int, int> register)
    {
        var table = new Vector256<uint>[256];
        Span<uint> steps = stackalloc uint[8];
        for (int value = 0; value < table.Length; value++)
        {
            for (int step = 0; step < steps.Length; step++)
                steps[step] = BitsToBytes(Outputs((register(value) >> step) & RegisterMask));
            table[value] = Vector256.Create<uint>(steps);
        }

        return table;
    }

    // Bits 0, 1 and 2 to bytes 0, 1 and 2.
    private static uint BitsToBytes(int outputs) => (uint)((outputs & 1) | ((outputs & 2) << 7) | ((outputs & 4) << 14));

    private static int Parity(int bits) => BitOperations.PopCount((uint)bits) & 1;
}
