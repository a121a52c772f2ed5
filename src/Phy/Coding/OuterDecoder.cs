using System.Runtime.Intrinsics;
using Uwb.Sdr.Phy.Mapping;

namespace Uwb.Sdr.Phy.Coding;

/// <summary>
/// The outer half of an iterative (turbo) decoder: the spreading, the interleaver and the BCJR decoder of the convolutional code.
/// LLRs of the bits on the tones go in; their extrinsic LLRs, posterior less input, and the decided bytes come out.
/// </summary>
internal sealed class OuterDecoder
{
    private const int Width = ConvolutionalCode.BytesPerStep;

    // Output A of every eighth step is sample enough for the error probability. Beyond an LLR of 12 a bit adds nothing to it.
    private const int SampleStride = 8;
    private const float CertainLlr = 12;

    private readonly BcjrDecoder _bcjr = new();
    private float[] _llrs = [];
    private float[] _extrinsic = [];

    /// <summary>Returns how far the payload's bits are from certain: the mean chance that a coded bit is wrong.</summary>
    /// <param name="code">The code, and where its bits lie.</param>
    /// <param name="soft">LLRs of the bits on the tones.</param>
    /// <param name="prior">Receives the extrinsic LLR of each of those. The padding's are left alone.</param>
    /// <param name="bytes">Receives the payload and its CRC, still scrambled.</param>
    public double Decode(ConvolutionalOuterCode code, SoftGrid soft, SoftGrid prior, Span<byte> bytes)
    {
        BitPlacement placement = code.Placement;
        int steps = 8 * bytes.Length + ConvolutionalCode.TailBits;
        int groups = (steps - 1) / placement.GroupSteps + 1;
        int groupFloats = Width * placement.GroupSteps;
        if (_llrs.Length < groups * groupFloats)
        {
            _llrs = new float[groups * groupFloats];
            _extrinsic = new float[groups * groupFloats];
        }

        for (int group = 0; group < groups; group++)
            placement.Sum(soft.Group(group), _llrs.AsSpan(group * groupFloats, groupFloats));
        _bcjr.Decode(code.Rate, _llrs.AsSpan(0, Width * steps), _extrinsic);

        Decide(_extrinsic.AsSpan(Width * ConvolutionalCode.TailBits), bytes);
        Span<Vector128<float>> posteriors = MemoryMarshal.Cast<float, Vector128<float>>(_llrs.AsSpan(0, Width * steps));
        ReadOnlySpan<Vector128<float>> extrinsic = MemoryMarshal.Cast<float, Vector128<float>>(_extrinsic);
        for (int step = 0; step < posteriors.Length; step++)
            posteriors[step] += extrinsic[step];
        for (int group = 0; group < groups; group++)
            placement.Spread(_llrs.AsSpan(group * groupFloats, groupFloats), soft.Group(group), prior.Group(group));
        return MeanErrorProbability(steps);
    }

    // Each step's fourth value is negative for a 0.
    private static void Decide(ReadOnlySpan<float> steps, Span<byte> bytes)
    {
        const uint SignBit = 1u << 31;
        ReadOnlySpan<uint> words = MemoryMarshal.Cast<float, uint>(steps);
        for (int i = 0; i < bytes.Length; i++)
        {
            ReadOnlySpan<uint> eight = words.Slice(8 * Width * i, 8 * Width);
            uint zeros = 0;
            for (int last = Width - 1; last < eight.Length; last += Width)
                zeros = (zeros >> 1) | (eight[last] & SignBit);
            bytes[i] = (byte)~(zeros >> 24);
        }
    }

    // A bit with posterior LLR L is wrong with probability 1/(1 + exp|L|).
    private double MeanErrorProbability(int steps)
    {
        double sum = 0;
        for (int step = 0; step < steps; step += SampleStride)
        {
            float size = Math.Abs(_llrs[Width * step]);
            sum += size < CertainLlr ? 1 / (1 + MathF.Exp(size)) : 0;
        }

        return sum / ((steps + SampleStride - 1) / SampleStride);
    }
}
