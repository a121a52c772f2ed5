using System.Buffers.Binary;
using Uwb.Sdr.Phy.Format;
using Uwb.Sdr.Phy.Framing;

namespace Uwb.Sdr.Phy;

/// <summary>What a frame says about itself.</summary>
/// <param name="Mode">How the payload is sent.</param>
/// <param name="Length">Payload bytes, up to <see cref="MaxLength"/>.</param>
/// <param name="Sequence">
/// The frame's number in its transmission. <c>uwb rx --output</c> puts its payload at this times <paramref name="Length"/>,
/// so give such frames one length.
/// </param>
/// <param name="IsLast">Whether the frame ends its transmission.</param>
public readonly record struct FrameHeader(LinkMode Mode, int Length, uint Sequence = 0, bool IsLast = false)
{
    /// <summary>The longest payload, in bytes.</summary>
    public const int MaxLength = 4095;

    internal const int Bytes = 12;

    // The version in bits 0 to 2 of the first byte and the kind in bits 3 and 4, for each FrameKind. All others are reserved.
    private const int FormatMask = 0b11_111;

    // The rest of the first byte: two bits of scrambler seed, and the last-frame flag.
    private const int SeedShift = 5;
    private const int SeedMask = 0b11;
    private const int LastFlag = 1 << 7;

    // After it, little-endian: 12 bits of length, 28 of mode, 32 of sequence number and 16 of service field.
    private const int LengthByte = 1;
    private const int ModeByte = 2;
    private const int ModeShift = 4;
    private const int SequenceByte = 6;
    private const int ServiceByte = 10;

    // The fields of the mode. Its top bit is reserved. A user's code has its fingerprint in place of the variant, K and G.
    private static readonly BitField SchemeField = new(First: 0, Bits: 4);
    private static readonly BitField ModulationField = new(First: 4, Bits: 3);
    private static readonly BitField CodeRateField = new(First: 7, Bits: 3);
    private static readonly BitField SpreadingField = new(First: 10, Bits: 2);
    private static readonly BitField AntennasField = new(First: 12, Bits: 2);
    private static readonly BitField VariantField = new(First: 14, Bits: 2);
    private static readonly BitField KField = new(First: 16, Bits: 6);
    private static readonly BitField GField = new(First: 22, Bits: 4);
    private static readonly BitField FingerprintField = new(First: 14, Bits: 12);
    private static readonly BitField FecField = new(First: 26, Bits: 1);

    private static ReadOnlySpan<byte> Formats => [0b00_001, 0b01_001, 0b00_010];

    internal FrameKind Kind { get; init; }

    /// <summary>A field whose meaning depends on <see cref="Kind"/>.</summary>
    internal ushort Service { get; init; }

    internal int ScramblerSeed { get; init; } = (int)(Sequence & SeedMask);

    /// <summary>
    /// What the last frame of a file carries after its payload. In a received header it is known once the CRC has passed.
    /// </summary>
    internal FileSummary? Summary { get; init; }

    internal bool CarriesSummary => Kind == FrameKind.File && IsLast;

    /// <summary>The bytes under the payload's CRC: the payload, and the summary if there is one.</summary>
    internal int CodedLength => Length + (CarriesSummary ? FileSummary.Bytes : 0);

    /// <summary>Reads the fields of a header whose check has passed. False if this version cannot decode such a frame.</summary>
    /// <param name="bytes">The header.</param>
    /// <param name="recent">A mode to reuse if the header names the same.</param>
    /// <param name="codes">The users' codes that the receiver has.</param>
    /// <param name="header">The fields.</param>
    internal static bool TryRead(ReadOnlySpan<byte> bytes, LinkMode? recent, IReadOnlyList<UserCode> codes, out FrameHeader header)
    {
        header = default;
        int flags = bytes[0];
        uint mode = PackedMode(bytes);
        int kind = Formats.IndexOf((byte)(flags & FormatMask));
        if (kind < 0)
            return false;

        if (recent is null || Pack(recent) != mode)
        {
            // A reserved bit, or a parameter that the scheme would have filled in, makes the two differ.
            recent = Unpack(mode, codes);
            if (recent is null || Pack(recent) != mode)
                return false;
        }

        int length = BinaryPrimitives.ReadUInt16LittleEndian(bytes[LengthByte..]) & MaxLength;
        uint sequence = BinaryPrimitives.ReadUInt32LittleEndian(bytes[SequenceByte..]);
        header = new FrameHeader(recent, length, sequence, IsLast: (flags & LastFlag) != 0)
        {
            Kind = (FrameKind)kind,
            ScramblerSeed = (flags >> SeedShift) & SeedMask,
            Service = BinaryPrimitives.ReadUInt16LittleEndian(bytes[ServiceByte..]),
        };
        return true;
    }

    /// <summary>The fingerprint of the user's code that a header names, unless that is none or one of <paramref name="codes"/>.</summary>
    internal static int? MissingFingerprint(ReadOnlySpan<byte> bytes, IReadOnlyList<UserCode> codes)
    {
        uint mode = PackedMode(bytes);
        bool namesCode = Formats.Contains((byte)(bytes[0] & FormatMask)) && (Scheme)SchemeField.Read(mode) == LinkMode.UserScheme;
        return namesCode && FindCode(mode, codes) is null ? FingerprintField.Read(mode) : null;
    }

    /// <summary>The layout of a frame that is to be sent.</summary>
    /// <exception cref="ArgumentException">The payload or the frame is too long.</exception>
    internal FrameLayout CheckedLayout(Waveform waveform, FrameLayout? recent)
    {
        if (Length is < 0 or > MaxLength)
            throw new ArgumentException($"A payload holds at most {MaxLength} bytes, not {Length}.");
        FrameLayout layout = Mode.Layout(CodedLength, waveform, recent);
        if (!Allows(layout))
        {
            throw new ArgumentException($"{Length} bytes as {Mode} would take more than {FrameLayout.MaxSlots} symbols, "
                + "the limit for a frame; use a shorter length or a faster rate.");
        }

        return layout;
    }

    /// <summary>Whether such a frame may be as long as the layout is.</summary>
    internal bool Allows(FrameLayout layout) => layout.Slots <= FrameLayout.MaxSlots + (CarriesSummary ? FrameLayout.SummarySlots : 0);

    /// <summary>The <see cref="CodedLength"/> bytes that are sent for a payload.</summary>
    internal ReadOnlySpan<byte> WithSummary(ReadOnlySpan<byte> payload)
    {
        if (!CarriesSummary)
            return payload;

        byte[] coded = new byte[CodedLength];
        payload.CopyTo(coded);
        FileSummary.Write(Summary, coded.AsSpan(Length));
        return coded;
    }

    internal void Write(Span<byte> bytes)
    {
        bytes[0] = (byte)(Formats[(int)Kind] | (ScramblerSeed << SeedShift) | (IsLast ? LastFlag : 0));
        bytes[LengthByte] = (byte)Length;
        BinaryPrimitives.WriteUInt32LittleEndian(bytes[ModeByte..], ((uint)Length >> 8) | (Pack(Mode) << ModeShift));
        BinaryPrimitives.WriteUInt32LittleEndian(bytes[SequenceByte..], Sequence);
        BinaryPrimitives.WriteUInt16LittleEndian(bytes[ServiceByte..], Service);
    }

    private static uint PackedMode(ReadOnlySpan<byte> bytes) => BinaryPrimitives.ReadUInt32LittleEndian(bytes[ModeByte..]) >> ModeShift;

    private static UserCode? FindCode(uint packed, IReadOnlyList<UserCode> codes) =>
        codes.FirstOrDefault(code =>
            code.FingerprintBits == FingerprintField.Read(packed) && code.Antennas == AntennasField.Read(packed) + 1);

    private static uint Pack(LinkMode mode)
    {
        SchemeParameters parameters = mode.Parameters;
        uint choices = mode.UserCode is { } code
            ? FingerprintField.Pack(code.FingerprintBits)
            : VariantField.Pack(parameters.Variant) | KField.Pack(parameters.K) | GField.Pack(parameters.G);
        return SchemeField.Pack((int)mode.Scheme)
            | ModulationField.Pack((int)mode.Modulation)
            | CodeRateField.Pack((int)mode.CodeRate)
            | SpreadingField.Pack((int)mode.Spreading)
            | AntennasField.Pack(parameters.Antennas - 1)
            | choices
            | FecField.Pack((int)mode.Fec);
    }

    private static LinkMode? Unpack(uint packed, IReadOnlyList<UserCode> codes)
    {
        var scheme = (Scheme)SchemeField.Read(packed);
        var bits = new BitFormat(
            (Modulation)ModulationField.Read(packed),
            (CodeRate)CodeRateField.Read(packed),
            (Fec)FecField.Read(packed),
            (Spreading)SpreadingField.Read(packed));
        var numbers = new SchemeParameters { Antennas = AntennasField.Read(packed) + 1, K = KField.Read(packed), G = GField.Read(packed) };
        try
        {
            if (scheme == LinkMode.UserScheme)
                return FindCode(packed, codes) is { } code ? new LinkMode(scheme, code, default, bits) : null;
            return new LinkMode(scheme, null, numbers.WithVariant(scheme, VariantField.Read(packed)), bits);
        }
        catch (ArgumentException)
        {
            return null;
        }
    }

    private readonly record struct BitField(int First, int Bits)
    {
        public uint Pack(int value) => (uint)(value << First);

        public int Read(uint packed) => (int)(packed >> First) & ((1 << Bits) - 1);
    }
}
