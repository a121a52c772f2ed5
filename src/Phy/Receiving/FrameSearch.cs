using System.Diagnostics;
using Uwb.Sdr.Phy.Format;
using Uwb.Sdr.Phy.Interference;
using Uwb.Sdr.Phy.Samples;
using Uwb.Sdr.Phy.Sync;

namespace Uwb.Sdr.Phy.Receiving;

/// <summary>
/// The whole receiver, over one stretch of a stream. It runs the detector up to a preamble, decodes the frame where its samples lie,
/// and if the CRC passes jumps to its end: a clean stream is searched only between frames. Wherever the detector finds no header,
/// <see cref="HiddenFrameFinder"/> searches again; and a frame that fails goes to <see cref="FrameRecovery"/> and is then searched.
/// <para>
/// It never waits. Each step names the position that it <see cref="Needs"/> and reads no further, so how the samples arrive
/// changes nothing.
/// </para>
/// </summary>
internal sealed class FrameSearch
{
    /// <summary>
    /// A stretch may begin inside a frame, which looks like interference. So up to its first header, or for this many positions,
    /// all but plain headers are left to the stretch before.
    /// </summary>
    public const int Handover = 192 * Slot;

    /// <summary>How many positions before the start of a stretch it may read.</summary>
    public const int ReachBefore = Lead + 3 * Slot;

    // How far it may read back from where it has come to.
    private const int Lead = SampleWindow.EdgePositions + 2 * Slot + FrameRecovery.Reach;

    private const int Slot = Numerology.SlotSamples;
    private const int PreambleLength = FrameLayout.PreambleSlots * Slot;

    // The search for hidden frames goes this far at a time: less just after a frame, where the next most often begins.
    private const int FirstHiddenSpan = 16 * Slot;
    private const int LaterHiddenSpan = 96 * Slot;

    private readonly DecoderOptions _options;
    private readonly Action<ReceivedFrame> _onFrame;
    private readonly PreambleScanner _scanner;
    private readonly Synchroniser _synchroniser;
    private readonly AcquiredFrame _plain;
    private readonly FrameDecoder _decoder;
    private readonly Lazy<FrameRecovery> _recovery;
    private readonly Lazy<HiddenFrameFinder> _hidden;
    private readonly Lazy<InterferenceMeter> _meter;
    private readonly ClaimChecker _claims;
    private readonly AntennaSet _all;

    // The next thing to do; null once the stretch is finished.
    private IEnumerator<long>? _steps;
    private SampleWindow _samples = null!;
    private long _origin;
    private long _end;

    // How many positions the next search for hidden frames covers.
    private long _hiddenSpan;

    // No frame that starts before this position is still to be found.
    private long _cleared;

    // A failed frame is held until it is known whether another began inside it.
    private ReceivedFrame? _failed;

    public FrameSearch(Waveform waveform, int antennas, DecoderOptions options, Action<ReceivedFrame> onFrame)
    {
        _options = options;
        _onFrame = onFrame;
        _all = AntennaSet.All(SampleLayout.CheckedAntennas(antennas));
        _scanner = new PreambleScanner(antennas, waveform.Oversample);
        _synchroniser = new Synchroniser(waveform, antennas, options.SuppressesInterference, options.Codes);
        _plain = new AcquiredFrame(waveform, antennas);
        _decoder = new FrameDecoder(options);
        _claims = new ClaimChecker(waveform, antennas);
        var cleaner = new Lazy<SampleCleaner>(() => new SampleCleaner(waveform, antennas));
        _recovery = new(() => new FrameRecovery(waveform, antennas, options, _decoder, cleaner));
        _hidden = new(() => new HiddenFrameFinder(waveform, antennas, options, cleaner, options.Codes));
        _meter = new(() => new InterferenceMeter(waveform, antennas));
    }

    /// <summary>The position that the stream must reach before <see cref="Advance"/> can go on.</summary>
    public long Needs => _steps?.Current ?? 0;

    /// <summary>No sample before this position will be read again.</summary>
    public long KeepFrom => Settled - Lead;

    /// <summary>
    /// The stream sample of the detector's most significant peak, and its height over the noise. It needs no knowledge of the
    /// TFC or carrier.
    /// </summary>
    public (long Sample, double Significance) StrongestPeak { get; private set; }

    /// <summary>The <see cref="Stopwatch"/> ticks that have gone on payloads. The rest of the work is synchronising.</summary>
    public long DecodingTicks { get; private set; }

    private long Settled => Math.Min(_cleared, _scanner.Settled);

