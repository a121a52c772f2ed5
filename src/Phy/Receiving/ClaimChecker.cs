using Uwb.Sdr.Phy.Format;
using Uwb.Sdr.Phy.Samples;
using Uwb.Sdr.Phy.Sync;

namespace Uwb.Sdr.Phy.Receiving;

/// <summary>
/// Decides whether a header's claim to the slots after it is worth decoding. Short frames that each claim a long payload would otherwise
/// have the same samples decoded a hundred times over. An ordinary frame is taken at its word until its CRC fails; but one of a costly
/// code, or one that lies in failed frames already, is first searched for the header of a later frame.
/// </summary>
internal sealed class ClaimChecker(Waveform waveform, int antennas)
{
    private const int Slot = Numerology.SlotSamples;

    // A frame within this many failed ones is searched first.
    private const int SuspectDepth = 2;

    // Within this many it is given up, even if the search finds nothing.
    private const int MaxDepth = 4;

    // A collision puts a header or two inside a frame, and suppression may still save it. This many show that it was cut short.
    private const int CrowdOfHeaders = 4;

    // No code makes up for this many slots that the stream's end has cut off.
    private const int MaxMissingSlots = 96;

    private readonly Lazy<HeaderFinder> _finder = new(() => new HeaderFinder(waveform, antennas));

    // Where the frames end that were decoded in vain and may reach over the present one.
    private readonly List<long> _failedEnds = [];

    /// <summary>What the last search concluded.</summary>
    public bool IsCutShort { get; private set; }

    public void Reset() => _failedEnds.Clear();

    public void NoteFailure(AcquiredFrame frame) => _failedEnds.Add(frame.End);

    /// <summary>Sets <see cref="IsCutShort"/> before any decoding. It yields the positions that the stream must reach.</summary>
    public IEnumerable<long> SearchIfSuspect(SampleWindow samples, AcquiredFrame frame)
    {
        IsCutShort = false;
        return Depth(frame) >= SuspectDepth || frame.Header.Mode.Code.IsCostly ? Search(samples, frame, headers: 1) : [];
    }

    /// <summary>The same before a failed frame is tried again.</summary>
    public IEnumerable<long> SearchFailed(SampleWindow samples, AcquiredFrame frame) => Search(samples, frame, CrowdOfHeaders);

    /// <summary>Whether it cannot be decoded, or is not to be. The stream must have reached its end, or its own.</summary>
    public bool IsHopeless(SampleWindow samples, AcquiredFrame frame) =>
        frame.End - samples.LastPosition > MaxMissingSlots * Slot || Depth(frame) >= MaxDepth;

    private IEnumerable<long> Search(SampleWindow samples, AcquiredFrame frame, int headers)
    {
        HeaderFinder finder = _finder.Value;
        finder.Scanner.Restart(frame.Acquisition.Start + FrameLayout.PreambleSlots * Slot, AntennaSet.All(antennas));
        finder.Scanner.FrameEnd = long.MaxValue;

        // The search stops short of the frame's last slots, so that it never waits for samples after them.
        long end = frame.End - PreambleScanner.Lookahead - Synchroniser.Reach;
        while (headers > 0 && finder.Scanner.Settled < Math.Min(end, samples.LastPosition))
        {
            yield return finder.Scanner.Needs;
            if (finder.Scanner.Step(samples) is not { } peak)
                continue;
            yield return peak.Start + Synchroniser.Reach;
            if (finder.ReadsHeader(samples, peak))
                headers--;
        }

        IsCutShort = headers == 0;
    }

    // How many failed frames reach over this one's start. It forgets those that do not.
    private int Depth(AcquiredFrame frame)
    {
        for (int i = _failedEnds.Count - 1; i >= 0; i--)
        {
            if (_failedEnds[i] <= frame.Acquisition.Start + 2 * Slot)
                _failedEnds.RemoveAt(i);
        }

        return _failedEnds.Count;
    }

    private sealed class HeaderFinder(Waveform waveform, int antennas)
    {
        private readonly Synchroniser _synchroniser = new(waveform, antennas, weighsNoise: false, codes: []);
        private readonly AcquiredFrame _frame = new(waveform, antennas);

        public PreambleScanner Scanner { get; } = new(antennas, waveform.Oversample);

        public bool ReadsHeader(SampleWindow samples, PreamblePeak peak)
        {
            if (!_synchroniser.TryAcquire(Scanner, peak, AntennaSet.All(antennas), _frame))
                return false;
            _synchroniser.Train(samples, _frame);
            return _synchroniser.ReadHeader(_frame);
        }
    }
}
