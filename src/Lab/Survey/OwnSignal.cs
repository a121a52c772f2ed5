using System.Numerics;
using Uwb.Sdr.Phy.Vectors;

namespace Uwb.Sdr.Lab.Survey;

/// <summary>
/// Where a snapshot holds frames of our own kind, decodable or not. Each symbol ends in a zero pad, so under any TFC, carrier offset
/// or clipping a frame's power beats at the slot rate, by sinc(128/165) = 0.27 of its mean; a periodogram's window leaves 0.17.
/// Other signals have no such line. It is sought in each segment of time with its neighbours, and each group of 16 tones.
/// </summary>
internal sealed class OwnSignal
{
    private const int GroupTones = 16;

    // Half of a frame's beat, and three standard deviations of the beat that noise shows.
    private const double LeastBeat = 0.085;

    // A short burst beats at every rate. A frame's line must stand this far above what is found at three quarters of the slot rate.
    private const double OffRate = 0.75, OverOffRate = 1.5;

    // Multipath lifts no tone of a frame more than this above its strongest group, nor do its skirts reach this beyond the next group.
    private const double Ripple = 10, Skirts = 0.1;

    private readonly int _tones;
    private readonly int _segments;
    private readonly float[] _power;
    private readonly Complex[] _onRate;
    private readonly Complex[] _offRate;
    private readonly double[,] _levels;

    public OwnSignal(Snapshot snapshot)
    {
        _tones = snapshot.Tones;
        _segments = snapshot.Segments;
        _power = new float[_segments * _tones];
        _onRate = new Complex[_power.Length];
        _offRate = new Complex[_power.Length];
        _levels = new double[_segments, _tones / GroupTones];
        for (int hop = 0; hop < snapshot.Hops; hop++)
            Add(hop, snapshot[hop]);
        for (int segment = 0; segment < _segments; segment++)
        {
            for (int group = 0; group < _tones / GroupTones; group++)
                _levels[segment, group] = FindLevel(segment, group);
        }
    }

    /// <summary>Whether a power, with a value for each hop of some snapshots in turn, beats as frames do.</summary>
    public static bool Beats(double[] envelope)
    {
        double onRate = 0;
        double offRate = 0;
        foreach (double[] part in envelope.Chunk(4 * Snapshot.SegmentHops))
        {
            onRate += Line(part, 1);
            offRate += Line(part, OffRate);
        }

        return onRate > Math.Max(LeastBeat * envelope.Sum(), OverOffRate * offRate);
    }

    /// <summary>The mean of each cell over a segment, whoever it comes from.</summary>
    public ReadOnlySpan<float> Power(int segment) => _power.AsSpan(segment * _tones, _tones);

    /// <summary>The most that frames can put into each cell of a segment.</summary>
    public double[] Ceilings(int segment)
    {
        int groups = _levels.GetLength(1);
        double strongest = 0;
        bool[] isNear = new bool[groups];
        for (int other = Math.Max(segment - 1, 0); other <= Math.Min(segment + 1, _segments - 1); other++)
        {
            for (int group = 0; group < groups; group++)
            {
                strongest = Math.Max(strongest, _levels[other, group]);
                if (_levels[other, group] > 0)
                {
                    for (int near = group - 1; near <= group + 1; near++)
                        isNear[(near + groups) % groups] = true;
                }
            }
        }

        return [.. Enumerable.Range(0, _tones).Select(tone => strongest * (isNear[tone / GroupTones] ? Ripple : Skirts))];
    }

    private static double Line(double[] powers, double slotRates) => powers
        .Select((power, hop) => Complex.FromPolarCoordinates(power, Math.Tau * slotRates * hop / Snapshot.HopsPerSlot))
        .Aggregate(Complex.Add).Magnitude;

    private void Add(int hop, ReadOnlySpan<float> cells)
    {
        const double Weight = 1.0 / Snapshot.SegmentHops;
        var onRate = Complex.FromPolarCoordinates(Weight, Math.Tau * hop / Snapshot.HopsPerSlot);
        var offRate = Complex.FromPolarCoordinates(Weight, Math.Tau * OffRate * hop / Snapshot.HopsPerSlot);
        int first = hop / Snapshot.SegmentHops * _tones;
        for (int tone = 0; tone < cells.Length; tone++)
        {
            _power[first + tone] += cells[tone] * (float)Weight;
            _onRate[first + tone] += onRate * cells[tone];
            _offRate[first + tone] += offRate * cells[tone];
        }
    }

    // The power of a frame's typical cell, or 0. Each tone counts against its own power, so that a narrow source hides only itself.
    private double FindLevel(int segment, int group)
    {
        Span<Complex> beats = stackalloc Complex[GroupTones];
        Span<float> peaks = stackalloc float[GroupTones];
        Complex beat = 0;
        Complex offBeat = 0;
        for (int i = 0; i < GroupTones; i++)
        {
            Complex onRate = 0;
            Complex offRate = 0;
            double power = 1e-35;
            peaks[i] = 0;
            for (int other = Math.Max(segment - 1, 0); other <= Math.Min(segment + 1, _segments - 1); other++)
            {
                int cell = other * _tones + group * GroupTones + i;
                onRate += _onRate[cell];
                offRate += _offRate[cell];
                power += _power[cell];
                peaks[i] = Math.Max(peaks[i], _power[cell]);
            }

            beats[i] = onRate / power;
            beat += beats[i] / GroupTones;
            offBeat += offRate / power / GroupTones;
        }

        if (beat.Magnitude < Math.Max(LeastBeat, OverOffRate * offBeat.Magnitude))
            return 0;

        int beating = 0;
        for (int i = 0; i < GroupTones; i++)
        {
            if ((beats[i] * Complex.Conjugate(beat)).Real >= LeastBeat * beat.Magnitude)
            {
                peaks[beating] = peaks[i];
                beating++;
            }
        }

        return beating == 0 ? 0 : Quantile.Of(peaks[..beating], 0.4);
    }
}
