using System.Buffers.Binary;

namespace Uwb.Sdr.Radio.Arrays;

/// <summary>How a file stores one real number.</summary>
/// <param name="Kind">NumPy's letter: f for floating point, i for signed, u for unsigned, b for Boolean.</param>
/// <param name="Bytes">1, 2, 4 or 8.</param>
/// <param name="IsBigEndian">Whether the most significant byte comes first.</param>
internal readonly record struct NumberType(char Kind, int Bytes, bool IsBigEndian)
{
    public bool IsSupported => (Kind, Bytes) is ('f', 2 or 4 or 8) or ('i' or 'u', 1 or 2 or 4 or 8) or ('b', 1);

    /// <summary>The number at the start of some bytes.</summary>
    public double Decode(ReadOnlySpan<byte> bytes)
    {
        ulong bits = Bits(bytes);
        int spareBits = 64 - 8 * Bytes;
        return (Kind, Bytes) switch
        {
            ('f', 2) => (double)BitConverter.UInt16BitsToHalf((ushort)bits),
            ('f', 4) => BitConverter.UInt32BitsToSingle((uint)bits),
            ('f', _) => BitConverter.UInt64BitsToDouble(bits),
            ('i', _) => (long)(bits << spareBits) >> spareBits,
            ('b', _) => Math.Min(bits, 1),
            _ => bits,
        };
    }

    private ulong Bits(ReadOnlySpan<byte> bytes) => Bytes switch
    {
        1 => bytes[0],
        2 => IsBigEndian ? BinaryPrimitives.ReadUInt16BigEndian(bytes) : BinaryPrimitives.ReadUInt16LittleEndian(bytes),
        4 => IsBigEndian ? BinaryPrimitives.ReadUInt32BigEndian(bytes) : BinaryPrimitives.ReadUInt32LittleEndian(bytes),
        _ => IsBigEndian ? BinaryPrimitives.ReadUInt64BigEndian(bytes) : BinaryPrimitives.ReadUInt64LittleEndian(bytes),
    };
}
