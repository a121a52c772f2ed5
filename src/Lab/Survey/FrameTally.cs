using Uwb.Sdr.Phy;
using Uwb.Sdr.Phy.Receiving;

namespace Uwb.Sdr.Lab.Survey;

/// <summary>What some frames measured of their signal and their interference, and how they fared.</summary>
internal sealed class FrameTally(int tones)
{
    // A source is part of the picture once this share of the frames show it. Fewer may be a channel's own bad draws.
    private const double LeastShare = 0.2;

    // Cells count from 10 dB below the level at which the power lies, and a source from a tenth of the power.
    private const double LoudCell = 0.1, LeastPart = 0.1;

    // Cells this near to a known source are taken for its skirts.
    private const int SkirtTones = 3;

    private readonly double[] _spectrum = new double[tones];
    private long _measured;
    private long _interfered;
    private long _suppressed;
    private double _signalPowerSum;
    private double _logLevelSum;
    private double _dutySum;

    public long Good { get; private set; }

    public long Lost { get; private set; }

    /// <summary>Whether there were frames, and all came through without a sign of interference.</summary>
    public bool IsClean => Good > 0 && Lost + _suppressed + _interfered == 0;

    /// <summary>The signal's mean power against a full scale of 1; null without a frame.</summary>
    public double? SignalPower => _measured > 0 ? _signalPowerSum / _measured : null;

    /// <summary>Counts a frame, and those before it that were never found.</summary>
    public void Add(ReceivedFrame frame, long missed)
    {
        Good += frame.Status == FrameStatus.Ok ? 1 : 0;
        Lost += missed + (frame.Status is FrameStatus.HeaderFailed or FrameStatus.PayloadFailed ? 1 : 0);
        _suppressed += frame.WasSuppressed ? 1 : 0;
        if (frame.SignalPower is not (> 0 and < double.PositiveInfinity))
            return;
        _measured++;
        _signalPowerSum += frame.SignalPower;
        if (frame.Interference is not { } interference)
            return;

        // Each frame's spectrum counts alike, so that one wild frame does not paint them all.
        double level = Math.Pow(10, -interference.SirDb / 10);
        _interfered++;
        _logLevelSum += Math.Log(level * frame.SignalPower);
        _dutySum += interference.Duty;
        for (int tone = 0; tone < tones; tone++)
            _spectrum[tone] += float.IsFinite(interference.Spectrum[tone]) ? interference.Spectrum[tone] / level : 0;
    }

    public void Add(FrameTally other)
    {
        Good += other.Good;
        Lost += other.Lost;
        _suppressed += other._suppressed;
        _measured += other._measured;
        _interfered += other._interfered;
        _signalPowerSum += other._signalPowerSum;
        _logLevelSum += other._logLevelSum;
        _dutySum += other._dutySum;
        for (int tone = 0; tone < tones; tone++)
            _spectrum[tone] += other._spectrum[tone];
    }

    /// <summary>The interference that the frames met, all together; a level of 0 if too few did.</summary>
    public BurstShape Shape
    {
        get
        {
            double leastFrames = Math.Max(LeastShare * _measured, Math.Min(2, _measured));
            if (_interfered == 0 || _interfered < leastFrames)
                return default;
            return new BurstShape(Math.Exp(_logLevelSum / _interfered), _dutySum / _measured);
        }
    }

    /// <summary>The sources among the frames' tones, apart from some that are known.</summary>
    public List<Occupancy> FindSources(IReadOnlyList<Occupancy> known)
    {
        double[] spectrum = FillPilots();
        double total = spectrum.Sum();
        double typical = spectrum.Sum(power => power * power) / total;
        if (total is not > 0)
            return [];

        bool IsKnown(int cell)
        {
            int tone = cell - tones / 2;
            return known.Any(source => !source.IsImpulses && source.Overlaps(tone - SkirtTones, tone + SkirtTones));
        }

        HashSet<int> taken = [.. Enumerable.Range(0, tones).Where(IsKnown)];
        double threshold = LoudCell * Math.Min(typical, total / 8);
        IEnumerable<int> loud = Enumerable.Range(0, tones).Where(cell => spectrum[cell] > threshold);
        BurstShape all = Shape;
        return
        [
            .. SpectrumParts.Runs(loud, taken).Select(cells => SpectrumParts.Only(spectrum, cells, 0))
                .Where(part => part.Sum() > LeastPart * total)
                .Select(part => Occupancy.Of(part, all with { Level = all.Level * part.Sum() / total })),
        ];
    }

    // The residuals have a hole at each pilot.
    private double[] FillPilots()
    {
        double[] spectrum = [.. _spectrum.Select(power => Math.Max(power, 0))];
        for (int tone = 1; tone < tones - 1; tone++)
            spectrum[tone] = _spectrum[tone] == 0 ? Math.Min(spectrum[tone - 1], spectrum[tone + 1]) : spectrum[tone];
        return spectrum;
    }
}
