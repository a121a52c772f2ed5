using Uwb.Sdr.Phy.Format;
using Uwb.Sdr.Phy.Interference;
using Uwb.Sdr.Phy.Samples;
using Uwb.Sdr.Phy.Sync;

namespace Uwb.Sdr.Phy.Receiving;

/// <summary>
/// What is tried on a frame that the quick decoder could not read, cheapest first and each only on evidence: the careful decoder,
/// cleaned samples, fewer antennas, and iteration. The CRC judges every try, so none can lose a frame that another would deliver.
/// </summary>
internal sealed class FrameRecovery(
    Waveform waveform, int antennas, DecoderOptions options, FrameDecoder decoder, Lazy<SampleCleaner> cleaner)
{
    /// <summary>How many positions before a frame's start and after its end a try may read.</summary>
    public const int Reach = Margin + SampleCleaner.Reach;

    // Each try finds the preamble again, up to this far from where it was first found.
    private const int Margin = PreambleScanner.Nearby + 3 * Numerology.SlotSamples;

    // Antennas whose symbols begin further apart than this cannot share one overlap window well.
    private const int MaxTimingSpread = 16;

    // Each try decodes the payload again, and a costly code gets no more than this.
    private const int CostlyTries = 2;

    private readonly PreambleScanner _scanner = new(antennas, waveform.Oversample);
    private readonly Synchroniser _synchroniser = new(waveform, antennas, options.SuppressesInterference, options.Codes);
    private readonly AcquiredFrame _frame = new(waveform, antennas);
    private readonly SignalGauge _gauge = new(waveform, antennas);
    private readonly AntennaSet _all = AntennaSet.All(antennas);
    private readonly AntennaSet[] _fallbacks = AntennaSet.Fallbacks(antennas);

    // The frame in hand, and the try that has come nearest.
    private SampleWindow _samples = null!;
    private AcquiredFrame _found = null!;
    private (ReceivedFrame Frame, Recipe Recipe)? _best;
    private Recipe _last;
    private bool _isGauged;
    private bool _sawInterference;

    /// <summary>Tries for the payload of a frame whose header is known.</summary>
    /// <param name="samples">The raw stream.</param>
    /// <param name="found">The frame as it was found.</param>
    /// <param name="wasHidden">Whether it was found only in whitened samples.</param>
    /// <returns>The good frame, or the try that came nearest, or null if none could acquire it.</returns>
    public ReceivedFrame? Recover(SampleWindow samples, AcquiredFrame found, bool wasHidden)
    {
        _samples = samples;
        _found = found;
        _best = null;
        _isGauged = false;
        _sawInterference = wasHidden;
        int maxTries = found.Header.Mode.Code.IsCostly ? CostlyTries : int.MaxValue;
        foreach (Recipe recipe in Recipes(wasHidden).Take(maxTries))
        {
            if (_best is not null && !HasTime())
                break;
            if (Try(recipe))
                return _best!.Value.Frame;
        }

        if (_best is not { } best)
            return null;
        if (!options.Iterative || !PayloadDecoder.CanIterate(found.Header.Mode) || !HasTime())
            return best.Frame;

        // Iteration goes on from the decoder's last try.
        if (best.Recipe != _last)
            Try(best.Recipe);
        return Describe(decoder.Iterate(_frame), best.Recipe);
    }

    /// <summary>Tries for the header of a strong preamble with fewer antennas, in case one is spoiling the rest.</summary>
    public bool RecoverHeader(SampleWindow samples, long guess, AcquiredFrame frame)
    {
        foreach (AntennaSet heard in _fallbacks)
        {
            if (!Open(samples, guess, heard, _frame) || !_synchroniser.ReadHeader(_frame))
                continue;
            Open(samples, guess, heard, frame);
            return _synchroniser.ReadHeader(frame);
        }

        return false;
    }

    private bool HasTime() => options.HasTime?.Invoke() ?? true;

    // Each step is chosen after the one before has failed, by what that one saw.
    private IEnumerable<Recipe> Recipes(bool wasHidden)
    {
        if (!wasHidden)
            yield return new Recipe(_all, null);
        if (!options.SuppressesInterference)
            yield break;

        bool isMisaligned = !wasHidden && (_best is null || _synchroniser.TimingSpread > MaxTimingSpread);
        if (_sawInterference || _best is null)
        {
            yield return new Recipe(_all, Assumption.Likeliest);
            if (antennas > 1)
                yield return new Recipe(_all, Assumption.Other);
        }

        if (wasHidden)
            yield return new Recipe(_all, null);
        if (!_sawInterference && !isMisaligned)
            yield break;

        foreach (AntennaSet heard in _fallbacks.Where(heard => heard.Count >= _found.Header.Mode.MinReceiveAntennas))
        {
            _sawInterference = false;
            yield return new Recipe(heard, null);
            if (_sawInterference)
                yield return new Recipe(heard, Assumption.Likeliest);
        }
    }

    private bool Try(Recipe recipe)
    {
        _last = recipe;
        SampleWindow samples = recipe.Cleaning is Assumption assumption ? Clean(recipe.Heard, assumption) : _samples;
        if (!Open(samples, _found.Acquisition.Start, recipe.Heard, _frame))
        {
            _sawInterference = true;
            return false;
        }

        _frame.Header = _found.Header;
        _frame.Layout = _found.Layout;
        bool good = decoder.Decode(samples, _frame, _synchroniser.ColouredNoise);
        _sawInterference |= decoder.SawInterference;

        // An EVM of NaN on either side lets the new try win.
        bool keepsBest = !good && _best is { } best && best.Frame.EvmPercent <= decoder.EvmPercent;
        if (!keepsBest)
            _best = (Describe(good, recipe), recipe);
        return good;
    }

    private bool Open(SampleWindow samples, long guess, AntennaSet heard, AcquiredFrame frame)
    {
        if (!_synchroniser.TryAcquire(_scanner, _scanner.FindNear(samples, guess, heard), heard, frame))
            return false;
        _synchroniser.Train(samples, frame);
        return true;
    }

    private SampleWindow Clean(AntennaSet heard, Assumption assumption)
    {
        if (!_isGauged)
            _gauge.Measure(_samples, _found);
        _isGauged = true;
        long start = _found.Acquisition.Start;
        long end = _found.Reader.Needs(_found.Layout!.Slots);
        return cleaner.Value.Clean(_samples, start - Margin, end + Margin, (start, _found.End), _gauge.TonePowers, heard, assumption);
    }

    private ReceivedFrame Describe(bool good, Recipe recipe)
    {
        ReceivedFrame frame = decoder.Describe(_frame, good ? FrameStatus.Ok : FrameStatus.PayloadFailed);
        frame.WasSuppressed = recipe.Cleaning is not null || recipe.Heard != _all || decoder.SawInterference;
        return frame;
    }

    /// <summary>The antennas to use, and how to clean their samples if at all.</summary>
    private readonly record struct Recipe(AntennaSet Heard, Assumption? Cleaning);
}
