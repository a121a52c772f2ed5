namespace Uwb.Sdr.Phy.Format;

/// <summary>Which slots of a frame hold what: preamble, header, training, and each space-time block of the payload.</summary>
internal sealed class FrameLayout
{
    public const int PreambleSlots = 24;
    public const int HeaderSlots = 12;
    public const int HeaderEnd = PreambleSlots + HeaderSlots;
    public const int TrainingSlotsPerAntenna = 6;

    /// <summary>The longest frame. It bounds the receiver's memory.</summary>
    public const int MaxSlots = 4096;

    /// <summary>A file's last frame may be this much longer, which holds its summary in the slowest mode.</summary>
    public const int SummarySlots = 512;

    private const int GroupPoints = Numerology.GroupSymbols * Numerology.DataTones;

    private readonly int _codedSymbols;
    private readonly List<int> _slots = [];
    private readonly List<(int Band, int? Previous, int Data)> _blocks = [];

    private FrameLayout(BlockShape shape, int codedSymbols, Waveform waveform)
    {
        Shape = shape;
        Waveform = waveform;
        _codedSymbols = codedSymbols;
        PayloadStart = HeaderEnd + (shape.HasTraining ? TrainingSlotsPerAntenna * shape.Antennas : 0);
        int neededBlocks = (codedSymbols * Numerology.DataTones - 1) / shape.Points + 1;

        // Blocks are numbered by their first slot. The frame ends at the first slot by which enough data blocks
        // have begun and every block is whole.
        Span<int> openBlock = [-1, -1, -1];
        Span<int> filledSlots = [0, 0, 0];
        int slot = PayloadStart;
        int dataBlocks = 0;
        for (; slot <= MaxSlots + SummarySlots; slot++)
        {
            if (dataBlocks >= neededBlocks && !filledSlots.ContainsAnyExcept(0))
                break;

            int chain = shape.StaysInBand ? waveform.Band(slot) : 0;
            if (filledSlots[chain] == 0)
            {
                int? previous = openBlock[chain] < 0 ? null : openBlock[chain];
                bool isStart = shape.HasStartBlocks && previous is null;
                _blocks.Add((waveform.Band(slot), previous, isStart ? -1 : dataBlocks));
                if (!isStart)
                    dataBlocks++;
                openBlock[chain] = _blocks.Count - 1;
                CollectionsMarshal.SetCount(_slots, _blocks.Count * shape.Slots);
            }

            _slots[openBlock[chain] * shape.Slots + filledSlots[chain]] = slot;
            filledSlots[chain] = (filledSlots[chain] + 1) % shape.Slots;
        }

        Slots = slot;
        DataPoints = dataBlocks * shape.Points;
        int groups = (DataPoints - 1) / GroupPoints + 1;
        DataSymbols = groups * Numerology.GroupSymbols;
    }

    public BlockShape Shape { get; }

    public Waveform Waveform { get; }

    public int PayloadStart { get; }

    /// <summary>The frame's length. Past the limits above, the layout is incomplete and must not be used.</summary>
    public int Slots { get; }

    /// <summary>The points that the payload's blocks carry.</summary>
    public int DataPoints { get; }

    /// <summary>Data symbols in the payload's blocks, rounded up to whole groups.</summary>
    public int DataSymbols { get; }

    public int Blocks => _blocks.Count;

    /// <summary>The layout of a frame whose coded bits fill so many data symbols; <paramref name="recent"/> itself if it fits.</summary>
    public static FrameLayout For(BlockShape shape, int codedSymbols, Waveform waveform, FrameLayout? recent)
    {
        if (recent is not null && recent._codedSymbols == codedSymbols && recent.Shape == shape && recent.Waveform.Tfc == waveform.Tfc)
            return recent;
        return new FrameLayout(shape, codedSymbols, waveform);
    }

    public ReadOnlySpan<int> SlotsOf(int block) => CollectionsMarshal.AsSpan(_slots).Slice(block * Shape.Slots, Shape.Slots);

    public int Band(int block) => _blocks[block].Band;

    /// <summary>The block before this one in its band.</summary>
    public int? Previous(int block) => _blocks[block].Previous;

    /// <summary>The block's number among those that carry data; −1 for a start block.</summary>
    public int DataBlock(int block) => _blocks[block].Data;
}
