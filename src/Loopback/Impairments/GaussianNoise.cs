using System.Numerics.Tensors;
using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;

namespace Uwb.Sdr.Loopback;

/// <summary>
/// White Gaussian noise: eight xoshiro128+ generators side by side, through the Box-Muller transform.
/// The sequence depends on the seed alone, not on how it is drawn.
/// </summary>
internal sealed class GaussianNoise
{
    private readonly float[] _ready = new float[512];
    private Vector256<uint> _s0, _s1, _s2, _s3;
    private int _used;

    public GaussianNoise(Rng rng) => Reseed(rng);

    public void Reseed(Rng rng)
    {
        Vector256<uint> Next() => Vector256.Create(rng.NextBits(), rng.NextBits(), rng.NextBits(), rng.NextBits()).AsUInt32();
        (_s0, _s1, _s2, _s3, _used) = (Next(), Next(), Next(), Next(), _ready.Length);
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

    private void Refill()
    {
        for (int i = 0; i < _ready.Length; i += 16)
        {
            Vector256<float> radius = Vector256.Sqrt(Vector256.Log(NextUniform()) * -2);

            // Half of a uniform angle, whose sine and cosine short series give; then the double-angle formulas.
            Vector256<float> x = (NextUniform() - Vector256.Create(0.5f)) * MathF.PI, xx = x * x, one = Vector256<float>.One;
            Vector256<float> sin = x * (one - xx * (1f / 6) * (one - xx * (1f / 20) * (one - xx * (1f / 42) * (one - xx * (1f / 72)))));
            Vector256<float> cos = one - xx * (1f / 2) * (one - xx * (1f / 12) * (one - xx * (1f / 30) * (one - xx * (1f / 56))));
            (radius * (cos - sin) * (cos + sin)).CopyTo(_ready, i);
            (radius * (sin + sin) * cos).CopyTo(_ready, i + 8);
        }

        _used = 0;
    }

    // Above 0 and at most 1.
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private Vector256<float> NextUniform()
    {
        Vector256<uint> result = _s0 + _s3, shifted = _s1 << 9;
        _s2 ^= _s0;
        _s3 ^= _s1;
        _s1 ^= _s2;
        _s0 ^= _s3;
        _s2 ^= shifted;
        _s3 = _s3 << 11 | _s3 >> 21;
        return (Vector256.ConvertToSingle((result >> 1).AsInt32()) + Vector256.Create(0.5f)) * (1f / (1L << 31));
    }
}
