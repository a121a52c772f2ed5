namespace Uwb.Sdr.Phy.Receiving;

/// <summary>The interference that a frame met in the raw stream, all of it against the frame's mean signal power.</summary>
/// <param name="SirDb">The signal over the interference while that is on, each as the mean over the antennas.</param>
/// <param name="Duty">The share of the frame for which it was on.</param>
/// <param name="Spectrum">
/// Its mean power in each tone spacing of the stream, from the lowest. A strong source spills onto the tones beside it.
/// </param>
/// <param name="IsLikeNoise">Whether only the quiet outside the bands tells it from the receiver's own noise.</param>
internal sealed record FrameInterference(double SirDb, double Duty, float[] Spectrum, bool IsLikeNoise);
