using System.Numerics;
using Uwb.Sdr.Phy;
using Uwb.Sdr.Phy.Format;
using Uwb.Sdr.Phy.Receiving;
using Uwb.Sdr.Phy.Vectors;
using Uwb.Sdr.Radio;

namespace Uwb.Sdr.Lab.Survey;

/// <summary>
/// A short run of a stream as power against time and frequency, without DC and as the mean over the antennas. There are three
/// spectra to a slot, each with a cell for every tone spacing from the lowest. Powers are in multiples of <see cref="Unit"/>.
/// </summary>
internal sealed class Snapshot
{
    public const int HopsPerSlot = 3;
    public const int SegmentSlots = 12;
    public const int SegmentHops = SegmentSlots * HopsPerSlot;

    /// <summary>The slots that a snapshot should have, and the fewest that it can: with those that its last spectrum needs.</summary>
    public const int Slots = 8 * SegmentSlots + 2, MinSlots = 3 * SegmentSlots + 2;

    private const int HopPositions = Numerology.SlotSamples / HopsPerSlot;
    private const int FloorTones = 8;

    // The floor is a low quantile of noisy powers, and so about this much below their mean.
    private const double FloorBias = 1.4;

    private readonly float[] _cells;

    public Snapshot(SampleBlock block, int oversample)
    {
        Tones = Numerology.FftSize * oversample;
        Segments = ((block.Count / oversample - Periodogram.Positions) / HopPositions + 1) / SegmentHops;
        _cells = new float[Hops * Tones];
        var samples = new LongRows(block.Count, block.Channels);
        Unit = Normalise(block, samples);
        Coherence = Transform(samples, block.Channels, oversample);
        float[] envelope = Envelope(samples, block.Channels, RawPower.Step * oversample);
        double rounding = Math.Pow(QuantisationStep(block), 2) / 2 / Unit;
        Impulses = new Impulses(envelope, rounding);
        foreach ((int start, int end) in Impulses.Places)
            Patch(start, end);
        Floor = Math.Max(Math.Min(FindFloor(), RawPower.Quiet(envelope) / Tones), rounding / Tones);
        Own = new OwnSignal(this);
    }

    public int Tones { get; }

    public int Segments { get; }

    public int Hops => Segments * SegmentHops;

    /// <summary>The power, against a full scale of 1, that a cell of 1 stands for.</summary>
    public double Unit { get; }

    /// <summary>The receiver's noise in a cell.</summary>
    public double Floor { get; }

    /// <summary>
    /// On each tone, how alike the two strongest antennas are: 0 for the receiver's noise, 1 for one source. Null
    /// without two.
    /// </summary>
    public float[]? Coherence { get; }

    /// <summary>The impulses, which are kept out of the cells.</summary>
    public Impulses Impulses { get; }

    public OwnSignal Own { get; }

    public Span<float> this[int hop] => _cells.AsSpan(hop * Tones, Tones);

    /// <summary>
    /// A cell's centre in tone spacings from the stream's: it holds the bin of a whole tone and the one half a tone
    /// above.
    /// </summary>
    public static double Offset(double cell, int tones) => cell - tones / 2 + 0.25;

    // Scales the peak to 1, so that no level overflows a float's square. Returns the unit of a power summed over the antennas.
    private static double Normalise(SampleBlock block, LongRows samples)
    {
        double peak = 1e-37;
        for (int antenna = 0; antenna < block.Channels; antenna++)
        {
            foreach (ref float value in block[antenna])
            {
                value = float.IsFinite(value) ? value : 0;
                peak = Math.Max(peak, Math.Abs(value));
            }
        }

        for (int antenna = 0; antenna < block.Channels; antenna++)
        {
            ReadOnlySpan<float> values = block[antenna];
            Complex dc = 0;
            for (int n = 0; n < block.Count; n++)
                dc += new Complex(values[2 * n], values[2 * n + 1]);
            dc /= block.Count;
            ComplexRow row = samples[antenna];
            for (int n = 0; n < block.Count; n++)
                row.Set(n, (new Complex(values[2 * n], values[2 * n + 1]) - dc) * (1 / peak));
        }

        return peak * peak / block.Channels;
    }

    private static float[] Envelope(LongRows samples, int antennas, int stepSamples)
    {
        float[] envelope = new float[samples.Length / stepSamples];
        for (int antenna = 0; antenna < antennas; antenna++)
        {
            ComplexRow row = samples[antenna];
            for (int step = 0; step < envelope.Length; step++)
            {
                Vector<float> energy = default;
                for (int n = step * stepSamples; n < (step + 1) * stepSamples; n += ComplexVector.Count)
                    energy += row[n].Power;
                envelope[step] += Vector.Sum(energy) / stepSamples;
            }
        }

        return envelope;
    }

