namespace Uwb.Sdr.Phy;

/// <summary>
/// The rate-one space-frequency code. Each group of M·K points is precoded, and its elements go out on M·K tones from one
/// antenna each: M adjacent tones in each of K evenly spaced places. That gives diversity M·K within a single symbol.
/// Tones left over after the last whole group stay silent, and the others share their power.
/// </summary>
internal sealed class SpaceFrequencyCode : CoherentCode
{
    // Up to this many bits, trying every codeword a vector at a time is faster than pruning a tree one node at a time.
    private const int MaxCodebookBits = 10;

    private readonly Codebook? _codebook;
    private readonly int _size, _groups;
    private readonly Complex[] _precoder;

    private SpaceFrequencyCode(Modulation modulation, SchemeParameters parameters, int size)
        : base(modulation, parameters.Antennas, slotsPerBlock: 1, Numerology.DataTones / size * size)
    {
        (Parameters, _size, _groups) = (parameters, size, Numerology.DataTones / size);
        double boost = Math.Sqrt((double)Numerology.DataTones / PointsPerBlock);
        _precoder = [.. VandermondePrecoder.Build(parameters.Precoder, size).Select(element => element * boost)];
        _codebook = size * modulation.BitsPerTone() <= MaxCodebookBits ? new Codebook(size * modulation.BitsPerTone(), Weights) : null;
    }

    public override SchemeParameters Parameters { get; }

    public static SpaceFrequencyCode Create(Modulation modulation, SchemeParameters asked)
    {
        int antennas = asked.Antennas == 0 ? 2 : asked.Antennas, k = asked.K == 0 ? 4 / Math.Clamp(antennas, 1, 4) : asked.K;
        if (antennas is not (2 or 4))
            throw new ArgumentException($"The space-frequency code takes 2 or 4 transmit antennas, not {antennas}.");
        if (k < 1 || k > Numerology.DataTones / antennas)
            throw new ArgumentException($"K must be from 1 to {Numerology.DataTones / antennas}, for {antennas} × K tones to fit in a symbol's 100.");
        if (modulation == Modulation.Dcm)
            throw new ArgumentException("dcm is itself a precoder across tones, which this code replaces; use bpsk, qpsk, 8psk or 16qam.");
        var parameters = new SchemeParameters { Antennas = antennas, K = k, Precoder = VandermondePrecoder.Resolve(asked.Precoder, antennas * k) };
        return new SpaceFrequencyCode(modulation, parameters, antennas * k);
    }

    public override void EncodeBlock(Payload payload, int block, RowGrid tones, ReadOnlySpan<int> rows)
    {
        Span<Complex> coded = stackalloc Complex[_size];
        for (int antenna = 0; antenna < Antennas; antenna++)
            tones[rows[0], antenna].Clear(Numerology.DataTones);
        for (int group = 0; group < _groups; group++)
        {
            Precode(payload.Bits, block, group, coded);
            for (int element = 0; element < _size; element++)
                tones[rows[0], element % Antennas].Set(Tone(group, element), coded[element]);
        }
    }

    protected override void DecodeBlock(ReceivedPayload payload, int block, BlockChannel channel)
    {
        // With the antennas combined, y = G·Θ·s + noise.
        Combine(payload, block, channel);
        ComplexRow combined = payload.Matched[0];
        RealRow gains = payload.Gains[0].Real;
        if (_codebook is null)
            SearchSpheres(payload, block, channel.Changed, combined, gains);
        else
            SearchAll(_codebook, payload.Bits, block, combined, gains);

        Span<Complex> decided = stackalloc Complex[_size];
        for (int group = 0; group < _groups && EvmMeter.Measures(block); group++)
        {
            Precode(payload.Bits, block, group, decided);
            for (int element = 0; element < _size; element++)
                payload.Evm.Add(combined.Get(Tone(group, element)), gains.At(Tone(group, element)), decided[element]);
        }
    }

    // A codeword v scores Σ Re(y·v*) − g·|v|²/2.
    private IEnumerable<double> Weights(int label)
    {
        Complex[] points = Constellation.Points(Modulation);
        return _precoder.Chunk(_size)
            .Select(row => row.Select((theta, i) => theta * points[label >> i * Modulation.BitsPerTone() & points.Length - 1]).Aggregate(Complex.Add))
            .SelectMany(v => new[] { v.Real, v.Imaginary, -v.Power() / 2 });
    }

