using Uwb.Sdr.Phy.Estimation;
using Uwb.Sdr.Phy.Format;
using Uwb.Sdr.Phy.Samples;
using Uwb.Sdr.Phy.Vectors;

namespace Uwb.Sdr.Phy.Interference;

/// <summary>
/// The first of the two steps against interference: a copy of a stretch of the stream with the strong part taken out,
/// before any 128-point window can smear it. In order: the bands in use alone are kept, narrow peaks are cut, what stands
/// above a level is nulled or notched, and impulses are blanked. It learns from that stretch alone.
/// <see cref="NoiseMap"/> deals with what is left.
/// </summary>
internal sealed class SampleCleaner
{
    /// <summary>How many positions on either side of a stretch are read, at most.</summary>
    public const int Reach = 2 * Hop;

    private const int Hop = SpectrumPlan.BinsPerTone * Numerology.FftSize / 2;

    // Blocks differ by less than this unless something comes and goes.
    private const float BurstRatio = 1.5f;

    // The ordinary block is at this quantile of the powers, below the median so that frequent bursts do not raise it.
    private const double OrdinaryQuantile = 0.3;

    // A block's weight in the covariance is a ratio of powers squared. Below this ratio it is left out.
    private const float MinPowerRatio = 1e-4f;

    private readonly ShortTimeSpectra _spectra;
    private readonly SpatialFilter _filter;
    private readonly ImpulseBlanker _blanker;
    private readonly LongRows _work;
    private readonly LongRows _overlap;
    private readonly SampleWindow _output;
    private readonly int _antennas;
    private readonly int _oversample;
    private SamplePage _page;
    private long _from;
    private int _count;

    public SampleCleaner(Waveform waveform, int antennas)
    {
        _antennas = antennas;
        _oversample = waveform.Oversample;
        Plan = new SpectrumPlan(waveform);
        _spectra = new ShortTimeSpectra(Plan, antennas);
        _filter = new SpatialFilter(Plan, antennas);
        _blanker = new ImpulseBlanker(waveform.Oversample);
        _work = new LongRows(Plan.Size, 2);
        _overlap = new LongRows(Plan.Size / 2, antennas);
        _output = new SampleWindow(new SampleLayout(antennas), waveform.Oversample);
        _page = new SamplePage(_output.Layout, 0);
    }

    public SpectrumPlan Plan { get; }

    // The antennas that are heard and not silent.
    private int Live => _antennas - _spectra.Scales.AsSpan().Count(0f);

    /// <summary>Some positions of a stream, whitened for the detector. The result is valid until the next call.</summary>
    public SampleWindow Whiten(SampleWindow samples, long from, long to)
    {
        Load(samples, from, to, AntennaSet.All(_antennas));
        Learn(0.._spectra.Blocks, asBursts: Live > 1);
        _filter.Whiten();
        Synthesise(samples.Layout.Unit);
        for (int antenna = 0; antenna < _antennas; antenna++)
            _blanker.Limit(Output(antenna));
        return _output;
    }

    /// <summary>
    /// Some positions of a stream, cleaned for decoding a frame among them. The result is valid until the next call.
    /// </summary>
    /// <param name="samples">The stream.</param>
    /// <param name="from">The first position wanted.</param>
    /// <param name="to">The one after the last.</param>
    /// <param name="frame">The frame's own positions. Its neighbours may be at any level, so the filter learns from these alone.</param>
    /// <param name="tonePowers">The power of the frame's tones on each antenna, in the stream's units.</param>
    /// <param name="heard">The antennas to use.</param>
    /// <param name="assumption">What to take the interference for.</param>
    public SampleWindow Clean(
        SampleWindow samples, long from, long to, (long Start, long End) frame,
        ReadOnlySpan<double> tonePowers, AntennaSet heard, Assumption assumption)
    {
        Load(samples, from, to, heard);

        // Block b is centred on position from + b·Hop, and hears little beyond half a hop from there.
        int firstBlock = (int)(frame.Start - from + 7 * Hop / 4) / Hop;
        int endBlock = (int)(frame.End - from + Hop / 4) / Hop;
        Range blocks = firstBlock..endBlock;
        (float ordinary, float loudest) = Levels(blocks);

        bool seemsBursty = loudest > BurstRatio * ordinary;
        bool assumesBursts = assumption == Assumption.Likeliest ? seemsBursty : !seemsBursty;

        // One antenna cannot null a burst, and notching its spectrum for the whole frame would only do harm.
        bool asBursts = Live > 1 && assumesBursts;
        Learn(blocks, asBursts);
        double signal = 0;
        for (int antenna = 0; antenna < _antennas; antenna++)
            signal += tonePowers[antenna] * Plan.BinPowerOfTone * _spectra.Scales[antenna] * _spectra.Scales[antenna];
        _filter.Suppress((float)signal, deeply: asBursts);
        Synthesise(samples.Layout.Unit);

        int frameSlots = (int)(frame.End - frame.Start) / Numerology.SlotSamples;
        for (int antenna = 0; antenna < _antennas; antenna++)
            _blanker.Blank(Output(antenna), (int)(frame.Start - from), frameSlots);
        return _output;
    }

