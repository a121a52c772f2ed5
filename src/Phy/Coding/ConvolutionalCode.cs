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

    // The code is linear, so eight steps are the sum of what a byte gives from state 0 and what the byte before leaves behind.
    private static readonly Vector256<uint>[] OfByte = EightSteps(value => value << 6), OfByteBefore = EightSteps(value => value >> 2);

    /// <summary>Outputs A, B and C as bits 0, 1 and 2.</summary>
    public static int Outputs(int register) =>
        Parity(register & 0b1011011) | Parity(register & 0b1110101) << 1 | Parity(register & 0b1111001) << 2;

    /// <summary>How far a decoder's window must run before and after its own part. The more a code is punctured, the later its paths merge.</summary>
    public static int MergingSteps(CodeRate rate) => rate switch { CodeRate.OneThird => 48, CodeRate.Half => 64, _ => 128 };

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
        Vector256<uint>[] ofByte = OfByte, ofByteBefore = OfByteBefore;
        byte before = 0;
        for (int i = 0; i < whole.Length; before = data[i++])
            whole[i] = ofByte[data[i]] ^ ofByteBefore[before];
        Span<uint> rest = MemoryMarshal.Cast<byte, uint>(coded)[(8 * whole.Length)..];
        for (int step = 0; step < rest.Length; step++)
            rest[step] = (ofByte[data[whole.Length]] ^ ofByteBefore[before])[step];
    }

    // Bit 6 of the register is the newest input.
    private static Vector256<uint>[] EightSteps(Func<int, int> register) =>
    [
        .. Enumerable.Range(0, 256).Select(value => Vector256.Create(
            Enumerable.Range(0, 8).Select(step => Outputs(register(value) >> step & 127)).Select(o => (uint)(o & 1 | (o & 2) << 7 | (o & 4) << 14)).ToArray())),
    ];

    private static int Parity(int bits) => BitOperations.PopCount((uint)bits) & 1;
}
