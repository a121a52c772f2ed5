using System.Numerics;

namespace Uwb.Sdr.Radio.Arrays;

/// <summary>Decodes stored numbers into an array, a block at a time, putting each at its row-major place.</summary>
internal static class ValueReader
{
    private const int BlockValues = 4096;

    /// <summary>What a run of numbers holds for each value.</summary>
    public enum Parts
    {
        Real,
        Imaginary,
        Interleaved,
    }

    public static void Read(ByteSection source, NumberType type, Parts parts, bool isColumnMajor, NumericArray array)
    {
        Complex[] values = array.Values;
        int valueBytes = parts == Parts.Interleaved ? 2 * type.Bytes : type.Bytes;
        byte[] block = new byte[Math.Min(values.Length, BlockValues) * valueBytes];
        for (int first = 0; first < values.Length; first += BlockValues)
        {
            int count = Math.Min(BlockValues, values.Length - first);
            source.Fill(block.AsSpan(0, count * valueBytes));
            for (int i = 0; i < count; i++)
            {
                ReadOnlySpan<byte> stored = block.AsSpan(i * valueBytes);
                int place = isColumnMajor ? IndexOrder.ToRowMajor(first + i, array.Shape) : first + i;
                double number = type.Decode(stored);
                values[place] = parts switch
                {
                    Parts.Real => new Complex(number, 0),
                    Parts.Imaginary => new Complex(values[place].Real, number),
                    _ => new Complex(number, type.Decode(stored[type.Bytes..])),
                };
            }
        }
    }
}
