using System.Numerics.Tensors;
using System.Runtime.InteropServices;
using Uwb.Sdr.Loopback.Kernels;
using Uwb.Sdr.Radio;
using Uwb.Sdr.Radio.Files;
using Uwb.Sdr.Radio.Streams;
using static System.FormattableString;

namespace Uwb.Sdr.Loopback.Settings;

/// <summary>
/// A recording's first channel in memory, at a stream's sample rate and with unit power. Any number of channels may share
/// it.
/// </summary>
internal sealed class LoopedRecording
{
    public const int MaxSamples = 1 << 25;
    public const int SpectrumSize = ConvolutionFft.MaxSize;
    private const double MaxRatio = 1000;

    // This pulse passes 0.45 of the lower sample rate flat, and is 80 dB down from 0.5, where aliases and images begin.
    private const int PulseSamples = 96;
    private const double PulseBandwidth = 0.946, PulseBeta = 8;

    // With less of its power than this inside the stream, the resampler's leakage would be a large part of what is left.
    private const double LeastShareKept = 1e-5;

    private readonly List<float> _re = [], _im = [];
    private readonly float[] _spectrum = new float[SpectrumSize];

    /// <exception cref="ArgumentException">It is too long, or holds nothing within the stream.</exception>
    public LoopedRecording(ISampleSource source, double streamRateHz, CancellationToken cancellationToken)
    {
        StreamRateHz = streamRateHz;
        double ratio = source.Info.SampleRateHz / streamRateHz;
        if (ratio is not (> 0 and <= MaxRatio))
            throw new ArgumentException(Invariant($"Its sample rate must be positive, and at most {MaxRatio} times the stream's."));

        var hash = new Sha256();
        double storedPower = Load(source, ratio, hash, cancellationToken);
        Name = Invariant($"recording:{Convert.ToHexStringLower(hash.Finish(), 0, 8)},rate={source.Info.SampleRateHz:g9}");
        double power = (Energy(Re) + Energy(Im)) / Length;
        if (storedPower == 0 || Length == 0)
            throw new ArgumentException("It is empty or silent.");
        if (power < LeastShareKept * storedPower)
            throw new ArgumentException(Invariant($"It holds next to nothing within the stream's ±{streamRateHz / 2e6:G6} MHz."));

        TensorPrimitives.Multiply(Re, (float)(1 / Math.Sqrt(power)), Re);
        TensorPrimitives.Multiply(Im, (float)(1 / Math.Sqrt(power)), Im);
        MeasureSpectrum();
    }

    /// <summary>The same for the same samples and rate, whatever file they came from.</summary>
    public string Name { get; }

    public double StreamRateHz { get; }

    public int Length => _re.Count;

    /// <summary>The share of the power in each bin of <see cref="ConvolutionFft"/>.</summary>
    public ReadOnlySpan<float> Spectrum => _spectrum;

    private Span<float> Re => CollectionsMarshal.AsSpan(_re);

    private Span<float> Im => CollectionsMarshal.AsSpan(_im);

    /// <summary>Copies the loop from any position, which may be negative.</summary>
    public void Copy(long position, Span<float> re, Span<float> im)
    {
        int first = (int)((position % Length + Length) % Length);
        for (int done = 0; done < re.Length;)
        {
            int take = Math.Min(Length - first, re.Length - done);
            Re.Slice(first, take).CopyTo(re[done..]);
            Im.Slice(first, take).CopyTo(im[done..]);
            done += take;
            first = 0;
        }
    }

    private static double Energy(ReadOnlySpan<float> values)
    {
        double sum = 0;
        foreach (float value in values)
            sum += (double)value * value;
        return sum;
    }

    private static SincTable Pulses(double ratio)
    {
        if (ratio == 1)
            return SincTable.For(oversample: 1);

        // Decimating stretches the pulse. A table's length is a multiple of 16.
        double decimation = Math.Max(ratio, 1);
        int length = 16 * (int)Math.Ceiling(PulseSamples / 16 * decimation);
        return new SincTable(length, PulseBandwidth / decimation, PulseBeta);
    }

    // Returns the mean power before resampling.
    private double Load(ISampleSource source, double ratio, Sha256 hash, CancellationToken cancellationToken)
    {
        var block = new SampleBlock(source.Info.Channels);
        var output = new Planes(1, block.Capacity);
        SincTable pulses = Pulses(ratio);
        var resampler = new Resampler(1, Math.Max(block.Capacity, pulses.Length), pulses, ratio);
        double energy = 0;
        long samples = 0;
        while (source.Read(block, cancellationToken))
        {
            energy += Energy(block[0]);
            samples += block.Count;
            if (!double.IsFinite(energy))
                throw new ArgumentException("It holds samples that are not finite numbers.");
            if (samples / ratio > MaxSamples)
            {
                throw new ArgumentException(
                    Invariant($"It is too long: the limit is {MaxSamples * ratio:F0} samples, or 2^25 once resampled."));
            }

            hash.Append(MemoryMarshal.AsBytes(block[0]));
            resampler.Buffer.Deinterleave(0, resampler.Held, block[0]);
            Drain(resampler, block.Count, output);
        }

        int flush = Math.Max(resampler.Latency - 1, 0);
        resampler.Buffer.Clear(resampler.Held, flush);
        Drain(resampler, flush, output);
        return samples == 0 ? 0 : energy / samples;
    }

    private void Drain(Resampler resampler, int added, Planes output)
    {
        resampler.Held += added;
        while (true)
        {
            int count = resampler.Take(output, output.Capacity);
            if (count == 0)
                return;
            _re.AddRange(output.Re(0).AsSpan(0, count));
            _im.AddRange(output.Im(0).AsSpan(0, count));
        }
    }

    private void MeasureSpectrum()
    {
        var bins = new AlignedRows(1, SpectrumSize);
        Span<float> re = bins.Re(0), im = bins.Im(0);
        for (int first = 0; first < Length; first += SpectrumSize)
        {
            Copy(first, re, im);
            ConvolutionFft.Forward(bins, 0, SpectrumSize);
            TensorPrimitives.MultiplyAdd(re, re, _spectrum, _spectrum);
            TensorPrimitives.MultiplyAdd(im, im, _spectrum, _spectrum);
        }

        TensorPrimitives.Divide(_spectrum, TensorPrimitives.Sum(_spectrum), _spectrum);
    }
}
