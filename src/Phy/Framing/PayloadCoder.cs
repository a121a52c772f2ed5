using System.Buffers.Binary;
using System.IO.Hashing;
using Uwb.Sdr.Phy.Coding;
using Uwb.Sdr.Phy.Coding.Ldpc;
using Uwb.Sdr.Phy.Format;
using Uwb.Sdr.Phy.Mapping;
using Uwb.Sdr.Phy.Vectors;

namespace Uwb.Sdr.Phy.Framing;

/// <summary>A payload to the bits on its tones and back: CRC-32, scrambler, and the mode's outer code.</summary>
internal sealed class PayloadCoder
{
    public const int CrcBytes = 4;

    // The weight that Reconcile gives a decision, against the mean size of the soft bits.
    private const float DecisionWeight = 0.6f;

    private readonly Crc32 _crc = new();
    private readonly SoftGrid _decisions = new();
    private ConvolutionalCodec? _convolutional;
    private LdpcCodec? _ldpc;
    private byte[] _message = [];

    // That of the payload which is being decoded.
    private IOuterCodec _codec = null!;

    /// <summary>Fills <paramref name="bits"/> with ±1.</summary>
    public void Encode(in FrameHeader header, ReadOnlySpan<byte> payload, SoftGrid bits)
    {
        Span<byte> message = Reusable.Rent(ref _message, payload.Length + CrcBytes);
        payload.CopyTo(message);
        BinaryPrimitives.WriteUInt32LittleEndian(message[payload.Length..], Checksum(header, payload));
        Scrambler.Apply(header.ScramblerSeed, message);
        CodecFor(header.Mode).Encode(FormatOf(header), message, bits);
    }

    /// <summary>Starts to decode a payload.</summary>
    /// <param name="header">The frame's.</param>
    /// <param name="hard">Whether to use only the soft bits' signs.</param>
    /// <param name="noiseVariance">If the bits are weighted for coloured noise, the variance that they are weighted to.</param>
    public void Begin(in FrameHeader header, bool hard, float? noiseVariance = null)
    {
        _codec = CodecFor(header.Mode);
        _codec.Begin(FormatOf(header), hard, noiseVariance);
    }

    /// <inheritdoc cref="IOuterCodec.Take"/>
    public void Take(SoftGrid soft, int symbols) => _codec.Take(soft, symbols);

    /// <summary>Writes the most likely payload, once every soft bit is final, and says whether it passed the CRC.</summary>
    public bool Finish(in FrameHeader header, SoftGrid soft, Span<byte> payload)
    {
        Span<byte> message = Reusable.Rent(ref _message, payload.Length + CrcBytes);
        _codec.Finish(soft, message);
        return Check(header, message, payload);
    }

    /// <summary>Descrambles a payload and its CRC in place, writes the payload, and says whether the two agree.</summary>
    public bool Check(in FrameHeader header, Span<byte> message, Span<byte> payload)
    {
        Scrambler.Apply(header.ScramblerSeed, message);
        message[..payload.Length].CopyTo(payload);
        return BinaryPrimitives.ReadUInt32LittleEndian(message[payload.Length..]) == Checksum(header, payload);
    }

    /// <summary>
    /// Adds the last decoding's decisions to the soft bits that they came from, right or wrong. That overturns only weak ones, so it
    /// corrects a noisy slot, while a wrong decoding does not spoil the decisions in a clean slot beside it.
    /// </summary>
    public void Reconcile(SoftGrid soft)
    {
        _decisions.Reshape(soft.Symbols, soft.Planes, soft.Points);
        _codec.WriteDecisions(_decisions);
        float weight = DecisionWeight * soft.MeanSize(soft.Symbols);
        RealRow sum = new(soft.All);
        RealRow decisions = new(_decisions.All);
        for (int i = 0, length = soft.All.Length; i < length; i += Vector<float>.Count)
            sum[i] += decisions[i] * weight;
    }

    private static MessageFormat FormatOf(in FrameHeader header) =>
        new(header.Mode.Outer, header.CodedLength + CrcBytes, header.ScramblerSeed);

    private IOuterCodec CodecFor(LinkMode mode)
    {
        if (mode.Fec == Fec.Ldpc)
            return _ldpc ??= new LdpcCodec();
        return _convolutional ??= new ConvolutionalCodec();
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
}