    /// <summary>Begins a stretch of an unbroken stream. Frames near its ends may be reported by its neighbours too.</summary>
    /// <param name="samples">The stream, which may still be growing.</param>
    /// <param name="origin">What to add to the stream's own sample numbers in each frame's report.</param>
    /// <param name="start">The stretch's first position.</param>
    /// <param name="end">The position at which the next stretch starts.</param>
    public void Start(SampleWindow samples, long origin, long start = 0, long end = long.MaxValue / 8)
    {
        _samples = samples;
        _origin = origin;
        _end = end;
        _failed = null;
        _claims.Reset();
        _scanner.FrameEnd = long.MinValue;
        Resume(start - 2 * Slot);
        if (start > 0)
            _cleared += Handover;
        _steps = Run().GetEnumerator();
    }

    /// <summary>Goes as far as the samples allow. Returns false once the stretch is finished.</summary>
    public bool Advance()
    {
        while (_steps is not null && _samples.Reaches(_steps.Current))
        {
            if (!_steps.MoveNext())
                _steps = null;
        }

        return _steps is not null;
    }

    // Each `yield` waits for the stream to reach a position.
    private IEnumerable<long> Run()
    {
        while (Settled < _end + Handover)
        {
            yield return Settled + PreambleLength / 2 + 1;
            if (Settled + PreambleLength / 2 >= _samples.LastPosition)
                break;

            // The plain detector runs far enough ahead that the search for hidden frames never takes a clean preamble for interference.
            PreamblePeak? peak = null;
            while (peak is null && _scanner.Settled < _cleared + _hiddenSpan + PreambleLength)
            {
                yield return _scanner.Needs;
                peak = _scanner.Step(_samples);
            }

            if (peak is not null)
                yield return peak.Value.Start + Synchroniser.Reach;
            Sighting sighting = peak is null ? Sighting.Nothing : Sight(peak.Value);
            if (sighting == Sighting.Noise)
                continue;

            long searchTo = sighting switch
            {
                Sighting.Nothing => _cleared + _hiddenSpan,
                Sighting.Header => peak!.Value.Start - FrameLayout.HeaderEnd * Slot,
                _ => peak!.Value.Start + 2 * Slot,
            };
            bool isHidden = false;
            if (searchTo > _cleared && _options.SuppressesInterference)
            {
                yield return searchTo + HiddenFrameFinder.ReachAfter;
                bool isSuspect = sighting is Sighting.Spoilt or Sighting.Preamble;
                isHidden = _hidden.Value.Find(_samples, _cleared, searchTo, isSuspect, _scanner.FrameEnd);
            }

            // A header outranks a preamble without one at the same place, and the raw samples outrank the whitened.
            if (sighting == Sighting.Preamble && _hidden.Value.Frame.Status == FrameStatus.HeaderFailed)
                isHidden = false;
            if (!isHidden && sighting is Sighting.Nothing or Sighting.Spoilt)
            {
                Clear(searchTo);
                continue;
            }

            AcquiredFrame frame = isHidden ? _hidden.Value.Frame : _plain;
            if (!isHidden && sighting == Sighting.Header && peak!.Value.Start >= _end)
            {
                ReleaseBefore(frame);
                break;
            }

            if (_options.SkipsPayloads)
            {
                Resume(frame.End - 2 * Slot);
                continue;
            }

            _decoder.Start(_options.KeepsDetail || _options.WantsDetail?.Invoke() == true);
            if (frame.Layout is not { } layout)
            {
                Report(frame, _decoder.Describe(frame, frame.IsCutShort(_samples) ? FrameStatus.Truncated : frame.Status));
                continue;
            }

            foreach (long position in DecodePayload(frame, layout, isHidden))
                yield return position;
        }

        Release(FrameStatus.PayloadFailed);
    }

    private IEnumerable<long> DecodePayload(AcquiredFrame frame, FrameLayout layout, bool isHidden)
    {
        foreach (long position in _claims.SearchIfSuspect(_samples, frame))
            yield return position;
        if (!_claims.IsCutShort)
            yield return frame.Reader.Needs(layout.Slots);

        ReceivedFrame? result = GiveUp(frame);
        if (result is null && !isHidden)
            result = DecodeQuickly(frame);
        if (result is null)
        {
            foreach (long position in _claims.SearchFailed(_samples, frame))
                yield return position;
            yield return frame.Reader.Needs(layout.Slots) + FrameRecovery.Reach;
            result = GiveUp(frame) ?? Recover(frame, isHidden);
            if (result.Status != FrameStatus.Ok)
                _claims.NoteFailure(frame);
        }

        Report(frame, result);
    }

