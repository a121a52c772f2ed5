using Uwb.Sdr.Phy.Format;
using Uwb.Sdr.Phy.Interference;
using Uwb.Sdr.Phy.Samples;
using Uwb.Sdr.Phy.Sync;

namespace Uwb.Sdr.Phy.Receiving;

/// <summary>Looks for preambles in whitened samples, over a stretch in which the plain detector found no header.</summary>
internal sealed class HiddenFrameFinder(
    Waveform waveform, int antennas, DecoderOptions options, Lazy<SampleCleaner> cleaner, IReadOnlyList<UserCode> codes)
{
    /// <summary>How many positions before a stretch are read.</summary>
    public const int ReachBefore = Lead + SampleCleaner.Reach;

    /// <summary>How many positions after a stretch are read.</summary>
    public const int ReachAfter = PreambleScanner.Lookahead + SampleCleaner.Reach;

    private const int Slot = Numerology.SlotSamples;
    private const int Lead = 2 * Slot;

    private readonly InterferenceProbe _probe = new(waveform, antennas);
    private readonly PreambleScanner _scanner = new(antennas, waveform.Oversample);
    private readonly Synchroniser _synchroniser = new(waveform, antennas, weighsNoise: true, codes);
    private readonly AntennaSet _all = AntennaSet.All(antennas);

    /// <summary>The frame last found.</summary>
    public AcquiredFrame Frame { get; } = new(waveform, antennas);

    /// <summary>Finds the first preamble that starts within some positions, and tries for its header.</summary>
    /// <param name="samples">The raw stream.</param>
    /// <param name="from">The first position.</param>
    /// <param name="to">The one after the last.</param>
    /// <param name="isSuspect">
    /// Whether there is already reason to look. Otherwise it looks only if the samples are not white noise.
    /// </param>
    /// <param name="frameEnd">The position up to which a failed frame lies.</param>
    public bool Find(SampleWindow samples, long from, long to, bool isSuspect, long frameEnd)
    {
        // The first slots may hold the end of the frame before, and the last the preamble of a frame that starts at `to`.
        if (!isSuspect && !_probe.FindsAny(samples, from + 2 * Lead, to + (FrameLayout.PreambleSlots - 2) * Slot))
            return false;
        bool hasTime = options.HasTime?.Invoke() ?? true;
        if (!hasTime)
            return false;

        SampleWindow whitened = cleaner.Value.Whiten(samples, from - Lead, to + PreambleScanner.Lookahead);
        _scanner.Restart(from, _all);
        _scanner.FrameEnd = frameEnd;
        _scanner.NoiseBandwidth = cleaner.Value.Plan.Bandwidth;
        while (_scanner.Settled < to)
        {
            if (_scanner.Step(whitened) is not { } peak || !_synchroniser.TryAcquire(_scanner, peak, _all, Frame))
                continue;
            _synchroniser.Train(whitened, Frame);
            if (_synchroniser.ReadHeader(Frame) || !_scanner.IsWithinFrame(peak.Start))
                return true;
        }

        return false;
    }
}
