using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;

namespace Uwb.Sdr.Radio.Streams;

/// <summary>Changes the sample rate and delays by a fraction of a sample: output m is the input at time (m − delay)·ratio.</summary>
internal sealed class Resampler
{
    // Two clocks this close slip by under a fiftieth of a sample from the middle of a group of outputs to its ends.
    private const double NearlyEqual = 1.1e-3;
    private const int Group = 32;
    private const float GroupMiddle = (Group - 1) / 2f;

    // Each output's distance from the middle of its group, and room for two vectors that start at the last.
    private static readonly float[] FromMiddle = [.. Enumerable.Range(0, 2 * Group).Select(i => i - GroupMiddle)];

    private readonly SincTable? _sinc;
    private readonly double _ratio, _delay;

    // The input index of the buffer's first sample, and the next output.
    private long _origin, _next;

    /// <summary>Starts a stream.</summary>
    /// <param name="antennas">The number of antennas.</param>
    /// <param name="capacity">The most samples added at once.</param>
    /// <param name="sinc">The interpolator.</param>
    /// <param name="ratio">Input samples for each output sample.</param>
    /// <param name="delay">A fraction of a sample.</param>
    public Resampler(int antennas, int capacity, SincTable sinc, double ratio, double delay = 0)
    {
        _ratio = ratio;
        _delay = delay;
        _sinc = ratio == 1 && delay == 0 ? null : sinc;
        Buffer = new Planes(antennas, capacity + 2 * sinc.Length + 4);
        Held = _sinc is null ? 0 : _sinc.Lead + 2;
        _origin = -Held;
    }

    /// <summary>The input is written here, at <see cref="Held"/>.</summary>
    public Planes Buffer { get; }

    public int Held { get; set; }

    /// <summary>How many inputs past the last one wanted it takes to bring that one out.</summary>
    public int Latency => _sinc is null ? 0 : _sinc.Length / 2 + 1;

    /// <summary>Whether the next inputs would come out just as they are, so that they need not pass through.</summary>
    public bool IsTransparent => _sinc is null && Held == 0 && _next == _origin;

    /// <summary>Skips the next inputs that would come out.</summary>
    public void Discard(int count) => _origin -= count;

    /// <summary>
    /// Writes as many outputs as the input allows, up to <paramref name="max"/>. When it returns 0 there is room for more
    /// input.
    /// </summary>
    public int Take(Planes output, int max)
    {
        int count = _sinc switch
        {
            null => Copy(output, max),
            _ when Math.Abs(_ratio - 1) > NearlyEqual => Interpolate(_sinc, output, max),
            _ when Simd512.IsSupported => Slide<Simd512>(_sinc, output, max),
            _ => Slide<SimdNative>(_sinc, output, max),
        };
        _next += count;
        if (count == 0)
        {
            // A group may start its pulses one sample before an output's own time would.
            int history = _sinc is null ? 0 : _sinc.Lead + 1;
            int used = (int)Math.Clamp((long)Math.Floor((_next - _delay) * _ratio) - history - _origin, 0, Held);
            Held -= used;
            Buffer.MoveToFront(used, Held);
            _origin += used;
        }

        return count;
    }

    private static float Dot(ReadOnlySpan<float> pulse, float[] samples, int first)
    {
        Vector<float> sum = default;
        for (int i = 0; i < pulse.Length; i += Vector<float>.Count)
            sum += new Vector<float>(pulse[i..]) * new Vector<float>(samples, first + i);
        return Vector.Sum(sum);
    }

    private int Copy(Planes output, int max)
    {
        int first = (int)(_next - _origin);
        int count = Math.Clamp(Held - first, 0, max);
        if (count > 0)
            Buffer.CopyTo(first, output, 0, count);
        return count;
    }

