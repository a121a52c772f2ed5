using Uwb.Sdr.Phy.Estimation;

namespace Uwb.Sdr.Phy;

/// <summary>
/// What the receiver worked with in one frame. Bands count from 0 within the band group, and hold zeros where the TFC does not go.
/// Tones are the 100 data tones from the lowest. Gains are for a transmitter at its usual level and samples with a full scale of 1.
/// </summary>
public sealed class FrameInsides
{
    internal FrameInsides()
    {
    }

    /// <summary>
    /// The equalised points in the order sent, each less what the decisions on the others put on it. Under <c>sfbc</c> and <c>fdiff</c>
    /// they are the codewords' elements, and under <c>dstfc</c> with DCM the multiplexed points.
    /// </summary>
    public Complex[] Points { get; internal init; } = [];

    /// <summary>
    /// ln(P(1)/P(0)) of each coded bit, by point and then by the point's bit, before any despreading or outer decoding.
    /// They are max-log values, and for a differential scheme assume twice the noise.
    /// </summary>
    public float[,] Llrs { get; internal init; } = new float[0, 0];

    /// <summary>The gain that the preamble met, from all transmit antennas together, by band, receive antenna and tone.</summary>
    public Complex[,,] PreambleChannel { get; internal init; } = new Complex[0, 0, 0];

    /// <summary>
    /// The gain by band, receive antenna, transmit antenna and tone. A good frame is encoded again and used whole. Of a failed frame only
    /// the training is used, and without training this is null.
    /// </summary>
    public Complex[,,,]? Channel { get; internal init; }

    /// <summary>
    /// The variance of noise and interference by band, receive antenna and tone, so that |gain|² over it is the tone's SNR.
    /// </summary>
    public float[,,] NoiseVariance { get; internal init; } = new float[0, 0, 0];

    /// <summary><see cref="Channel"/> as <see cref="ChannelSounder"/>'s taps, for each band that has them.</summary>
    internal MimoTaps?[] Taps { get; init; } = [];
}
