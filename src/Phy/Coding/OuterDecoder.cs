using System.Runtime.Intrinsics;
using Uwb.Sdr.Phy.Mapping;

namespace Uwb.Sdr.Phy.Coding;

/// <summary>The outer half of an iterative decoder: the spreading, the interleaver and the convolutional code, from soft bits to soft bits.</summary>
internal sealed class OuterDecoder
{
    private const int Width = ConvolutionalCode.BytesPerStep;

    private readonly MapDecoder _map = new();
    private float[] _ratios = [], _extrinsic = [];

    /// <summary>Returns how far the payload's bits are from certain: the mean chance that a coded bit is wrong.</summary>
    /// <param name="rate">The code's rate.</param>
    /// <param name="placement">Where its bits lie.</param>
    /// <param name="soft">Log-likelihood ratios of the bits on the tones.</param>
    /// <param name="prior">Receives, for each of those, what all the others say of it. The padding's are left alone.</param>
    /// <param name="bytes">Receives the payload and its CRC, still scrambled.</param>
    public double Decode(CodeRate rate, BitPlacement placement, SoftGrid soft, SoftGrid prior, Span<byte> bytes)
    {
        int steps = 8 * bytes.Length + ConvolutionalCode.TailBits, groups = (steps - 1) / placement.GroupSteps + 1, groupFloats = Width * placement.GroupSteps;
        if (_ratios.Length < groups * groupFloats)
        {
            _ratios = new float[groups * groupFloats];
            _extrinsic = new float[groups * groupFloats];
        }

        for (int group = 0; group < groups; group++)
            placement.Sum(soft.Group(group), _ratios.AsSpan(group * groupFloats, groupFloats));
        _map.Decode(rate, _ratios.AsSpan(0, Width * steps), _extrinsic);

        Decide(_extrinsic.AsSpan(Width * ConvolutionalCode.TailBits), bytes);
        Span<Vector128<float>> posteriors = MemoryMarshal.Cast<float, Vector128<float>>(_ratios.AsSpan(0, Width * steps));
        ReadOnlySpan<Vector128<float>> extrinsic = MemoryMarshal.Cast<float, Vector128<float>>(_extrinsic);
        for (int step = 0; step < posteriors.Length; step++)
            posteriors[step] += extrinsic[step];
        for (int group = 0; group < groups; group++)
            placement.Spread(_ratios.AsSpan(group * groupFloats, groupFloats), soft.Group(group), prior.Group(group));
        return Doubt(steps);
    }

    // Each step's fourth value is negative for a 0.
    private static void Decide(ReadOnlySpan<float> steps, Span<byte> bytes)
    {
        ReadOnlySpan<uint> words = MemoryMarshal.Cast<float, uint>(steps);
        for (int i = 0; i < bytes.Length; i++)
        {
            ReadOnlySpan<uint> eight = words.Slice(8 * Width * i, 8 * Width);
            uint zeros = 0;
            for (int last = Width - 1; last < eight.Length; last += Width)
                zeros = zeros >> 1 | eight[last] & 1u << 31;
            bytes[i] = (byte)~(zeros >> 24);
        }
    }

    // Output A of every eighth step is sample enough. Beyond an LLR of 12 it adds nothing.
    private double Doubt(int steps)
    {
        double sum = 0;
        for (int step = 0; step < steps; step += 8)
        {
            float size = Math.Abs(_ratios[Width * step]);
            sum += size < 12 ? 1 / (1 + MathF.Exp(size)) : 0;
        }

        return sum / ((steps + 7) / 8);
    }
}