    private Sighting Sight(PreamblePeak peak)
    {
        double significance = _scanner.SignificanceOf(peak);
        if (significance > StrongestPeak.Significance)
            StrongestPeak = (_origin + peak.Start * _samples.Oversample, significance);

        bool isAcquired = _synchroniser.TryAcquire(_scanner, peak, _all, _plain);
        if (isAcquired)
        {
            _synchroniser.TrainOnAverage(_samples, _plain);
            if (_synchroniser.ReadHeader(_plain))
                return Sighting.Header;
            _synchroniser.Train(_samples, _plain);
            if (_synchroniser.ReadHeader(_plain))
                return Sighting.Header;
        }

        if (peak.IsStrong && _options.SuppressesInterference && _recovery.Value.RecoverHeader(_samples, peak.Start, _plain))
            return Sighting.Header;
        if (peak.Start < _cleared)
            return Sighting.Noise;
        if (isAcquired && !_scanner.IsWithinFrame(peak.Start))
            return Sighting.Preamble;
        return peak.IsStrong ? Sighting.Spoilt : Sighting.Noise;
    }

    // Null if the frame is worth a try.
    private ReceivedFrame? GiveUp(AcquiredFrame frame)
    {
        bool isLost = _claims.IsCutShort || _decoder.WasBrokenOff || _claims.IsHopeless(_samples, frame);
        bool isShed = !isLost && frame.Header.Mode.Code.IsCostly && _options.IsLate;
        if (!isLost && !isShed)
            return null;

        ReceivedFrame result = _decoder.DescribeLost(frame, FrameStatus.Truncated);
        result.WasShed = isShed;
        result.WasSuppressed = frame != _plain;
        return result;
    }

    private ReceivedFrame? DecodeQuickly(AcquiredFrame frame)
    {
        long start = Stopwatch.GetTimestamp();
        ReceivedFrame? result = _decoder.DecodeQuickly(_samples, frame) ? _decoder.Describe(frame, FrameStatus.Ok) : null;
        DecodingTicks += Stopwatch.GetTimestamp() - start;
        if (result is not null)
            Measure(frame, result);
        return result;
    }

    private ReceivedFrame Recover(AcquiredFrame frame, bool isHidden)
    {
        long start = Stopwatch.GetTimestamp();
        ReceivedFrame result = _recovery.Value.Recover(_samples, frame, isHidden)
            ?? _decoder.DescribeLost(frame, FrameStatus.PayloadFailed);
        DecodingTicks += Stopwatch.GetTimestamp() - start;
        if (result.Status != FrameStatus.Ok && frame.IsCutShort(_samples))
            result.Status = FrameStatus.Truncated;
        result.WasSuppressed |= frame != _plain;
        Measure(frame, result);
        return result;
    }

    private void Measure(AcquiredFrame frame, ReceivedFrame result)
    {
        bool isWanted = _options.MeasuresInterference?.Invoke(frame.Header.Sequence) ?? false;
        if (isWanted && (_options.HasTime?.Invoke() ?? true))
            result.Interference = _meter.Value.Measure(_samples, frame, result);
    }

    private void Report(AcquiredFrame frame, ReceivedFrame result)
    {
        ReleaseBefore(frame);
        result.SampleStart += _origin;
        if (result.Status == FrameStatus.PayloadFailed)
            _failed = result;
        else
            _onFrame(result);

        _scanner.FrameEnd = frame.Layout is null ? long.MinValue : frame.End;
        Resume(result.Status == FrameStatus.Ok ? frame.End - 2 * Slot : frame.Acquisition.Start + PreambleLength);

        // Noise alone hides nothing from the plain detector.
        if (frame.Layout is not null && !result.WasSuppressed)
            _cleared = frame.End - 2 * Slot;
    }

    private void Resume(long position)
    {
        _scanner.Restart(position, _all);
        _cleared = position;
        _hiddenSpan = FirstHiddenSpan;
    }

    private void Clear(long position)
    {
        _cleared = Math.Max(_cleared, position);
        _hiddenSpan = LaterHiddenSpan;
        if (!_scanner.IsWithinFrame(_cleared))
            Release(FrameStatus.PayloadFailed);
    }

    // A good header inside the frame before means that frame was cut short.
    private void ReleaseBefore(AcquiredFrame next) =>
        Release(_scanner.IsWithinFrame(next.Acquisition.Start) ? FrameStatus.Truncated : FrameStatus.PayloadFailed);

    private void Release(FrameStatus status)
    {
        if (_failed is not { } failed)
            return;
        _failed = null;
        failed.Status = status;
        _onFrame(failed);
    }

    /// <summary>What the plain detector came to.</summary>
    private enum Sighting
    {
        /// <summary>No peak.</summary>
        Nothing,

        /// <summary>A peak that is no preamble, or none worth a report.</summary>
        Noise,

        /// <summary>A peak too strong for chance, which could not be acquired or lies inside a failed frame.</summary>
        Spoilt,

        /// <summary>A preamble whose header failed.</summary>
        Preamble,

        /// <summary>A header that passed its CRC.</summary>
        Header,
    }
}
