using Uwb.Sdr.Phy.SpaceTime;

namespace Uwb.Sdr.Phy.UserCodes;

/// <summary>The decoder of one <see cref="AxisGroup"/>.</summary>
internal interface IGroupSearch
{
    /// <summary>Writes the group's soft bits from the workspace's z and K, for the block whose points start at a data symbol.</summary>
    void Decode(ReceivedPayload payload, BlockWorkspace work, int firstSymbol);
}
