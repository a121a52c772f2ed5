using Uwb.Sdr.Phy.Mapping;
using Uwb.Sdr.Phy.SpaceTime;

namespace Uwb.Sdr.Phy.Iterative;

/// <summary>The inner half of an iterative decoder: from the tones and each bit's prior LLR to its extrinsic LLR.</summary>
internal interface IInnerDecoder
{
    /// <summary>Begins a frame.</summary>
    /// <param name="payload">Its tones.</param>
    /// <param name="dopplerRadiansPerBlock">The greatest Doppler shift, in radians from one block to the next in its band.</param>
    /// <param name="toneSnr">The mean signal-to-noise ratio on a tone.</param>
    void Start(ReceivedPayload payload, double dopplerRadiansPerBlock, double toneSnr);

    /// <summary>Replaces the payload's soft bits with extrinsic LLRs, which each leave out that bit's own prior.</summary>
    void Decode(ReceivedPayload payload, SoftGrid prior);
}
