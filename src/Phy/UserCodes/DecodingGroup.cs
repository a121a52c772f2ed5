using Uwb.Sdr.Phy.UserCodes;

namespace Uwb.Sdr.Phy;

/// <summary>Bits of a <see cref="UserCode"/>'s block that are decided together, and apart from all the others.</summary>
public sealed class DecodingGroup
{
    internal DecodingGroup(int bits, DecodingMethod method)
    {
        Bits = bits;
        Method = method;
    }

    /// <summary>How many bits.</summary>
    public int Bits { get; }

    /// <summary>How they are decoded.</summary>
    public DecodingMethod Method { get; }

    /// <summary>The candidates tried on each tone of a block: none by a closed form, and for a sphere search its limit of nodes.</summary>
    public int Candidates => Method switch
    {
        DecodingMethod.WholeSearch => 1 << Bits,
        DecodingMethod.SphereSearch => RealSphereDecoder.MaxNodes,
        _ => 0,
    };
}
