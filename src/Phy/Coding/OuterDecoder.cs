namespace Uwb.Sdr.Phy;

/// <summary>The outer half of an iterative decoder: the spreading, the interleaver and the convolutional code, from soft bits to soft bits.</summary>
internal sealed class OuterDecoder
{
    private const int Width = ConvolutionalCode.BytesPerStep;

    private readonly MapDecoder _map = new();
    private float[] _ratios = [], _extrinsic = [];

    /// <summary>Returns how far the payload's bits are from certain: the mean chance that a coded bit is wrong.</summary>
    /// <param name="mode">How the bits were coded.</param>
    /// <param name="soft">Log-likelihood ratios of the bits on the tones.</param>
    /// <param name="prior">Receives, for each of those, what all the others say of it. The padding's are left alone.</param>
    /// <param name="bytes">Receives the payload and its CRC, still scrambled.</param>
    public double Decode(LinkMode mode, SoftGrid soft, SoftGrid prior, Span<byte> bytes)
    {
        BitPlacement placement = mode.Placement;
        int steps = 8 * bytes.Length + ConvolutionalCode.TailBits, groups = (steps - 1) / placement.GroupSteps + 1, groupFloats = Width * placement.GroupSteps;
        if (_ratios.Length < groups * groupFloats)
            (_ratios, _extrinsic) = (new float[groups * groupFloats], new float[groups * groupFloats]);

        for (int group = 0; group < groups; group++)
            placement.Sum(soft.Group(group), _ratios.AsSpan(group * groupFloats, groupFloats));
        _map.Decode(mode.CodeRate, _ratios.AsSpan(0, Width * steps), _extrinsic);
        _extrinsic.AsSpan(Width * steps).Clear();

        bytes.Clear();
        for (int i = 0; i < 8 * bytes.Length; i++)
            bytes[i / 8] |= (byte)((_extrinsic[Width * (i + ConvolutionalCode.TailBits) + 3] > 0 ? 1 : 0) << (i % 8));
        for (int i = 0; i < groups * groupFloats; i++)
            _ratios[i] += _extrinsic[i];
        for (int group = 0; group < groups; group++)
            placement.Spread(_ratios.AsSpan(group * groupFloats, groupFloats), soft.Group(group), prior.Group(group));
        return Doubt(steps);
    }

    // Output A of every eighth step is sample enough.
    private double Doubt(int steps)
    {
        double sum = 0;
        for (int step = 0; step < steps; step += 8)
            sum += 1 / (1 + MathF.Exp(Math.Abs(_ratios[Width * step])));
        return sum / ((steps + 7) / 8);
    }
}
