using System.Buffers.Binary;
using System.IO.Hashing;
using Uwb.Sdr.Phy.Coding;
using Uwb.Sdr.Phy.Format;
using Uwb.Sdr.Phy.Mapping;
using Uwb.Sdr.Phy.Vectors;

namespace Uwb.Sdr.Phy.Framing;

/// <summary>A payload to the bits on its tones and back: CRC-32, scrambler, convolutional code and bit placement.</summary>
internal sealed class PayloadCoder
{
    public const int CrcBytes = 4;

    // The weight that Reconcile gives a decision, against the mean size of the soft bits.
    private const float DecisionWeight = 0.6f;

    // Weighted bits span a wide range. Scaled by their mean alone, those of a noisy slot in a quiet frame would round to zero.
    // A soft bit is its LLR times half the noise variance.
    private const float MinStepsPerLlr = 2;

    private readonly ViterbiDecoder _viterbi = new();
    private readonly Crc32 _crc = new();
    private readonly SoftGrid _decisions = new();
    private byte[] _bytes = [];
    private byte[] _coded = [];
    private AlignedFloats _quantized = new(0);

    // The payload that is being decoded.
    private LinkMode _mode = null!;
    private int _groups;
    private int _groupsTaken;
    private float _scale;
    private float _minScale;
    private bool _hard;
    private uint _decodedCrc;

    /// <summary>The trellis steps that carry a payload: its bits, the CRC and the tail.</summary>
    public static int Steps(LinkMode mode, int length) =>
        8 * (length + CrcBytes) + (mode.CodeRate == CodeRate.None ? 0 : ConvolutionalCode.TailBits);

    /// <summary>The groups of six data symbols that carry a payload.</summary>
    public static int Groups(LinkMode mode, int length) => (Steps(mode, length) - 1) / mode.Placement.GroupSteps + 1;

    /// <summary>Fills every symbol of <paramref name="bits"/>, a whole number of groups, padding with scrambled zeros.</summary>
    public void Encode(in FrameHeader header, ReadOnlySpan<byte> payload, SoftGrid bits) =>
        Encode(header, payload, Checksum(header, payload), bits);

    /// <summary>
    /// Adds the last decoding's decisions to the soft bits that they came from, right or wrong. That overturns only weak ones, so it
    /// corrects a noisy slot, while a wrong path through the trellis does not spoil the decisions in a clean slot beside it.
    /// </summary>
    public void Reconcile(in FrameHeader header, ReadOnlySpan<byte> payload, SoftGrid soft)
    {
        _decisions.Reshape(soft.Symbols, soft.Planes);
        Encode(header, payload, _decodedCrc, _decisions);
        float weight = DecisionWeight * soft.MeanSize(soft.Symbols);
        for (int group = 0; group < soft.Symbols / Numerology.GroupSymbols; group++)
        {
            Span<float> own = soft.Group(group);
            RealRow sum = new(own);
            RealRow decisions = new(_decisions.Group(group));
            for (int i = 0; i < own.Length; i += Vector<float>.Count)
                sum[i] += decisions[i] * weight;
        }
    }

    private void Encode(in FrameHeader header, ReadOnlySpan<byte> payload, uint crc, SoftGrid bits)
    {
        BitPlacement placement = header.Mode.Placement;
        int groups = bits.Symbols / Numerology.GroupSymbols;
        int steps = groups * placement.GroupSteps;
        Span<byte> bytes = Rent(ref _bytes, (steps + 7) / 8);
        bytes.Clear();
        payload.CopyTo(bytes);
        BinaryPrimitives.WriteUInt32LittleEndian(bytes[payload.Length..], crc);
        Scrambler.Apply(header.ScramblerSeed, bytes);

        Span<byte> coded = Rent(ref _coded, steps * ConvolutionalCode.BytesPerStep + BitPlacement.Slack);
        if (header.Mode.CodeRate == CodeRate.None)
        {
            for (int i = 0; i < steps; i++)
                coded[ConvolutionalCode.BytesPerStep * i] = (byte)((bytes[i / 8] >> (i % 8)) & 1);
        }
        else
        {
            // The tail is zeros after scrambling, so that the trellis ends in state 0.
            bytes[payload.Length + CrcBytes] &= (0xFF << ConvolutionalCode.TailBits) & 0xFF;
            ConvolutionalCode.Encode(bytes, coded[..^BitPlacement.Slack]);
        }

        for (int group = 0; group < groups; group++)
            placement.Scatter(coded[(group * placement.GroupSteps * ConvolutionalCode.BytesPerStep)..], bits.Group(group));
    }