    // With nearly equal clocks, successive outputs take successive inputs through nearly the same pulse. So a vector of them is
    // one filter, whose taps lean a little from lane to lane. Groups lie on a fixed grid, so the size of a block changes nothing.
    private int Slide<T>(SincTable sinc, Planes output, int max)
        where T : struct, ISimd<T>
    {
        ArgumentOutOfRangeException.ThrowIfGreaterThan(max, output.Capacity);
        int done = 0;
        while (done < max)
        {
            int place = (int)((_next + done) & (Group - 1));
            double time = (_next + done - place + (double)GroupMiddle - _delay) * _ratio - GroupMiddle;
            double whole = Math.Floor(time);
            int first = (int)((long)whole - _origin) - sinc.Lead + place;
            int count = Math.Min(Math.Min(Group - place, max - done), Held - sinc.Length - first + 1);
            if (count <= 0)
                break;

            float offset = (float)sinc.Tangent(time - whole, out ReadOnlySpan<float> pulse, out ReadOnlySpan<float> slope);
            for (int antenna = 0; antenna < Buffer.Antennas; antenna += 2)
                FilterTwo<T>(pulse, slope, offset, FromMiddle.AsSpan(place, count), antenna, first, output, done);
            done += count;
        }

        return done;
    }

    // Two antennas share the work on the taps, and an odd one out is its own partner. Two vectors of each keep eight sums in flight.
    [MethodImpl(MethodImplOptions.NoInlining)]
    private void FilterTwo<T>(
        ReadOnlySpan<float> pulse, ReadOnlySpan<float> slope, float offset, ReadOnlySpan<float> fromMiddle,
        int antenna, int first, Planes output, int at)
        where T : struct, ISimd<T>
    {
        int partner = Math.Min(antenna + 1, Buffer.Antennas - 1);
        ref float pulses = ref MemoryMarshal.GetReference(pulse), slopes = ref MemoryMarshal.GetReference(slope);
        ref float distances = ref MemoryMarshal.GetReference(fromMiddle);
        nint taps = pulse.Length;
        for (int i = 0; i < fromMiddle.Length; i += 2 * T.Count)
        {
            T slip = T.Broadcast((float)(_ratio - 1));
            T early = T.AddProduct(T.Broadcast(offset), T.Load(ref distances, i), slip);
            T late = T.AddProduct(T.Broadcast(offset), T.Load(ref distances, i + T.Count), slip);
            ref float re0 = ref Buffer.Re(antenna)[first + i], im0 = ref Buffer.Im(antenna)[first + i];
            ref float re1 = ref Buffer.Re(partner)[first + i], im1 = ref Buffer.Im(partner)[first + i];
            Sums<T> sumRe0 = default, sumIm0 = default, sumRe1 = default, sumIm1 = default;
            for (nint j = 0; j < taps; j++)
            {
                T tap = T.Broadcast(Unsafe.Add(ref pulses, j)), lean = T.Broadcast(Unsafe.Add(ref slopes, j));
                T earlyTap = T.AddProduct(tap, early, lean), lateTap = T.AddProduct(tap, late, lean);
                sumRe0.Add(earlyTap, lateTap, ref re0, j);
                sumIm0.Add(earlyTap, lateTap, ref im0, j);
                sumRe1.Add(earlyTap, lateTap, ref re1, j);
                sumIm1.Add(earlyTap, lateTap, ref im1, j);
            }

            sumRe0.Store(ref output.Re(antenna)[at + i]);
            sumIm0.Store(ref output.Im(antenna)[at + i]);
            sumRe1.Store(ref output.Re(partner)[at + i]);
            sumIm1.Store(ref output.Im(partner)[at + i]);
        }
    }

    private int Interpolate(SincTable sinc, Planes output, int max)
    {
        for (int i = 0; i < max; i++)
        {
            double time = (_next + i - _delay) * _ratio;
            double whole = Math.Floor(time);
            int first = (int)((long)whole - _origin) - sinc.Lead;
            if (first + sinc.Length > Held)
                return i;

            ReadOnlySpan<float> pulse = sinc.Pulse(time - whole);
            for (int antenna = 0; antenna < Buffer.Antennas; antenna++)
            {
                output.Re(antenna)[i] = Dot(pulse, Buffer.Re(antenna), first);
                output.Im(antenna)[i] = Dot(pulse, Buffer.Im(antenna), first);
            }
        }

        return max;
    }

    // Two successive vectors of outputs.
    private struct Sums<T>
        where T : struct, ISimd<T>
    {
        private T _early, _late;

        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        public void Add(T earlyTap, T lateTap, ref float samples, nint offset)
        {
            T.Accumulate(ref _early, earlyTap, ref samples, offset);
            T.Accumulate(ref _late, lateTap, ref samples, offset + T.Count);
        }

        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        public void Store(ref float outputs)
        {
            _early.Store(ref outputs, 0);
            _late.Store(ref outputs, T.Count);
        }
    }
}
