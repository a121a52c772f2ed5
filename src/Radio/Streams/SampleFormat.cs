using System.Buffers.Binary;
using System.Numerics;
using System.Numerics.Tensors;
using System.Runtime.InteropServices;

namespace Uwb.Sdr.Radio.Streams;

/// <summary>
/// A complex datatype, and its conversion to floats. Integers are divided by 2^(bits − 1),
/// after unsigned ones have had that much subtracted.
/// </summary>
internal abstract class SampleFormat(string name, int componentBytes)
{
    public const double Ci16FullScale = 32768;

    public static readonly SampleFormat Cf32 = new Typed<float>("cf32_le");
    public static readonly SampleFormat Ci16 = new Typed<short>("ci16_le");

    /// <summary>What other programs write, but SigMF has no name for.</summary>
    public static readonly SampleFormat Ci24 = new Packed24("ci24_le"), Ci24BigEndian = new Packed24("ci24_be");

    /// <inheritdoc cref="Ci24"/>
    public static readonly SampleFormat Ci64 = new Typed<long>("ci64_le");

    /// <summary>32-bit integers whose full scale is that of 24 bits.</summary>
    public static readonly SampleFormat Ci24In32 = new Typed<int>("ci32_le", bits: 24);

    /// <summary>SigMF's datatypes.</summary>
    public static readonly IReadOnlyList<SampleFormat> All =
    [
        Cf32, Ci16, new Typed<float>("cf32_be"), new Typed<short>("ci16_be"),
        new Typed<double>("cf64_le"), new Typed<double>("cf64_be"),
        new Typed<int>("ci32_le"), new Typed<int>("ci32_be"), new Typed<uint>("cu32_le"), new Typed<uint>("cu32_be"),
        new Typed<ushort>("cu16_le"), new Typed<ushort>("cu16_be"), new Typed<sbyte>("ci8"), new Typed<byte>("cu8"),
    ];

    public string Name { get; } = name;

    /// <summary>The bytes of one sample, I and Q, on one channel.</summary>
    public int SampleBytes { get; } = 2 * componentBytes;

    public bool IsInteger => Name[1] != 'f';

    /// <summary>By its name in SigMF.</summary>
    public static SampleFormat? Find(string name) => All.FirstOrDefault(format => format.Name == name);

    /// <summary>By that name, or by what GNU Radio, UHD and the file extensions of other tools call it.</summary>
    public static SampleFormat? FindByAnyName(string name) => Find(name.ToLowerInvariant() switch
    {
        "cf32" or "fc32" or "cfile" => "cf32_le",
        "cf64" or "fc64" => "cf64_le",
        "ci16" or "cs16" or "sc16" => "ci16_le",
        "cs8" or "sc8" => "ci8",
        string other => other,
    });

    /// <summary>Converts 16-bit components with any full scale.</summary>
    public static void ToFloats(ReadOnlySpan<short> components, double fullScale, Span<float> floats)
    {
        TensorPrimitives.ConvertTruncating(components, floats);
        TensorPrimitives.Multiply(floats, (float)(1 / fullScale), floats);
    }

    /// <summary>Converts interleaved components to floats. May change <paramref name="bytes"/>.</summary>
    public abstract void Decode(Span<byte> bytes, Span<float> components);

    /// <summary>
    /// Converts floats to interleaved components and returns how many were clipped. May change
    /// <paramref name="components"/>.
    /// </summary>
    public abstract int Encode(Span<float> components, Span<byte> bytes);

    private sealed class Packed24(string name) : SampleFormat(name, 3)
    {
        public override void Decode(Span<byte> bytes, Span<float> components)
        {
            int low = Name.EndsWith("_le", StringComparison.Ordinal) ? 0 : 2;
            for (int i = 0, at = 0; at < bytes.Length; i++, at += 3)
            {
                int value = (sbyte)bytes[at + 2 - low] << 16 | bytes[at + 1] << 8 | bytes[at + low];
                components[i] = value * (1f / (1 << 23));
            }
        }

        public override int Encode(Span<float> components, Span<byte> bytes) =>
            throw new NotSupportedException("Recordings are written as SigMF, which has no 24-bit datatype.");
    }

    private sealed class Typed<T>(string name, int? bits = null) : SampleFormat(name, Size)
        where T : unmanaged, INumber<T>
    {
        private static readonly int Size = Marshal.SizeOf<T>();

        private float FullScale { get; } = MathF.Pow(2, (bits ?? 8 * Size) - 1);

        private bool IsUnsigned => Name[1] == 'u';

        public override void Decode(Span<byte> bytes, Span<float> components)
        {
            SwapIfForeign(bytes);
            TensorPrimitives.ConvertTruncating<T, float>(MemoryMarshal.Cast<byte, T>(bytes), components);
            if (IsUnsigned)
                TensorPrimitives.Subtract(components, FullScale, components);
            if (IsInteger)
                TensorPrimitives.Multiply(components, 1 / FullScale, components);
        }

        public override int Encode(Span<float> components, Span<byte> bytes)
        {
            int clipped = IsInteger ? ToSteps(components) : 0;
            TensorPrimitives.ConvertSaturating<float, T>(components, MemoryMarshal.Cast<byte, T>(bytes));
            SwapIfForeign(bytes);
            return clipped;
        }

        private int ToSteps(Span<float> components)
        {
            int clipped = 0;
            float peak = Math.Abs(TensorPrimitives.MaxMagnitude(components));
            if (peak > 1 || float.IsNaN(peak))
            {
                foreach (float component in components)
                    clipped += Math.Abs(component) > 1 ? 1 : 0;
            }

            TensorPrimitives.Multiply(components, FullScale, components);
            TensorPrimitives.Round(components, components);
            if (IsUnsigned)
                TensorPrimitives.Add(components, FullScale, components);
            return clipped;
        }

        private void SwapIfForeign(Span<byte> bytes)
        {
            if (Size == 1 || Name.EndsWith("_le", StringComparison.Ordinal) == BitConverter.IsLittleEndian)
                return;
            if (Size == 2)
                BinaryPrimitives.ReverseEndianness(MemoryMarshal.Cast<byte, ushort>(bytes), MemoryMarshal.Cast<byte, ushort>(bytes));
            else if (Size == 4)
                BinaryPrimitives.ReverseEndianness(MemoryMarshal.Cast<byte, uint>(bytes), MemoryMarshal.Cast<byte, uint>(bytes));
            else
                BinaryPrimitives.ReverseEndianness(MemoryMarshal.Cast<byte, ulong>(bytes), MemoryMarshal.Cast<byte, ulong>(bytes));
        }
    }
}
