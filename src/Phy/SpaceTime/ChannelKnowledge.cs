using Uwb.Sdr.Phy.Vectors;

namespace Uwb.Sdr.Phy.SpaceTime;

/// <summary>What a decoder knows of the channel: estimates in the real receiver, the truth in the papers' ideal one.</summary>
internal abstract class ChannelKnowledge
{
    /// <summary>
    /// For coherent codes: the response on each tone, by band·(transmit antennas) + transmit antenna, and receive
    /// antenna.
    /// </summary>
    public RowGrid Response { get; } = new();

    /// <summary>The channel's mean delay in samples, which is its mean phase slope across tones.</summary>
    /// <param name="band">The band.</param>
    /// <param name="antenna">The receive antenna.</param>
    /// <param name="powers">How strongly it hears each transmit antenna.</param>
    public abstract double MeanDelay(int band, int antenna, ReadOnlySpan<double> powers);

    /// <summary>The greatest Doppler shift, in turns a slot.</summary>
    public abstract double Doppler(ReceivedPayload payload);

    /// <summary>The mean signal-to-noise ratio on a tone.</summary>
    public abstract double ToneSnr(ReceivedPayload payload);

    /// <summary>
    /// Brings <see cref="Response"/> up to date for a block, and says whether it has changed since its band's last.
    /// </summary>
    public abstract bool Prepare(ReceivedPayload payload, int block);

    /// <summary>Called once a block's soft bits are in place.</summary>
    public virtual void Learn(ReceivedPayload payload, int block, CoherentCode code)
    {
    }
}