    /// <summary>Writes the most likely payload and says whether it passed the CRC. Spread bits in the grid are summed in place.</summary>
    /// <param name="header">The frame's.</param>
    /// <param name="soft">Its soft bits.</param>
    /// <param name="hard">Whether to use only their signs.</param>
    /// <param name="payload">Receives the payload.</param>
    /// <param name="noisePower">If the bits are weighted for coloured noise, the noise variance that they are weighted to.</param>
    public bool Decode(in FrameHeader header, SoftGrid soft, bool hard, Span<byte> payload, float? noisePower = null)
    {
        Begin(header, hard);
        _minScale = noisePower is float variance ? 2 * MinStepsPerLlr / variance : 0;
        Take(soft, soft.Symbols);
        return Finish(header, payload);
    }

    /// <summary>Starts a payload whose soft bits will come a few at a time.</summary>
    public void Begin(in FrameHeader header, bool hard)
    {
        _mode = header.Mode;
        _hard = hard || _mode.CodeRate == CodeRate.None;
        _groups = Groups(_mode, header.CodedLength);
        _groupsTaken = 0;
        _minScale = 0;
        int roomSteps = _groups * _mode.Placement.GroupSteps + BitPlacement.Slack;
        _viterbi.Begin(_mode.CodeRate, Steps(_mode, header.CodedLength), roomSteps);
    }

    /// <summary>
    /// Quantises and deinterleaves the groups that the first so many symbols complete. The first of them set the scale.
    /// </summary>
    public void Take(SoftGrid soft, int symbols)
    {
        int end = Math.Min(symbols / Numerology.GroupSymbols, _groups);
        if (end == _groupsTaken)
            return;

        BitPlacement placement = _mode.Placement;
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

    /// <summary>Writes the most likely payload, once every group has been taken, and says whether it passed the CRC.</summary>
    public bool Finish(in FrameHeader header, Span<byte> payload)
    {
        Span<byte> bytes = Rent(ref _bytes, payload.Length + CrcBytes);
        if (_mode.CodeRate == CodeRate.None)
            Slice(_viterbi.Soft, bytes);
        else
            _viterbi.Decode(bytes);
        return Check(header, bytes, payload);
    }

    /// <summary>Descrambles a payload and its CRC in place, writes the payload, and says whether the two agree.</summary>
    public bool Check(in FrameHeader header, Span<byte> bytes, Span<byte> payload)
    {
        Scrambler.Apply(header.ScramblerSeed, bytes);
        bytes[..payload.Length].CopyTo(payload);
        _decodedCrc = BinaryPrimitives.ReadUInt32LittleEndian(bytes[payload.Length..]);
        return _decodedCrc == Checksum(header, payload);
    }

    // The CRC covers the header too: a wrong header that passed its own 16-bit check cannot misplace a good payload.
    private uint Checksum(in FrameHeader header, ReadOnlySpan<byte> payload)
    {
        Span<byte> fields = stackalloc byte[FrameHeader.Bytes];
        header.Write(fields);
        _crc.Reset();
        _crc.Append(fields);
        _crc.Append(payload);
        return _crc.GetCurrentHashAsUInt32();
    }

    private static void Slice(ReadOnlySpan<sbyte> coded, Span<byte> bytes)
    {
        bytes.Clear();
        for (int i = 0; i < 8 * bytes.Length; i++)
            bytes[i / 8] |= (byte)((coded[ConvolutionalCode.BytesPerStep * i] > 0 ? 1 : 0) << (i % 8));
    }

    private static Span<byte> Rent(ref byte[] buffer, int length)
    {
        if (buffer.Length < length)
            buffer = new byte[length];
        return buffer.AsSpan(0, length);
    }
}
