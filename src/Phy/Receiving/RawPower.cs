using Uwb.Sdr.Phy.Format;
using Uwb.Sdr.Phy.Samples;
using Uwb.Sdr.Phy.Vectors;

namespace Uwb.Sdr.Phy.Receiving;

/// <summary>
/// The power of a frame's raw samples against time and against frequency: without DC, as the mean over the levelled antennas.
/// </summary>
internal sealed class RawPower(int oversample, int antennas)
{
    /// <summary>The positions in each step of <see cref="Envelope"/>.</summary>
    public const int Step = SamplePlanes.LoadStep;

    /// <summary>The steps of <see cref="Envelope"/> that come before the frame: about two slots.</summary>
    public const int StepsBefore = 20;

    // Each block has its own DC, and gives one periodogram.
    private const int Block = 1024;

    // The floor is this quantile of the spectrum, averaged over groups of so many tones.
    private const double FloorQuantile = 0.2;
    private const int FloorTones = 8;

    // The 3rd percentile of the envelope of noise is up to 1.7 times below its mean.
    private const double QuietQuantile = 0.03;
    private const double MeanOverQuiet = 1.7;

    private readonly SamplePlanes _block = new(antennas, phases: 1);
    private readonly Periodogram _periodogram = new(oversample);
    private readonly LongRows _bins = new(Periodogram.Positions * oversample, 1);
    private readonly float[] _binPowers = new float[Periodogram.Positions * oversample];
    private double[] _envelope = [];
    private float[] _sorted = [];
    private int _steps;

    public Span<double> Envelope => _envelope.AsSpan(0, _steps);

    /// <summary>The power in each tone spacing of the stream, from the lowest.</summary>
    public float[] Spectrum { get; } = new float[Numerology.FftSize * oversample];

    /// <summary>
    /// The power in a tone spacing of the stream's quietest fifth. A radio's filter darkens less of the stream than that.
    /// </summary>
    public double Floor { get; private set; }

    /// <summary>No less than the noise in the whole stream: the power in the zero pads, wherever any bursts leave them alone.</summary>
    public double QuietPower { get; private set; }

    /// <summary>The same from any envelope of such steps, which it reorders.</summary>
    public static double Quiet(Span<float> envelope) => MeanOverQuiet * Quantile.Of(envelope, QuietQuantile);

    /// <summary>Measures the positions from a little before <paramref name="start"/> to <paramref name="end"/>.</summary>
    public void Measure(SampleWindow samples, long start, long end, float[] gains)
    {
        long first = start - StepsBefore * Step;
        _steps = (int)(end - first) / Step;
        if (_envelope.Length < _steps)
        {
            _envelope = new double[_steps];
            _sorted = new float[_steps];
        }

        Envelope.Clear();
        Array.Clear(_binPowers);

        float share = 1f / (antennas - gains.AsSpan().Count(0f));
        int blocks = _steps * Step / Block;
        for (int block = 0; block < blocks; block++)
        {
            // The last block takes what is left over.
            int step = block * Block / Step;
            int count = (block == blocks - 1 ? (_steps - step) * Step : Block) * oversample;
            long sample = (first + step * Step) * oversample;
            _block.Reset(sample, count);
            _block.Load(samples, sample, count);
            for (int antenna = 0; antenna < antennas; antenna++)
            {
                ComplexRow row = _block.Row(antenna, 0, sample, count);
                Level(row, count, _block.Mean(antenna, sample, count), gains[antenna] * MathF.Sqrt(share), Envelope[step..]);
                AddPeriodogram(row.From(count - _periodogram.Size), 1f / blocks);
            }
        }

        for (int tone = 0; tone < Spectrum.Length; tone++)
            Spectrum[tone] = _binPowers[2 * tone] + _binPowers[2 * tone + 1];
        Floor = FindFloor();
        for (int step = 0; step < _steps; step++)
            _sorted[step] = (float)_envelope[step];
        QuietPower = Quiet(_sorted.AsSpan(StepsBefore.._steps));
    }

    // Takes the DC out of a row and applies its gain, in place, and adds its power to the envelope.
    private void Level(ComplexRow row, int count, Complex mean, float gain, Span<double> envelope)
    {
        var dc = new ComplexVector(mean);
        int stepSamples = Step * oversample;
        for (int step = 0; step < count / stepSamples; step++)
        {
            Vector<float> energy = default;
            for (int n = step * stepSamples; n < (step + 1) * stepSamples; n += ComplexVector.Count)
            {
                ComplexVector levelled = (row[n] - dc) * gain;
                row[n] = levelled;
                energy += levelled.Power;
            }

            envelope[step] += Vector.Sum(energy) / stepSamples;
        }
    }

    private void AddPeriodogram(ComplexRow samples, float weight)
    {
        ComplexRow bins = _bins[0];
        _periodogram.Transform(samples, bins);
        var powers = new RealRow(_binPowers);
        for (int i = 0; i < _binPowers.Length; i += ComplexVector.Count)
            powers[i] += bins[i].Power * weight;
    }

    private double FindFloor()
    {
        Span<float> groups = stackalloc float[Spectrum.Length / FloorTones];
        for (int group = 0; group < groups.Length; group++)
        {
            groups[group] = 0;
            foreach (float power in Spectrum.AsSpan(group * FloorTones, FloorTones))
                groups[group] += power / FloorTones;
        }

        return Quantile.Of(groups, FloorQuantile);
    }
}
