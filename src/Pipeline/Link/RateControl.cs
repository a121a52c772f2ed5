using Uwb.Sdr.Phy;

namespace Uwb.Sdr.Pipeline.Link;

/// <summary>
/// Chooses the rate that should deliver most. The chance that a frame arrives is kept against the SNR's margin over its rate's threshold,
/// in one table for all rates. The table starts as the emulator's curve and learns from every frame, so a change of SNR is followed
/// at once. Where another scheme or channel makes that curve wrong, each margin has to be learnt the first time that it is met.
/// </summary>
internal sealed class RateControl
{
    private const int LowestMarginDb = -40, HighestMarginDb = 80;
    private const int FramesBetweenProbes = 20;

    // The first guess counts for this many frames, and no cell remembers more than so many.
    private const double GuessFrames = 4, MostFrames = 48;

    // Losses say nothing about a rate if the SNR has since moved this far, or if this many come in a row, as they do after an outage.
    private const double StaleDb = 2;
    private const int OutageFrames = 32;

    private readonly double[] _speeds;
    private readonly double[] _thresholdsDb;
    private readonly Cell[] _cells = [.. Enumerable.Range(LowestMarginDb, HighestMarginDb - LowestMarginDb + 1).Select(Cell.Guess)];
    private long _frames;
    private int _earnedProbes;

    /// <summary>Takes a <see cref="RateLadder"/>.</summary>
    public RateControl(IReadOnlyList<LinkMode> modes, int length, Waveform waveform)
    {
        Modes = modes;
        _thresholdsDb = RateLadder.ThresholdsDb(modes);
        _speeds = [.. modes.Select(mode => 1.0 / (mode.FrameSymbols(length, waveform) + Transmitter.DefaultGapSymbols))];
    }

    public IReadOnlyList<LinkMode> Modes { get; }

    /// <summary>The best rate at the last choice.</summary>
    public int Best { get; private set; }

    /// <summary>The best rate; or now and then a neighbour that could be better, to keep what is known of it fresh.</summary>
    public int Choose(double snrDb)
    {
        double Yield(int rate) => CellAt(rate, snrDb).Chance * _speeds[rate];
        Best = 0;
        for (int rate = 1; rate < _speeds.Length; rate++)
        {
            if (Yield(rate) > Yield(Best))
                Best = rate;
        }

        int faster = Math.Min(Best + 1, _speeds.Length - 1);
        if (_earnedProbes > 0)
        {
            _earnedProbes--;
            return faster;
        }

        _frames++;
        if (_frames % FramesBetweenProbes != 0)
            return Best;
        bool triesSlower = _frames / FramesBetweenProbes % 2 == 0 && Best > 0 && _speeds[Best - 1] > Yield(Best);
        return triesSlower ? Best - 1 : faster;
    }

    public void Learn(List<(Attempt Attempt, bool Arrived)> fates, double snrDb)
    {
        if (fates.Count >= OutageFrames && fates.Count(fate => fate.Arrived) < fates.Count / 8)
            return;
        foreach ((Attempt attempt, bool arrived) in fates.Where(fate => Math.Abs(fate.Attempt.SnrDb - snrDb) < StaleDb))
        {
            // It was sent from a longer ladder, before the scheme was changed.
            if (attempt.Rate >= Modes.Count)
                continue;

            ref Cell cell = ref CellAt(attempt.Rate, attempt.SnrDb);
            cell.Frames = Math.Min(cell.Frames + 1, MostFrames);
            cell.Chance += ((arrived ? 1 : 0) - cell.Chance) / cell.Frames;

            // One probe in twenty frames would take hundreds of frames to undo a guess that is too low.
            // So while a cell is still being learnt, a faster frame that arrives earns another.
            if (arrived && attempt.Rate > Best && cell.Frames < MostFrames)
                _earnedProbes++;
        }
    }

    private ref Cell CellAt(int rate, double snrDb)
    {
        double marginDb = Math.Clamp(Math.Round(snrDb - _thresholdsDb[rate]), LowestMarginDb, HighestMarginDb);
        return ref _cells[(int)marginDb - LowestMarginDb];
    }

    /// <summary>The chance that a frame arrives at one margin, and how many frames that rests on.</summary>
    private record struct Cell(double Chance, double Frames)
    {
        // The width of the logistic curve that fits the emulator's frame loss.
        private const double WidthDb = 0.7;

        public static Cell Guess(int marginDb) => new(1 / (1 + Math.Exp(-marginDb / WidthDb)), GuessFrames);
    }
}
