using Uwb.Sdr.Phy.Format;
using Uwb.Sdr.Phy.Mapping;
using Uwb.Sdr.Phy.Vectors;

namespace Uwb.Sdr.Phy.SpaceTime;

/// <summary>
/// A payload on both sides of a <see cref="SpaceTimeCode"/>: its bits and its tones. Reused from frame to frame.
/// </summary>
internal class Payload
{
    public FrameLayout Layout { get; private set; } = null!;

    public SpaceTimeCode Code { get; private set; } = null!;

    public SoftGrid Bits { get; } = new();

    /// <summary>Indexed by the slot in the frame, and the antenna.</summary>
    public RowGrid Tones { get; } = new();

    /// <summary>The points of one block, a row for each data symbol.</summary>
    public RowGrid Points { get; } = new(Numerology.MaxAntennas + 1);

    /// <summary>For a code's own use.</summary>
    public RowGrid Scratch { get; } = new();

    public void Prepare(SpaceTimeCode code, FrameLayout layout, int antennas)
    {
        Code = code;
        Layout = layout;
        Bits.Reshape(layout.DataSymbols, code.Modulation.BitsPerTone(), layout.DataPoints);
        Tones.Reshape(layout.Slots, antennas);
    }

    /// <summary>
    /// Maps data symbols into the first rows of <see cref="Points"/>. In the receiver this gives the decisions.
    /// </summary>
    public void MapPoints(int firstSymbol, int count)
    {
        for (int i = 0; i < count; i++)
            Mapper.Map(Code.Modulation, Bits, firstSymbol + i, Points[i]);
    }
}
