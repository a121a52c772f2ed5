namespace Uwb.Sdr.Phy;

/// <summary>
/// Turns samples into frames, on the caller's thread. It takes the stream in pieces of any size, and reports every frame
/// that it finds, good or not, in order.
/// </summary>
public sealed class FrameDemodulator
{
    private readonly FrameFinder _finder;

    /// <summary>Starts a receiver.</summary>
    /// <param name="waveform">The hop pattern and sampling.</param>
    /// <param name="antennas">Receive antennas, 1 to 4.</param>
    /// <param name="onFrame">Called for each frame, from within <see cref="Push"/> or <see cref="Flush"/>.</param>
    /// <param name="options">How to decode.</param>
    public FrameDemodulator(Waveform waveform, int antennas, Action<ReceivedFrame> onFrame, DecoderOptions? options = null) =>
        _finder = new FrameFinder(waveform, antennas, new InlineDecoder(waveform, antennas, options ?? new DecoderOptions(), onFrame));

    /// <inheritdoc cref="FrameFinder.StrongestPeak"/>
    internal (long Sample, double Significance) StrongestPeak => _finder.StrongestPeak;

    /// <summary>Takes the next samples: for each antenna the same number, I and Q interleaved.</summary>
    public void Push(params ReadOnlySpan<ReadOnlyMemory<float>> antennas) => _finder.Push(antennas);

    /// <summary>Reports the frames still held back. Call it at the end of the stream, and wherever samples were lost.</summary>
    /// <param name="lostSamples">How many samples are missing before the next <see cref="Push"/>.</param>
    public void Flush(long lostSamples = 0) => _finder.Flush(lostSamples);
}
