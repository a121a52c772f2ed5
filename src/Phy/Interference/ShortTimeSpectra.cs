using Uwb.Sdr.Phy.Samples;
using Uwb.Sdr.Phy.Vectors;

namespace Uwb.Sdr.Phy.Interference;

/// <summary>
/// A stretch of a stream as spectra: blocks under Hann's window that overlap by half, with the antennas brought to one
/// level and narrow peaks cut out. Such blocks add up to the stream again, so a filter that is the same for them all is a
/// plain convolution.
/// </summary>
internal sealed class ShortTimeSpectra
{
    // Spectra are kept up to this size. The later blocks of a longer stretch are transformed again each time that they
    // are wanted.
    private const int MaxKeptBytes = 8 << 20;

    // The antennas' levels are measured on this many blocks.
    private const int LevelBlocks = 5;

    private readonly SpectrumPlan _plan;
    private readonly SamplePlanes _block;
    private readonly LongRows _work;
    private readonly LongRows _power;
    private readonly float[] _window;
    private readonly int _antennas;
    private readonly int _maxKept;
    private float[] _powers = [];
    private SampleWindow _samples = null!;
    private long _first;

    public ShortTimeSpectra(SpectrumPlan plan, int antennas)
    {
        _plan = plan;
        _antennas = antennas;
        _maxKept = MaxKeptBytes / (2 * sizeof(float) * plan.Bins * antennas);
        _block = new SamplePlanes(antennas, phases: 1);
        _work = new LongRows(plan.Size, 1);
        _power = new LongRows(plan.Bins, 1);
        _window = LongFft.CentringHann(plan.Size);
        Fft = new LongFft(plan.Size);
        Exciser = new ToneExciser(plan);
        Rows = new LongRows(plan.Bins);
        Scales = new float[antennas];
    }

    public LongFft Fft { get; }

    public ToneExciser Exciser { get; }

    /// <summary>The spectra, an antenna to a row from where <see cref="RowOf"/> says.</summary>
    public LongRows Rows { get; }

    /// <summary>The factor on each antenna; 0 for one that is silent or not heard.</summary>
    public float[] Scales { get; }

    /// <summary>Each block's mean power in a bin of the data tones, summed over the antennas.</summary>
    public ReadOnlySpan<float> Powers => _powers.AsSpan(0, Blocks);

    public int Blocks { get; private set; }

    /// <summary>Transforms some blocks, of which the first starts at a stream sample.</summary>
    public void Load(SampleWindow samples, long first, int blocks, AntennaSet heard)
    {
        _samples = samples;
        _first = first;
        Blocks = blocks;
        if (_powers.Length < blocks)
            _powers = new float[blocks];

        int kept = Math.Min(blocks, _maxKept);
        Rows.Reserve((kept + 1) * _antennas);
        for (int block = 0; block < kept; block++)
            Transform(block, block * _antennas);
        for (int antenna = 0; antenna < _antennas; antenna++)
            Scales[antenna] = heard.Has(antenna) ? MeasureScale(antenna, kept) : 0;

        Exciser.Peaks = 0;
        for (int block = 0; block < blocks; block++)
        {
            if (block >= kept)
                Transform(block, kept * _antennas);
            _powers[block] = Exciser.Apply(Rows, Math.Min(block, kept) * _antennas, Scales);
        }
    }

    /// <summary>The first row of a block, valid until the next call.</summary>
    public int RowOf(int block)
    {
        int row = Math.Min(block, _maxKept) * _antennas;
        if (block >= _maxKept)
        {
            Transform(block, row);
            Exciser.Apply(Rows, row, Scales);
        }

        return row;
    }

    private void Transform(int block, int firstRow)
    {
        long first = _first + (long)block * _plan.Size / 2;
        _block.Reset(first, _plan.Size);
        _block.Load(_samples, first, _plan.Size);
        for (int antenna = 0; antenna < _antennas; antenna++)
        {
            ComplexRow x = _block.Row(antenna, 0, first, _plan.Size);
            x.Multiply(_window, x);
            Fft.Forward(x, _work[0]);
            _work[0].From(_plan.FirstBin).Multiply(_plan.Mask, Rows[firstRow + antenna]);
        }
    }

    // The factor that brings the antenna's ordinary bin to unit power. The median over both time and frequency ignores
    // what is narrow or brief.
    private float MeasureScale(int antenna, int blocks)
    {
        Span<float> levels = stackalloc float[LevelBlocks];
        RealRow power = _power[0].Real;
        for (int sample = 0; sample < LevelBlocks; sample++)
        {
            // The middle block of each of so many equal parts.
            int block = (2 * sample + 1) * blocks / (2 * LevelBlocks);
            ComplexRow row = Rows[block * _antennas + antenna];
            for (int i = 0; i < _plan.Bins; i += ComplexVector.Count)
                power[i] = (row[i] * (1f / _plan.Size)).Power;
            levels[sample] = _plan.QuantileInBand(_power.Real(0), 0.5);
        }

        // Digital silence may fill most of the blocks.
        float level = Math.Max(Quantile.Of(levels, 0.5), 1e-6f * Quantile.Of(levels, 1));
        return level > 1e-36f && float.IsFinite(level) ? 1 / (MathF.Sqrt(level) * _plan.Size) : 0;
    }
}
