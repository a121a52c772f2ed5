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
    private static ReadOnlySpan<byte> Formats => [0b00_001, 0b01_001, 0b00_010];

    internal FrameKind Kind { get; init; }

    /// <summary>A field whose meaning depends on <see cref="Kind"/>.</summary>
    internal ushort Service { get; init; }

    internal int ScramblerSeed { get; init; } = (int)(Sequence & 3);

    /// <summary>What the last frame of a file carries after its payload. In a received header it is known once the CRC has passed.</summary>
    internal FileSummary? Summary { get; init; }

    internal bool CarriesSummary => Kind == FrameKind.File && IsLast;

    /// <summary>The bytes under the payload's CRC: the payload, and the summary if there is one.</summary>
    internal int CodedLength => Length + (CarriesSummary ? FileSummary.Bytes : 0);

    /// <summary>Reads the fields of a header whose check has passed. False if this version cannot decode such a frame.</summary>
    /// <param name="bytes">The header.</param>
    /// <param name="recent">A mode to reuse if the header names the same.</param>
    /// <param name="header">The fields.</param>
    internal static bool TryRead(ReadOnlySpan<byte> bytes, LinkMode? recent, out FrameHeader header)
    {
        header = default;
        int flags = bytes[0];
        uint mode = BinaryPrimitives.ReadUInt32LittleEndian(bytes[2..]) >> 4;
        int kind = Formats.IndexOf((byte)(flags & FormatMask));
        if (kind < 0)
            return false;

        if (recent is null || Pack(recent) != mode)
        {
            // A reserved bit, or a parameter that the scheme would have filled in, makes the two differ.
            recent = Unpack(mode);
            if (recent is null || Pack(recent) != mode)
                return false;
        }

        int length = BinaryPrimitives.ReadUInt16LittleEndian(bytes[1..]) & MaxLength;
        header = new FrameHeader(recent, length, BinaryPrimitives.ReadUInt32LittleEndian(bytes[6..]), flags >> 7 == 1)
        {
            Kind = (FrameKind)kind,
            ScramblerSeed = flags >> 5 & 3,
            Service = BinaryPrimitives.ReadUInt16LittleEndian(bytes[10..]),
        };
        return true;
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
        bytes[0] = (byte)(Formats[(int)Kind] | ScramblerSeed << 5 | (IsLast ? 1 : 0) << 7);
        bytes[1] = (byte)Length;
        BinaryPrimitives.WriteUInt32LittleEndian(bytes[2..], (uint)Length >> 8 | Pack(Mode) << 4);
        BinaryPrimitives.WriteUInt32LittleEndian(bytes[6..], Sequence);
        BinaryPrimitives.WriteUInt16LittleEndian(bytes[10..], Service);
    }

    private static uint Pack(LinkMode mode)
    {
        SchemeParameters p = mode.Parameters;
        return (uint)((int)mode.Scheme | (int)mode.Modulation << 4 | (int)mode.CodeRate << 7 | (int)mode.Spreading << 10
            | (p.Antennas - 1) << 12 | p.Variant << 14 | p.K << 16 | p.G << 22);
    }

    private static LinkMode? Unpack(uint packed)
    {
        int Field(int first, int bits) => (int)(packed >> first) & (1 << bits) - 1;
        try
        {
            var scheme = (Scheme)Field(0, 4);
            SchemeParameters parameters = new SchemeParameters { Antennas = Field(12, 2) + 1, K = Field(16, 6), G = Field(22, 4) }.WithVariant(scheme, Field(14, 2));
            return new LinkMode(scheme, (Modulation)Field(4, 3), (CodeRate)Field(7, 3), (Spreading)Field(10, 2), parameters);
        }
        catch (ArgumentException)
        {
            return null;
        }
    }
}
