namespace Uwb.Sdr.Phy.Format;

/// <summary>All that a frame's layout needs to know of its space-time code.</summary>
/// <param name="Antennas">Transmit antennas.</param>
/// <param name="Slots">The slots that a block takes.</param>
/// <param name="Points">The constellation points in a block; a data symbol has 100.</param>
/// <param name="HasTraining">Whether training symbols follow the header.</param>
/// <param name="HasStartBlocks">Whether the first block in each band is a known reference rather than data.</param>
/// <param name="StaysInBand">Whether a block takes successive visits to one band, rather than successive slots.</param>
internal readonly record struct BlockShape(int Antennas, int Slots, int Points, bool HasTraining, bool HasStartBlocks, bool StaysInBand);
