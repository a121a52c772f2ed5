using Uwb.Sdr.Phy.Vectors;

namespace Uwb.Sdr.Phy.SpaceTime;

/// <summary>The channel of one block.</summary>
internal readonly ref struct BlockChannel(RowGrid response, ReadOnlySpan<int> rows, bool changed)
{
    /// <summary>Indexed by one of <see cref="Rows"/> and the receive antenna.</summary>
    public RowGrid Response { get; } = response;

    /// <summary>The row of each transmit antenna.</summary>
    public ReadOnlySpan<int> Rows { get; } = rows;

    /// <summary>False if the channel is as it was for the last block in this band.</summary>
    public bool Changed { get; } = changed;
}
