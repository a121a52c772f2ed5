using System.Numerics.Tensors;
using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;
using System.Runtime.Intrinsics.X86;
using Uwb.Sdr.Loopback.Kernels;
using Uwb.Sdr.Radio.Streams;

namespace Uwb.Sdr.Loopback.Impairments;

/// <summary>
/// White Gaussian noise: eight xoshiro128+ generators side by side, through the Box-Muller transform.
/// The sequence depends on the seed alone, not on how it is drawn.
/// </summary>
internal sealed class GaussianNoise
{
    private const int Generators = 8, Pairs = 256;

    // Two uniform numbers in each column, and then the two Gaussian ones that they give.
    private readonly AlignedRows _pairs = new(1, Pairs);
    private readonly float[] _ready = new float[2 * Pairs];
    private Vector256<uint> _s0, _s1, _s2, _s3;
    private int _used;

    public GaussianNoise(Rng rng) => Reseed(rng);

    public void Reseed(Rng rng)
    {
        Vector256<uint> Next() => Vector256.Create(rng.NextBits(), rng.NextBits(), rng.NextBits(), rng.NextBits()).AsUInt32();
        _s0 = Next();
        _s1 = Next();
        _s2 = Next();
        _s3 = Next();
        _used = _ready.Length;
    }

    /// <summary>Adds noise of the given deviation to each value.</summary>
    public void Add(Span<float> values, float deviation)
    {
        while (!values.IsEmpty)
        {
            if (_used == _ready.Length)
                Refill();
            int take = Math.Min(values.Length, _ready.Length - _used);
            TensorPrimitives.MultiplyAdd(_ready.AsSpan(_used, take), deviation, values[..take], values);
            values = values[take..];
            _used += take;
        }
    }

    // Above 0 and at most 1.
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static Vector256<float> NextUniform(
        ref Vector256<uint> s0, ref Vector256<uint> s1, ref Vector256<uint> s2, ref Vector256<uint> s3)
    {
        // Each new word is written straight from the old ones, since the speed is that of the longest chain.
        Vector256<uint> a = s0, b = s1, c = s2, d = s3;
        Vector256<uint> result = a + d;
        s0 = a ^ d ^ b;
        s1 = c ^ a ^ b;
        s2 = a ^ c ^ b << 9;
        s3 = Avx512F.VL.IsSupported ? Avx512F.VL.RotateLeft(b ^ d, 11) : (b ^ d) << 11 | (b ^ d) >> 21;
        return (Vector256.ConvertToSingle((result >> 1).AsInt32()) + Vector256.Create(0.5f)) * (1f / (1L << 31));
    }

    // The radius √(−2·ln u). Of u = m·2ᵉ, ln m is x + x²·P(x) at x = m − 1, with the polynomial of Cephes' logf.
    // Its odd and even powers are summed apart, which halves the longest chain.
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static T Radius<T>(T uniform)
        where T : struct, ISimd<T>
    {
        (T mantissa, T exponent) = T.Split(uniform);
        T x = mantissa - T.Broadcast(1);
        T xx = x * x;
        T odd = T.AddProduct(T.Broadcast(1.1676998740e-1f), xx, T.Broadcast(7.0376836292e-2f));
        odd = T.AddProduct(T.Broadcast(1.4249322787e-1f), xx, odd);
        odd = T.AddProduct(T.Broadcast(2.0000714765e-1f), xx, odd);
        odd = T.AddProduct(T.Broadcast(3.3333331174e-1f), xx, odd);
        T even = T.AddProduct(T.Broadcast(-1.2420140846e-1f), xx, T.Broadcast(-1.1514610310e-1f));
        even = T.AddProduct(T.Broadcast(-1.6668057665e-1f), xx, even);
        even = T.AddProduct(T.Broadcast(-2.4999993993e-1f), xx, even);
        even = T.AddProduct(T.Broadcast(-0.5f), xx, even);
        T linear = T.AddProduct(x, exponent, T.Broadcast(0.69314718f));
        T log = T.AddProduct(linear, xx, T.AddProduct(even, x, odd));
        return T.Sqrt(log * T.Broadcast(-2));
    }

    // The angle is halved, so that short series give its sine and cosine; then come the double-angle formulas.
    private static void ToGaussian<T>(ref float first, ref float second)
        where T : struct, ISimd<T>
    {
        T one = T.Broadcast(1);
        for (nint i = 0; i < Pairs; i += T.Count)
        {
            T radius = Radius(T.Load(ref first, i));
            T x = (T.Load(ref second, i) - T.Broadcast(0.5f)) * T.Broadcast(MathF.PI);
            T xx = x * x;
            T sin = T.AddProduct(T.Broadcast(-1f / 5040), xx, T.Broadcast(1f / 362880));
            sin = T.AddProduct(T.Broadcast(1f / 120), xx, sin);
            sin = T.AddProduct(T.Broadcast(-1f / 6), xx, sin);
            sin = T.AddProduct(one, xx, sin) * x;
            T cos = T.AddProduct(T.Broadcast(-1f / 720), xx, T.Broadcast(1f / 40320));
            cos = T.AddProduct(T.Broadcast(1f / 24), xx, cos);
            cos = T.AddProduct(T.Broadcast(-1f / 2), xx, cos);
            cos = T.AddProduct(one, xx, cos);
            ((cos - sin) * (cos + sin) * radius).Store(ref first, i);
            ((sin + sin) * cos * radius).Store(ref second, i);
        }
    }

    private void Refill()
    {
        ref float first = ref _pairs.Re(0)[0], second = ref _pairs.Im(0)[0];
        DrawUniform(ref first, ref second);
        if (Simd512.IsSupported)
            ToGaussian<Simd512>(ref first, ref second);
        else
            ToGaussian<SimdNative>(ref first, ref second);

        ref float ready = ref _ready[0];
        for (nuint i = 0; i < Pairs; i += Generators)
        {
            Vector256.LoadUnsafe(ref first, i).StoreUnsafe(ref ready, 2 * i);
            Vector256.LoadUnsafe(ref second, i).StoreUnsafe(ref ready, 2 * i + Generators);
        }

        _used = 0;
    }

    private void DrawUniform(ref float first, ref float second)
    {
        // Locals stay in registers.
        Vector256<uint> s0 = _s0, s1 = _s1, s2 = _s2, s3 = _s3;
        for (nuint i = 0; i < Pairs; i += Generators)
        {
            NextUniform(ref s0, ref s1, ref s2, ref s3).StoreUnsafe(ref first, i);
            NextUniform(ref s0, ref s1, ref s2, ref s3).StoreUnsafe(ref second, i);
        }

        _s0 = s0;
        _s1 = s1;
        _s2 = s2;
        _s3 = s3;
    }
}