    private void SearchAll(Codebook codebook, SoftGrid bits, int block, ComplexRow combined, RealRow gains)
    {
        int lanes = Codebook.Lanes;
        Span<float> features = stackalloc float[3 * _size * lanes], soft = stackalloc float[_size * bits.Planes * lanes];
        features.Clear();
        for (int first = 0; first < _groups; first += lanes)
        {
            for (int element = 0; element < _size; element++)
            {
                for (int lane = 0, tone = Tone(first, element), at = 3 * element * lanes; lane < Math.Min(lanes, _groups - first); lane++, tone += Antennas, at++)
                    (features[at], features[at + lanes], features[at + 2 * lanes]) = (Unsafe.Add(ref combined.Re, tone), Unsafe.Add(ref combined.Im, tone), gains.At(tone));
            }

            codebook.Demap(features, soft);
            Codebook.Store(soft, _groups - first, bits, block * PointsPerBlock + first * _size);
        }
    }

    // R = Θᴴ·G·Θ and z = Θᴴ·y.
    private void SearchSpheres(ReceivedPayload payload, int block, bool channelChanged, ComplexRow combined, RealRow gains)
    {
        Workspace work = payload.Workspace<Workspace>();
        work.Fit(this);
        Span<Complex> matched = stackalloc Complex[_size];
        for (int group = 0; group < _groups; group++)
        {
            Span<Complex> factor = work.Factors.AsSpan((payload.Layout.Band(block) * _groups + group) * _size * _size, _size * _size);
            if (channelChanged)
                Factor(gains, group, payload.NoisePower, factor);
            matched.Clear();
            for (int element = 0; element < _size; element++)
            {
                Complex y = combined.Get(Tone(group, element));
                for (int i = 0; i < _size; i++)
                    matched[i] += y * Complex.Conjugate(_precoder[element * _size + i]);
            }

            work.Search!.Decode(factor, payload.NoisePower, matched, payload.Bits, block * PointsPerBlock + group * _size);
        }
    }

    private int Tone(int group, int element) => (element / Antennas * _groups + group) * Antennas + element % Antennas;

    private void Precode(SoftGrid bits, int block, int group, Span<Complex> coded)
    {
        Complex[] points = Constellation.Points(Modulation);
        coded.Clear();
        for (int i = 0; i < _size; i++)
        {
            Complex point = points[Constellation.Label(bits, block * PointsPerBlock + group * _size + i)];
            for (int element = 0; element < _size; element++)
                coded[element] += _precoder[element * _size + i] * point;
        }
    }

    // Each tone through the channel of the one antenna that sends on it, summed over the receive antennas.
    private void Combine(ReceivedPayload payload, int block, BlockChannel channel)
    {
        RowGrid active = payload.Scratch;
        int band = payload.Layout.Band(block);
        active.Reshape(3, payload.Antennas);
        for (int receive = 0; receive < payload.Antennas && channel.Changed; receive++)
        {
            active[band, receive].Clear(RowGrid.RowLength);
            for (int tone = 0; tone < PointsPerBlock; tone++)
                active[band, receive].Set(tone, channel.Response[channel.Rows[tone % Antennas], receive].Get(tone));
        }

        CodeMatrix.Single.Match(payload.Tones, payload.Layout.SlotsOf(block), active, [band], payload.Matched);
        CodeMatrix.Single.Gram(0, 0, active, [band], payload.Gains[0]);
    }

    private void Factor(RealRow gains, int group, double noise, Span<Complex> factor)
    {
        factor.Clear();
        for (int element = 0; element < _size; element++)
        {
            ReadOnlySpan<Complex> row = _precoder.AsSpan(element * _size, _size);
            for (int i = 0; i < _size; i++)
            {
                Complex weight = Complex.Conjugate(row[i]) * gains.At(Tone(group, element));
                for (int j = i; j < _size; j++)
                    factor[i * _size + j] += weight * row[j];
            }
        }

        SphereDecoder.Factor(factor, _size, noise);
    }

    private sealed class Workspace
    {
        public SphereDecoder? Search { get; private set; }

        /// <summary>A triangular factor for each band and group.</summary>
        public Complex[] Factors { get; private set; } = [];

        public void Fit(SpaceFrequencyCode code)
        {
            if (Search?.Size != code._size || Search.Modulation != code.Modulation)
                (Search, Factors) = (new SphereDecoder(code._size, code.Modulation), new Complex[3 * code.PointsPerBlock * code._size]);
        }
    }
}
