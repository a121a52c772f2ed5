using Uwb.Sdr.Phy.Format;
using Uwb.Sdr.Phy.Vectors;

namespace Uwb.Sdr.Phy.SpaceTime;

/// <summary>
/// A scheme's encoder and soft decoder. A code takes points in blocks and sends each block over a few slots, with unit
/// power on every data tone summed over its antennas. An instance holds no state, so threads can share it.
/// </summary>
internal abstract class SpaceTimeCode(Modulation modulation, int antennas, int slotsPerBlock, int pointsPerBlock)
{
    private const int MaxCheapBits = 8;

    public Modulation Modulation { get; } = modulation;

    public int Antennas { get; } = antennas;

    public int SlotsPerBlock { get; } = slotsPerBlock;

    /// <summary>Constellation points in a block; a data symbol has 100.</summary>
    public int PointsPerBlock { get; } = pointsPerBlock;

    public virtual SchemeParameters Parameters => new() { Antennas = Antennas };

    public virtual int MinReceiveAntennas => 1;

    /// <summary>
    /// Whether decoding searches so many candidates that it takes tens of times as long as a linear receiver would.
    /// </summary>
    public bool IsCostly => JointBits > MaxCheapBits;

    /// <summary>Whether the frame carries training symbols.</summary>
    public virtual bool IsCoherent => false;

    /// <summary>Whether the first block in each band is a known reference rather than data.</summary>
    public virtual bool HasStartBlocks => false;

    /// <summary>Whether a block takes successive visits to one band, rather than successive slots.</summary>
    public virtual bool BlocksStayInBand => true;

    public BlockShape Shape => new(Antennas, SlotsPerBlock, PointsPerBlock, IsCoherent, HasStartBlocks, BlocksStayInBand);

    /// <summary>The bits that the decoder must decide together, if more than those of a point or two.</summary>
    protected virtual int JointBits => 0;

    /// <summary>Fills the data tones of the payload's slots from its bits.</summary>
    public abstract void Encode(Payload payload);

    /// <summary>Fills the payload's soft bits from its received tones.</summary>
    public abstract void Decode(ReceivedPayload payload);

    /// <summary>
    /// For every slot of a decoded payload and every antenna, what the decisions in its bits leave unexplained on the data tones,
    /// scaled to the noise on one tone.
    /// </summary>
    public abstract void FindResiduals(ReceivedPayload payload, RowGrid residuals);

    /// <summary>
    /// Whether <see cref="Decode"/> calls on the payload's <see cref="ReceivedPayload.Feed"/>, rather than need every
    /// tone beforehand.
    /// </summary>
    public virtual bool DecodesAsItReads(IDecoderChoices options) => false;
}
