using System.Runtime.Intrinsics;
using System.Runtime.Intrinsics.X86;
using Uwb.Sdr.Phy.Vectors;

namespace Uwb.Sdr.Phy.Coding;

/// <summary>Turns soft bits into the bytes that the outer decoders take.</summary>
internal static class SoftQuantizer
{
    /// <summary>The factor that brings soft bits of the given mean size to the Viterbi decoder's range.</summary>
    public static float Scale(float meanSize) => meanSize > 0 ? ViterbiDecoder.MeanSoftBit / meanSize : 0;

    /// <summary>round(soft·scale), clamped; or with <paramref name="hard"/> only the sign. NaN becomes an erasure.</summary>
    public static void Quantize(ReadOnlySpan<float> soft, float scale, bool hard, Span<sbyte> destination)
    {
        if (hard)
            Quantize(soft, float.MaxValue, ViterbiDecoder.MeanSoftBit, destination);
        else
            Quantize(soft, scale, ViterbiDecoder.MaxSoftBit, destination);
    }

    /// <summary>round(soft·scale), clamped to ±<paramref name="limit"/>. NaN becomes an erasure.</summary>
    public static void Quantize(ReadOnlySpan<float> soft, float scale, float limit, Span<sbyte> destination)
    {
        int width = Vector<float>.Count;
        int i = 0;
        if (WideLanes.IsSupported)
        {
            for (; i + WideLanes.Count <= soft.Length; i += WideLanes.Count)
            {
                Vector512<float> scaled = Vector512.LoadUnsafe(in soft[0], (uint)i) * scale;
                Vector512<float> clamped = Avx512F.Min(Avx512F.Max(scaled, Vector512.Create(-limit)), Vector512.Create(limit));
                Vector512<float> withoutNaN = clamped & Vector512.Equals(scaled, scaled);
                Avx512F.ConvertToVector128SByte(Avx512F.ConvertToVector512Int32(withoutNaN)).CopyTo(destination[i..]);
            }
        }

        for (; i + 4 * width <= soft.Length; i += 4 * width)
        {
            var row = new RealRow(ref Unsafe.AsRef(in soft[i]), 4 * width);
            Vector<short> low = Vector.Narrow(Round(row[0] * scale, limit), Round(row[width] * scale, limit));
            Vector<short> high = Vector.Narrow(Round(row[2 * width] * scale, limit), Round(row[3 * width] * scale, limit));
            Vector.Narrow(low, high).CopyTo(destination[i..]);
        }

        for (; i < soft.Length; i++)
            destination[i] = (sbyte)Round(new Vector<float>(soft[i] * scale), limit)[0];
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static Vector<int> Round(Vector<float> x, float limit)
    {
        x &= Vector.AsVectorSingle(Vector.Equals(x, x));
        return Vector.ConvertToInt32Native(Vector.Round(Vector.MinNative(Vector.MaxNative(x, new(-limit)), new(limit))));
    }
}
