using Uwb.Sdr.Phy.Format;
using Uwb.Sdr.Phy.Mapping;
using Uwb.Sdr.Phy.Vectors;

namespace Uwb.Sdr.Phy.SpaceTime.Sfbc;

/// <summary>
/// One symbol's points, precoded in groups as v = Θ·s. A group's elements lie in runs of adjacent tones at evenly spaced
/// places, as in the rate-one-sfbc paper, eq. (4a). Tones left over after the last whole group stay silent, and the
/// others share their power. The decoder takes each tone's matched filter output and gain, and gives max-log LLRs.
/// </summary>
internal sealed class PrecodedGroups
{
    // Up to this many bits, trying every codeword a vector at a time is faster than pruning a tree one node at a time.
    private const int MaxCodebookBits = 10;

    // What a codeword's score takes from each tone: Re y, Im y and the gain.
    private const int FeaturesPerTone = 3;

    private readonly Modulation _modulation;
    private readonly Codebook? _codebook;
    private readonly Complex[] _precoder;

    public PrecodedGroups(Modulation modulation, Precoder family, int size, int adjacent)
    {
        _modulation = modulation;
        Size = size;
        Adjacent = adjacent;
        Count = Numerology.DataTones / size;
        double boost = Math.Sqrt((double)Numerology.DataTones / Tones);
        _precoder = [.. VandermondePrecoder.Build(family, size).Select(element => element * boost)];
        int groupBits = size * modulation.BitsPerTone();
        _codebook = groupBits <= MaxCodebookBits ? new Codebook(groupBits, Weights) : null;
    }

    /// <summary>The points in a group.</summary>
    public int Size { get; }

    /// <summary>The tones in each of a group's runs.</summary>
    public int Adjacent { get; }

    public int Count { get; }

    /// <summary>The tones in use, which is also the number of points.</summary>
    public int Tones => Count * Size;

    public int Tone(int group, int element)
    {
        int run = element / Adjacent * Count + group;
        return run * Adjacent + element % Adjacent;
    }

    /// <summary>Precodes the points from <paramref name="firstPoint"/> on. Soft bits give the decisions.</summary>
    public void Encode(SoftGrid bits, int firstPoint, ComplexRow tones)
    {
        Complex[] table = Constellation.Points(_modulation);
        Span<Complex> points = stackalloc Complex[Size];
        tones.Clear(RowGrid.RowLength);
        for (int group = 0; group < Count; group++)
        {
            for (int i = 0; i < Size; i++)
                points[i] = table[Constellation.Label(bits, firstPoint + group * Size + i)];
            for (int element = 0; element < Size; element++)
            {
                Complex sum = 0;
                for (int i = 0; i < Size; i++)
                    sum += _precoder[element * Size + i] * points[i];
                tones.Set(Tone(group, element), sum);
            }
        }
    }

    /// <summary>
    /// Writes the soft bits of those points from y = G·Θ·s + noise, where G is in the payload's first row of gains.
    /// </summary>
    public void Decode(ReceivedPayload payload, int band, bool channelChanged, ComplexRow matched, int firstPoint)
    {
        if (_codebook is null)
            SearchSpheres(payload, band, channelChanged, matched, firstPoint);
        else
            SearchAll(_codebook, payload.Bits, matched, payload.Gains[0].Real, firstPoint);
    }

    // A codeword v scores Σ Re(y·v*) − g·|v|²/2.
    private IEnumerable<double> Weights(int label)
    {
        Complex[] points = Constellation.Points(_modulation);
        int bitsPerPoint = _modulation.BitsPerTone();
        Complex Point(int i) => points[(label >> (i * bitsPerPoint)) & (points.Length - 1)];
        return _precoder.Chunk(Size)
            .Select(row => row.Select((theta, i) => theta * Point(i)).Aggregate(Complex.Add))
            .SelectMany(v => new[] { v.Real, v.Imaginary, -v.Power() / 2 });
    }

    private void SearchAll(Codebook codebook, SoftGrid bits, ComplexRow matched, RealRow gains, int firstPoint)
    {
        int lanes = Codebook.Lanes;
        Span<float> features = stackalloc float[FeaturesPerTone * Size * lanes];
        Span<float> soft = stackalloc float[Size * bits.Planes * lanes];
        features.Clear();
        for (int first = 0; first < Count; first += lanes)
        {
            for (int element = 0; element < Size; element++)
            {
                // Each lane takes one group.
                int tone = Tone(first, element);
                int start = FeaturesPerTone * element * lanes;
                int end = start + Math.Min(lanes, Count - first);
                for (int at = start; at < end; at++, tone += Adjacent)
                {
                    features[at] = Unsafe.Add(ref matched.Re, tone);
                    features[at + lanes] = Unsafe.Add(ref matched.Im, tone);
                    features[at + 2 * lanes] = gains.At(tone);
                }
            }

            codebook.Demap(features, soft);
            Codebook.Store(soft, Count - first, bits, firstPoint + first * Size);
        }
    }

    // R = Θᴴ·G·Θ and z = Θᴴ·y.
    private void SearchSpheres(ReceivedPayload payload, int band, bool channelChanged, ComplexRow matched, int firstPoint)
    {
        Workspace work = payload.Workspace<Workspace>();
        work.Fit(this);
        Span<Complex> z = stackalloc Complex[Size];
        for (int group = 0; group < Count; group++)
        {
            Span<Complex> factor = work.Factors.AsSpan((band * Count + group) * Size * Size, Size * Size);
            if (channelChanged)
                Factor(payload.Gains[0].Real, group, payload.NoisePower, factor);
            z.Clear();
            for (int element = 0; element < Size; element++)
            {
                Complex y = matched.Get(Tone(group, element));
                for (int i = 0; i < Size; i++)
                    z[i] += y * Complex.Conjugate(_precoder[element * Size + i]);
            }

            SphereDecoder search = work.Search!;
            search.NodeLimit = payload.Nodes.Grant(SphereDecoder.MaxNodes);
            search.Decode(factor, payload.NoisePower, z, payload.Bits, firstPoint + group * Size);
            payload.Nodes.Spend(search.Nodes);
        }
    }

    private void Factor(RealRow gains, int group, double noise, Span<Complex> factor)
    {
        factor.Clear();
        for (int element = 0; element < Size; element++)
        {
            ReadOnlySpan<Complex> row = _precoder.AsSpan(element * Size, Size);
            for (int i = 0; i < Size; i++)
            {
                Complex weight = Complex.Conjugate(row[i]) * gains.At(Tone(group, element));
                for (int j = i; j < Size; j++)
                    factor[i * Size + j] += weight * row[j];
            }
        }

        SphereDecoder.Factor(factor, Size, noise);
    }

    private sealed class Workspace
    {
        public SphereDecoder? Search { get; private set; }

        /// <summary>A triangular factor for each band and group.</summary>
        public Complex[] Factors { get; private set; } = [];

        public void Fit(PrecodedGroups groups)
        {
            if (Search?.Size != groups.Size || Search.Modulation != groups._modulation)
            {
                Search = new SphereDecoder(groups.Size, groups._modulation);
                Factors = new Complex[Numerology.Bands * groups.Tones * groups.Size];
            }
        }
    }
}