    private Span<float> Output(int antenna) => _page.Slice(antenna, _page.Start, _count);

    private void Load(SampleWindow samples, long from, long to, AntennaSet heard)
    {
        int hops = (int)(to - from + Hop - 1) / Hop;
        _from = from;
        _count = hops * Hop * _oversample;
        _spectra.Load(samples, (from - Hop) * _oversample, hops + 1, heard);
    }

    private (float Ordinary, float Loudest) Levels(Range blocks)
    {
        ReadOnlySpan<float> powers = _spectra.Powers[blocks];
        float ordinary = Quantile.OfCopy(powers, OrdinaryQuantile) + 1e-30f;
        float loudest = ordinary;
        foreach (float power in powers)
            loudest = Math.Max(loudest, power);
        return (ordinary, loudest);
    }

    private void Learn(Range blocks, bool asBursts)
    {
        (float ordinary, float loudest) = Levels(blocks);
        _filter.Clear();
        for (int block = blocks.Start.Value; block < blocks.End.Value; block++)
        {
            float power = _spectra.Powers[block];
            float ratio = asBursts ? power / loudest : ordinary / Math.Max(power, ordinary);
            if (ratio > MinPowerRatio)
                _filter.Add(_spectra.Rows, _spectra.RowOf(block), ratio * ratio);
        }

        _filter.Decompose(Live);
    }

    // The output has true amplitudes, whatever the unit of the input.
    private void Synthesise(double unit)
    {
        if (_page.Capacity < _count)
            _page = new SamplePage(_output.Layout, _count + _count / 8);
        _page.Start = _from * _oversample;
        _output.Reset(_page.Start);
        _output.Add(_page);
        _output.End = _page.Start + _count;
        _output.HasEnded = true;

        for (int block = 0; block < _spectra.Blocks; block++)
        {
            int firstRow = _spectra.RowOf(block);
            for (int antenna = 0; antenna < _antennas; antenna++)
            {
                ComplexRow spectrum = _work[0];
                spectrum.Clear(Plan.FirstBin);
                spectrum.From(Plan.FirstBin + Plan.Bins).Clear(Plan.Size - Plan.FirstBin - Plan.Bins);
                _filter.Apply(_spectra.Rows, firstRow, antenna, spectrum.From(Plan.FirstBin));
                _spectra.Fft.Inverse(spectrum, _work[1]);

                float scale = _spectra.Scales[antenna] > 0 ? (float)(unit / _spectra.Scales[antenna] / Plan.Size) : 0;
                if (block > 0)
                {
                    Span<float> output = Output(antenna)[((block - 1) * Plan.Size)..];
                    if (WideLanes.IsSupported)
                        AddOverlap<WideLanes>(_work[1], _overlap[antenna], scale, output);
                    else
                        AddOverlap<NativeLanes>(_work[1], _overlap[antenna], scale, output);
                }

                _work[1].From(Plan.Size / 2).CopyTo(_overlap[antenna], Plan.Size / 2);
            }
        }
    }

    // Adds a block's first half to the second half of the one before, and undoes the window's alternating signs.
    private void AddOverlap<T>(ComplexRow block, ComplexRow overlap, float scale, Span<float> output)
        where T : struct, ILanes<T>
    {
        T signs = T.Zip(T.Broadcast(scale), T.Broadcast(-scale)).Low;
        ref float destination = ref output[..Plan.Size][0];
        for (nint n = 0, half = Plan.Size / 2; n < half; n += T.Count)
        {
            ComplexLanes<T> sum = (ComplexLanes<T>.Load(block, n) + ComplexLanes<T>.Load(overlap, n)) * signs;
            (T low, T high) = T.Zip(sum.Re, sum.Im);
            low.Store(ref destination, 2 * n);
            high.Store(ref destination, 2 * n + T.Count);
        }
    }
}
