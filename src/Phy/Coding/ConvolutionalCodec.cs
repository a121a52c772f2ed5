using Uwb.Sdr.Phy.Format;
using Uwb.Sdr.Phy.Mapping;
using Uwb.Sdr.Phy.Vectors;

namespace Uwb.Sdr.Phy.Coding;

/// <summary>Encodes, punctures and interleaves a message; and quantises, deinterleaves and Viterbi-decodes its soft bits.</summary>
internal sealed class ConvolutionalCodec : IOuterCodec
{
    // Weighted bits span a wide range. Scaled by their mean alone, those of a noisy slot in a quiet frame would round to zero.
    // A soft bit is its LLR times half the noise variance.
    private const float MinStepsPerLlr = 2;

    private readonly ViterbiDecoder _viterbi = new();
    private byte[] _padded = [];
    private byte[] _coded = [];
    private byte[] _decoded = [];
    private AlignedFloats _quantized = new(0);

    // The message that is being decoded.
    private MessageFormat _format;
    private ConvolutionalOuterCode _code = null!;
    private int _groups;
    private int _groupsTaken;
    private float _scale;
    private float _minScale;
    private bool _hard;

    /// <summary>Every group of the grid is filled, with scrambled zeros after the message.</summary>
    public void Encode(MessageFormat format, ReadOnlySpan<byte> message, SoftGrid bits)
    {
        var code = (ConvolutionalOuterCode)format.Code;
        BitPlacement placement = code.Placement;
        int groups = bits.Symbols / Numerology.GroupSymbols;
        int steps = groups * placement.GroupSteps;
        Span<byte> padded = Reusable.Rent(ref _padded, (steps + 7) / 8);
        padded.Clear();
        Scrambler.Apply(format.ScramblerSeed, padded);
        message.CopyTo(padded);

        Span<byte> coded = Reusable.Rent(ref _coded, steps * ConvolutionalCode.BytesPerStep + BitPlacement.Slack);
        if (code.Rate == CodeRate.None)
        {
            for (int i = 0; i < steps; i++)
                coded[ConvolutionalCode.BytesPerStep * i] = (byte)((padded[i / 8] >> (i % 8)) & 1);
        }
        else
        {
            // The tail is zeros after scrambling, so that the trellis ends in state 0.
            padded[message.Length] &= (0xFF << ConvolutionalCode.TailBits) & 0xFF;
            ConvolutionalCode.Encode(padded, coded[..^BitPlacement.Slack]);
        }

        for (int group = 0; group < groups; group++)
            placement.Scatter(coded[(group * placement.GroupSteps * ConvolutionalCode.BytesPerStep)..], bits.Group(group));
    }

    public void Begin(MessageFormat format, bool hard, float? noiseVariance)
    {
        _format = format;
        _code = (ConvolutionalOuterCode)format.Code;
        _hard = hard || _code.Rate == CodeRate.None;
        _groups = _code.Groups(format.Bytes);
        _groupsTaken = 0;
        _minScale = noiseVariance is float variance ? 2 * MinStepsPerLlr / variance : 0;
        int roomSteps = _groups * _code.Placement.GroupSteps + BitPlacement.Slack;
        _viterbi.Begin(_code.Rate, _code.Steps(format.Bytes), roomSteps);
    }

    /// <summary>Quantises and deinterleaves the groups that are complete. The first of them set the scale.</summary>
    public void Take(SoftGrid soft, int symbols)
    {
        int end = Math.Min(symbols / Numerology.GroupSymbols, _groups);
        if (end == _groupsTaken)
            return;

        BitPlacement placement = _code.Placement;
        for (int group = _groupsTaken; group < end; group++)
            placement.Despread(soft.Group(group));
        if (_groupsTaken == 0)
        {
            _scale = Math.Max(SoftQuantizer.Scale(soft.MeanSize(end * Numerology.GroupSymbols)), _minScale);
            _quantized.Reserve((soft.Group(0).Length + BitPlacement.Slack) / sizeof(float));
        }

        for (; _groupsTaken < end; _groupsTaken++)
        {
            SoftQuantizer.Quantize(soft.Group(_groupsTaken), _scale, _hard, _quantized.Bytes);
            int firstByte = _groupsTaken * placement.GroupSteps * ConvolutionalCode.BytesPerStep;
            placement.Gather(_quantized.Bytes, _viterbi.Soft[firstByte..]);
        }
    }

    public void Finish(SoftGrid soft, Span<byte> message)
    {
        Take(soft, soft.Symbols);
        if (_code.Rate == CodeRate.None)
            Slice(_viterbi.Soft, message);
        else
            _viterbi.Decode(message);
        message.CopyTo(Reusable.Rent(ref _decoded, message.Length));
    }

    /// <summary>A wrong path through the trellis spoils only the coded bits beside it, so the message is simply encoded again.</summary>
    public void WriteDecisions(SoftGrid decisions) => Encode(_format, _decoded.AsSpan(0, _format.Bytes), decisions);

    private static void Slice(ReadOnlySpan<sbyte> coded, Span<byte> bytes)
    {
        bytes.Clear();
        for (int i = 0; i < 8 * bytes.Length; i++)
            bytes[i / 8] |= (byte)((coded[ConvolutionalCode.BytesPerStep * i] > 0 ? 1 : 0) << (i % 8));
    }
}
