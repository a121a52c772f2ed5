using Uwb.Sdr.Phy.Format;
using Uwb.Sdr.Phy.Samples;
using Uwb.Sdr.Phy.Vectors;

namespace Uwb.Sdr.Phy.Sync;

/// <summary>
/// Runs the detector along a stream from any position, and picks its peaks. Cells lie on a fixed grid, so a peak is the same
/// wherever the scan began and however the stream was cut.
/// </summary>
internal sealed class PreambleScanner(int antennas, int oversample)
{
    /// <summary>How many positions before a peak <see cref="Samples"/> reaches, in whole vectors.</summary>
    public const int Lead = 96;

    /// <summary>How many positions past <see cref="Settled"/> a scan may have to read.</summary>
    public const int Lookahead = (PreambleDetector.SpanCells + HoldCells) * Cell + Batch;

    /// <summary>How far from a guess <see cref="FindNear"/> looks.</summary>
    public const int Nearby = 3 * Slot;

    private const int Slot = Numerology.SlotSamples;
    private const int Cell = PreambleDetector.CellSamples;
    private const int Batch = PreambleDetector.BatchCells * Cell;

    // A peak counts once no higher one has followed for this long, which outlasts the sidelobes.
    private const int HoldCells = 54;

    // No sidelobe reaches this metric, so a peak that does is held only to the end of its own lobe.
    private const float MainLobe = 0.5f;
    private const int MainLobeCells = 3;

    // Noise passes this multiple of its variance about once in 10⁵ slots, and acquisition then rejects it.
    private const float Significance = 12;

    // Within a frame its own data would often pass that, so a preamble there needs a higher threshold.
    private const float WithinFrameThreshold = 0.25f;

    // The quick test of a whole batch stays this far below the threshold, to allow for its single precision.
    private const float RoundingMargin = 0.99f;

    private const int History = (Lookahead + Lead + Batch - 1) / Batch * Batch;

    private readonly PreambleDetector _detector = new(antennas, oversample);

    // The positions up to which the detector has run, and of the next start to consider.
    private long _position;
    private long _start;
    private bool _hasLead;
    private PreamblePeak? _held;

    /// <summary>The samples around the peak last returned, as floats.</summary>
    public SamplePlanes Samples { get; } = new(antennas, oversample);

    /// <summary>The position up to which a frame is known to lie.</summary>
    public long FrameEnd { get; set; } = long.MinValue;

    /// <summary>
    /// The share of the stream's width that its noise fills. Narrower noise gives the detector fewer independent samples.
    /// </summary>
    public float NoiseBandwidth { get; set; } = 1;

    /// <summary>The position that the stream must reach before the next <see cref="Step"/>.</summary>
    public long Needs => HasUnseenCells ? _position : Math.Max(_position + Batch, SampleWindow.EdgePositions);

    /// <summary>No peak that starts before this position is still to come.</summary>
    public long Settled => _held?.Start ?? _start;

    private bool HasUnseenCells => _start + PreambleDetector.SpanCells * Cell <= _position;

    /// <summary>Begins with the preambles that start at a position or up to a cell before it.</summary>
    public void Restart(long position, AntennaSet heard)
    {
        long intoCell = (position % Cell + Cell) % Cell;
        _start = position - intoCell;
        _position = _start;
        _held = null;
        _hasLead = false;
        _detector.Restart(heard);

        // The first cells are correlated with whatever lies before them, but no metric uses those products.
        Samples.Reset(_position - 2 * Batch, History + 24 / oversample * Batch);
    }

    /// <summary>How many times the noise's variance a peak stands.</summary>
    public double SignificanceOf(PreamblePeak peak) => peak.Metric.Power() / _detector.NoiseVariance;

    /// <summary>Takes at most one more batch of samples, and returns a peak if one has become final.</summary>
    public PreamblePeak? Step(SampleWindow samples)
    {
        if (!HasUnseenCells)
            ProcessBatch(samples);

        float threshold = Significance * _detector.NoiseVariance / NoiseBandwidth;
        if (HasUnseenCells && _held is null && AllBelow(Math.Min(threshold, WithinFrameThreshold * WithinFrameThreshold)))
            _start = _position - (PreambleDetector.SpanCells - 1) * Cell;

        while (HasUnseenCells)
        {
            PreamblePeak next = NextCell();
            double power = next.Metric.Power();
            double heldPower = _held?.Metric.Power() ?? 0;
            double required = IsWithinFrame(next.Start) ? WithinFrameThreshold * WithinFrameThreshold : threshold;
            int holdCells = heldPower > MainLobe * MainLobe ? MainLobeCells : HoldCells;
            if (power > heldPower && power > required)
            {
                _held = next;
            }
            else if (_held is { } peak && next.Start - peak.Start >= holdCells * Cell)
            {
                _held = null;
                return peak;
            }
        }

        return null;
    }

    /// <summary>The highest peak near a guess, however low. It reads less far than the header's end.</summary>
    public PreamblePeak FindNear(SampleWindow samples, long guess, AntennaSet heard)
    {
        Restart(guess - Nearby, heard);
        var best = new PreamblePeak(guess, 0);
        while (_start <= guess + Nearby + MainLobeCells * Cell)
        {
            while (!HasUnseenCells)
                ProcessBatch(samples);
            PreamblePeak next = NextCell();
            if (next.Start <= guess + Nearby && next.Metric.Power() > best.Metric.Power())
                best = next;
        }

        return best;
    }

    public bool IsWithinFrame(long start) => start + 2 * Slot < FrameEnd;

    private PreamblePeak NextCell()
    {
        int cellsAgo = (int)(_position - _start) / Cell - PreambleDetector.SpanCells;
        var peak = new PreamblePeak(_start, _detector.Metric.Get(PreambleDetector.BatchCells - 1 - cellsAgo));
        _start += Cell;
        return peak;
    }

    private void ProcessBatch(SampleWindow samples)
    {
        if (!_hasLead)
            Samples.Load(samples, _position - Lead, Lead);
        _hasLead = true;
        if (_position + Batch > Samples.Origin + Samples.Capacity)
            Samples.Slide(_position - History, History);

        Samples.Load(samples, _position, Batch);
        _detector.Process(Samples, _position);
        _position += Batch;
    }

    private bool AllBelow(float power)
    {
        ComplexRow metrics = _detector.Metric;
        Vector<float> highest = default;
        for (int cell = 0; cell < PreambleDetector.BatchCells; cell += ComplexVector.Count)
            highest = Vector.MaxNative(highest, metrics[cell].Power);
        return Vector.LessThanAll(highest, new Vector<float>(RoundingMargin * power));
    }
}
