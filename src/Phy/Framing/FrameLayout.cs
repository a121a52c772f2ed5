namespace Uwb.Sdr.Phy;

/// <summary>Which slots of a frame hold what: preamble, header, training, and each space-time block of the payload.</summary>
internal sealed class FrameLayout
{
    public const int PreambleSlots = 24;
    public const int HeaderSlots = 12;
    public const int HeaderEnd = PreambleSlots + HeaderSlots;
    public const int TrainingSlotsPerAntenna = 6;

    /// <summary>The longest frame. It bounds the receiver's memory.</summary>
    public const int MaxSlots = 4096;

    // A file's last frame may be this much longer, which holds its summary in the slowest mode.
    private const int SummarySlots = 512;

    private readonly List<int> _slots = [];
    private readonly List<(int Band, int? Previous, int Data)> _blocks = [];

    private FrameLayout(LinkMode mode, int length, Waveform waveform)
    {
        (Mode, Length, Waveform) = (mode, length, waveform);
        SpaceTimeCode code = mode.Code;
        PayloadStart = HeaderEnd + (code.IsCoherent ? TrainingSlotsPerAntenna * code.Antennas : 0);
        const int GroupPoints = BitPlacement.GroupSymbols * Numerology.DataTones;
        int needed = (PayloadCoder.Groups(mode, length) * GroupPoints - 1) / code.PointsPerBlock + 1;

        // Blocks are numbered by their first slot. The frame ends at the first slot by which enough data blocks
        // have begun and every block is whole.
        Span<int> open = [-1, -1, -1], filled = [0, 0, 0];
        int slot = PayloadStart, dataBlocks = 0;
        for (; (dataBlocks < needed || filled.ContainsAnyExcept(0)) && slot <= MaxSlots + SummarySlots; slot++)
        {
            int chain = code.BlocksStayInBand ? waveform.Band(slot) : 0;
            if (filled[chain] == 0)
            {
                bool isStart = code.HasStartBlocks && open[chain] < 0;
                _blocks.Add((waveform.Band(slot), open[chain] < 0 ? null : open[chain], isStart ? -1 : dataBlocks++));
                open[chain] = _blocks.Count - 1;
                CollectionsMarshal.SetCount(_slots, _blocks.Count * code.SlotsPerBlock);
            }

            _slots[open[chain] * code.SlotsPerBlock + filled[chain]] = slot;
            filled[chain] = (filled[chain] + 1) % code.SlotsPerBlock;
        }

        Slots = slot;
        DataSymbols = ((dataBlocks * code.PointsPerBlock - 1) / GroupPoints + 1) * BitPlacement.GroupSymbols;
    }

    public LinkMode Mode { get; }

    public int Length { get; }

    public Waveform Waveform { get; }

    public int PayloadStart { get; }

    /// <summary>The frame's length. Unless it <see cref="IsAllowed"/>, the layout may be incomplete and must not be used.</summary>
    public int Slots { get; }

    /// <summary>Data symbols in the payload's blocks, rounded up to whole groups.</summary>
    public int DataSymbols { get; }

    public int Blocks => _blocks.Count;

    /// <summary>The layout of a frame; <paramref name="recent"/> itself if it fits.</summary>
    public static FrameLayout For(LinkMode mode, int length, Waveform waveform, FrameLayout? recent = null) =>
        recent is not null && recent.Length == length && recent.Mode.Equals(mode) && recent.Waveform.Tfc == waveform.Tfc
            ? recent
            : new FrameLayout(mode, length, waveform);

    /// <summary>As <see cref="For"/>, for a frame that is to be sent.</summary>
    /// <exception cref="ArgumentException">The payload or the frame is too long.</exception>
    public static FrameLayout Checked(LinkMode mode, int length, Waveform waveform) => Checked(new FrameHeader(mode, length), waveform, null);

    /// <inheritdoc cref="Checked(LinkMode, int, Waveform)"/>
    public static FrameLayout Checked(in FrameHeader header, Waveform waveform, FrameLayout? recent)
    {
        if (header.Length is < 0 or > FrameHeader.MaxLength)
            throw new ArgumentException($"A payload holds at most {FrameHeader.MaxLength} bytes, not {header.Length}.");
        FrameLayout layout = For(header.Mode, header.CodedLength, waveform, recent);
        return layout.IsAllowed(header)
            ? layout
            : throw new ArgumentException($"{header.Length} bytes as {header.Mode} would take more than {MaxSlots} symbols, "
                + "the limit for a frame; use a shorter length or a faster rate.");
    }

    /// <summary>Whether a frame of this layout is within the limit of its length.</summary>
    public bool IsAllowed(in FrameHeader header) => Slots <= MaxSlots + (header.CarriesSummary ? SummarySlots : 0);

    public ReadOnlySpan<int> SlotsOf(int block) => CollectionsMarshal.AsSpan(_slots).Slice(block * Mode.Code.SlotsPerBlock, Mode.Code.SlotsPerBlock);

    public int Band(int block) => _blocks[block].Band;

    /// <summary>The block before this one in its band.</summary>
    public int? Previous(int block) => _blocks[block].Previous;

    /// <summary>The block's number among those that carry data; −1 for a start block.</summary>
    public int DataBlock(int block) => _blocks[block].Data;
}
