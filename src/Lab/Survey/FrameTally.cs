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

    private readonly double[] _spectrum = new double[tones];
    private long _measured, _interfered, _suppressed;
    private double _signal, _logLevel, _duty;

    public long Good { get; private set; }

    public long Lost { get; private set; }

    /// <summary>Whether there were frames, and all came through without a sign of interference.</summary>
    public bool IsClean => Good > 0 && Lost + _suppressed + _interfered == 0;

    /// <summary>The signal's mean power against a full scale of 1; null without a frame.</summary>
    public double? SignalPower => _measured > 0 ? _signal / _measured : null;

    /// <summary>Counts a frame, and those before it that were never found.</summary>
    public void Add(ReceivedFrame frame, long missed)
    {
        Good += frame.Status == FrameStatus.Ok ? 1 : 0;
        Lost += missed + (frame.Status is FrameStatus.HeaderFailed or FrameStatus.PayloadFailed ? 1 : 0);
        _suppressed += frame.WasSuppressed ? 1 : 0;
        if (frame.SignalPower is not (> 0 and < double.PositiveInfinity))
            return;
        _measured++;
        _signal += frame.SignalPower;
        if (frame.Interference is not { } interference)
            return;

        // Each frame's spectrum counts alike, so that one wild frame does not paint them all.
        double level = Math.Pow(10, -interference.SirDb / 10);
        _interfered++;
        _logLevel += Math.Log(level * frame.SignalPower);
        _duty += interference.Duty;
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
        _signal += other._signal;
        _logLevel += other._logLevel;
        _duty += other._duty;
        for (int tone = 0; tone < tones; tone++)
            _spectrum[tone] += other._spectrum[tone];
    }

    /// <summary>The interference that the frames met, all together; a level of 0 if too few did.</summary>
    public BurstShape Shape => _interfered >= Math.Max(LeastShare * _measured, Math.Min(2, _measured)) && _interfered > 0
        ? new BurstShape(Math.Exp(_logLevel / _interfered), _duty / _measured)
        : default;

    /// <summary>The sources among the frames' tones, apart from some that are known.</summary>
    public List<Occupancy> FindSources(IReadOnlyList<Occupancy> known)
    {
        double[] spectrum = FillPilots();
        double total = spectrum.Sum(), typical = spectrum.Sum(power => power * power) / total;
        if (total is not > 0)
            return [];

        bool IsKnown(int cell) => known.Any(source => !source.IsImpulses && source.Overlaps(cell - tones / 2 - 3, cell - tones / 2 + 3));
        HashSet<int> taken = [.. Enumerable.Range(0, tones).Where(IsKnown)];
        IEnumerable<int> loud = Enumerable.Range(0, tones).Where(cell => spectrum[cell] > LoudCell * Math.Min(typical, total / 8));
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