    // The least change from one sample to the next. A converter rounds noise below it to rare steps, which are neither
    // silence nor impulses.
    private static double QuantisationStep(SampleBlock block)
    {
        float least = float.MaxValue;
        for (int antenna = 0; antenna < block.Channels; antenna++)
        {
            ReadOnlySpan<float> values = block[antenna];
            for (int i = 2; i < values.Length; i += 3)
            {
                float change = Math.Abs(values[i] - values[i - 2]);
                if (change > 0 && change < least)
                    least = change;
            }
        }

        return least < float.MaxValue ? least : 0;
    }

    private static double Energy(ComplexRow row, int count)
    {
        Vector<float> energy = default;
        for (int n = 0; n + ComplexVector.Count <= count; n += ComplexVector.Count)
            energy += row[n].Power;
        return Vector.Sum(energy);
    }

    // Fills the cells and returns the coherence.
    private float[]? Transform(LongRows samples, int antennas, int oversample)
    {
        var periodogram = new Periodogram(oversample);
        int[] live =
        [
            .. Enumerable.Range(0, antennas)
                .Select(antenna => (Antenna: antenna, Energy: Energy(samples[antenna], samples.Length)))
                .Where(each => each.Energy > 0)
                .OrderByDescending(each => each.Energy)
                .Select(each => each.Antenna),
        ];
        var bins = new LongRows(periodogram.Size, antennas);

        // Of the two strongest antennas: their cross spectrum, and the power of each.
        var sums = new LongRows(periodogram.Size, 3);
        float[] powers = new float[periodogram.Size];
        for (int hop = 0; hop < Hops; hop++)
        {
            Array.Clear(powers);
            var power = new RealRow(powers);
            foreach (int antenna in live)
            {
                ComplexRow spectrum = bins[antenna];
                periodogram.Transform(samples[antenna].From(hop * HopPositions * oversample), spectrum);
                for (int i = 0; i < powers.Length; i += ComplexVector.Count)
                    power[i] += spectrum[i].Power;
            }

            Span<float> cells = this[hop];
            for (int tone = 0; tone < cells.Length; tone++)
                cells[tone] = powers[2 * tone] + powers[2 * tone + 1];
            if (live.Length > 1)
                AddProducts(bins[live[0]], bins[live[1]], sums);
        }

        Complex Sum(int row, int tone) => sums[row].Get(2 * tone) + sums[row].Get(2 * tone + 1);
        float Of(int tone) => (float)(Sum(0, tone).Magnitude / Math.Sqrt(Sum(1, tone).Real * Sum(2, tone).Real + 1e-70));
        return live.Length > 1 ? [.. Enumerable.Range(0, Tones).Select(Of)] : null;
    }

    private static void AddProducts(ComplexRow a, ComplexRow b, LongRows sums)
    {
        ComplexRow cross = sums[0];
        RealRow first = sums[1].Real;
        RealRow second = sums[2].Real;
        for (int i = 0; i < sums.Length; i += ComplexVector.Count)
        {
            cross[i] += a[i].TimesConjugate(b[i]);
            first[i] += a[i].Power;
            second[i] += b[i].Power;
        }
    }

    // The spectra that an impulse touches are replaced by those one hop period away, which keeps a frame's rhythm.
    private void Patch(int startPosition, int endPosition)
    {
        const int Period = Waveform.HopPeriod * HopsPerSlot;
        int first = Math.Max((startPosition - Periodogram.Positions) / HopPositions, 0);
        int last = Math.Min(endPosition / HopPositions, Hops - 1);
        for (int hop = first; hop <= last; hop++)
            this[hop >= Period ? hop - Period : hop + Period].CopyTo(this[hop]);
    }

    // The quietest fifth of the stream in its quietest slots; or what two antennas do not have in common, if that is less.
    private double FindFloor()
    {
        float[] slots = new float[Hops / HopsPerSlot];
        float[] groups = new float[Tones / FloorTones];
        float[] means = new float[Tones];
        for (int slot = 0; slot < slots.Length; slot++)
        {
            Array.Clear(groups);
            for (int hop = slot * HopsPerSlot; hop < (slot + 1) * HopsPerSlot; hop++)
            {
                ReadOnlySpan<float> cells = this[hop];
                for (int tone = 0; tone < cells.Length; tone++)
                {
                    groups[tone / FloorTones] += cells[tone];
                    means[tone] += cells[tone];
                }
            }

            slots[slot] = Quantile.Of(groups, 0.2) / (FloorTones * HopsPerSlot);
        }

        double floor = FloorBias * Quantile.Of(slots, 0.03);
        if (Coherence is null)
            return floor;
        float[] unshared = [.. means.Select((sum, tone) => sum / Hops * Math.Max(1 - Coherence[tone], 0))];
        return Math.Min(floor, Quantile.Of(unshared, 0.5));
    }
}
