using Uwb.Sdr.Phy.Estimation;
using Uwb.Sdr.Phy.Format;
using Uwb.Sdr.Phy.Mapping;
using Uwb.Sdr.Phy.Vectors;

namespace Uwb.Sdr.Phy.SpaceTime;

/// <summary>A payload in the receiver, with what its decoder may know of the channel.</summary>
internal sealed class ReceivedPayload(IDecoderChoices options, ChannelKnowledge channel) : Payload
{
    private readonly Dictionary<Type, object> _workspaces = [];
    private readonly RowGrid _weighted = new();

    public IDecoderChoices Options { get; } = options;

    public ChannelKnowledge Channel { get; } = channel;

    public int Antennas => Tones.Columns;

    /// <summary>The noise variance on one tone, the same on every antenna.</summary>
    public float NoisePower { get; set; }

    /// <summary>
    /// The noise where it is not white. Decoders then weight by it, and <see cref="NoisePower"/> is what is left after
    /// whitening.
    /// </summary>
    public NoiseMap? Noise { get; set; }

    /// <summary>Set while tones are read only as the decoder comes to them.</summary>
    public IBlockFeed? Feed { get; set; }

    public NodeBudget Nodes { get; } = new();

    public EvmMeter Evm { get; init; } = new();

    /// <summary>The matched filter's output z = g·s + noise for each data symbol of one block.</summary>
    public RowGrid Matched { get; } = new(Numerology.MaxAntennas);

    /// <summary>The gains g, in the real planes.</summary>
    public RowGrid Gains { get; } = new(Numerology.MaxAntennas);

    /// <summary>
    /// What a block should be matched against: some rows of a grid themselves, or in coloured noise a weighted copy of them.
    /// </summary>
    public BlockChannel Weigh(int block, RowGrid reference, ReadOnlySpan<int> rows)
    {
        if (Noise is null)
            return new BlockChannel(reference, rows, changed: true);

        Noise.Select(Layout.SlotsOf(block));
        _weighted.Reshape(rows.Length, Antennas);
        for (int row = 0; row < rows.Length; row++)
            Noise.Weigh(reference, rows[row], _weighted, row);
        return new BlockChannel(_weighted, RowGrid.Range(0, rows.Length), changed: true);
    }

    /// <summary>State that a code keeps from frame to frame. Codes are shared between threads; payloads are not.</summary>
    public T Workspace<T>()
        where T : class, new()
    {
        ref object? workspace = ref CollectionsMarshal.GetValueRefOrAddDefault(_workspaces, typeof(T), out _);
        workspace ??= new T();
        return (T)workspace;
    }
}
