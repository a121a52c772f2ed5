using Uwb.Sdr.Phy.Format;
using Uwb.Sdr.Phy.Mapping;
using Uwb.Sdr.Phy.Vectors;

namespace Uwb.Sdr.Phy.SpaceTime.Fdiff;

/// <summary>
/// Differential from each group of tones to the next, so the channel need not last from one symbol to another. A group is
/// G adjacent tones for each of M antennas, in each of K successive symbols, and is the group below it times a codeword
/// of a <see cref="CyclicCode"/>. The lowest group is a known reference. Tones left over stay silent, and the others
/// share their power. When interleaved, a group's tones are spread over the band instead, and each lies next to its place
/// in the group below.
/// <para>
/// The encoder is Sₚ = Vₚ·Sₚ₋₁, the frequency-differential paper, eq. (10). The decoder takes the tones and the channel's
/// mean delay, and gives max-log LLRs under ‖yₚ − V·yₚ₋₁‖², its eq. (26). Removing the delay's phase slope first is our
/// own step.
/// </para>
/// </summary>
internal sealed class FrequencyDifferentialCode : SpaceTimeCode
{
    private const int MaxK = 12;

    // The tones of a group in one symbol, and the groups that carry data.
    private readonly int _width;
    private readonly int _groups;
    private readonly CyclicCode _code;

    private FrequencyDifferentialCode(Modulation modulation, SchemeParameters parameters, CyclicCode code)
        : base(modulation, parameters.Antennas, parameters.K, DataGroups(parameters) * code.Length)
    {
        Parameters = parameters;
        _code = code;
        _width = parameters.G * parameters.Antennas;
        _groups = DataGroups(parameters);
    }

    public override SchemeParameters Parameters { get; }

    /// <summary>Successive slots hop, which is where the code's diversity over K comes from.</summary>
    public override bool BlocksStayInBand => false;

    protected override int JointBits => _code.Length * Modulation.BitsPerTone();

    public static FrequencyDifferentialCode Create(Modulation modulation, SchemeParameters asked)
    {
        int antennas = asked.Antennas == 0 ? 1 : asked.Antennas;
        int g = asked.G == 0 ? 1 : asked.G;
        int defaultK = antennas * g == 1 || asked.Repetition ? 2 : 1;
        int k = asked.K == 0 ? defaultK : asked.K;
        if (antennas is < 1 or > Numerology.MaxAntennas || g is < 1 or > CyclicCode.MaxBits || k is < 1 or > MaxK)
        {
            throw new ArgumentException(
                "The frequency-differential code takes 1 to 4 transmit antennas, "
                + $"G from 1 to {CyclicCode.MaxBits} and K from 1 to {MaxK}.");
        }

        if (modulation is Modulation.Qam16 or Modulation.Dcm)
        {
            throw new ArgumentException(
                $"{ModeNames.Of(modulation)} cannot work under this differential code, whose tones must all have the same power; "
                + "use bpsk, qpsk or 8psk.");
        }

        int length = antennas * g * (asked.Repetition ? 1 : k);
        int bits = length * modulation.BitsPerTone();
        if (bits > CyclicCode.MaxBits)
        {
            throw new ArgumentException(
                $"A codeword of {length} tones with {ModeNames.Of(modulation)} has {bits} bits, and the limit is {CyclicCode.MaxBits}; "
                + "use fewer antennas, a smaller G or K, bpsk, or repetition.");
        }

        var parameters = new SchemeParameters
        {
            Antennas = antennas,
            G = g,
            K = k,
            Repetition = asked.Repetition,
            Interleaved = asked.Interleaved,
        };
        return new FrequencyDifferentialCode(modulation, parameters, CyclicCode.For(bits, length));
    }

    public override void Encode(Payload payload)
    {
        double boost = Math.Sqrt((double)Numerology.DataTones / ((_groups + 1) * _width));
        Span<int> sums = stackalloc int[_groups + 1];
        for (int block = 0; block < payload.Layout.Blocks; block++)
        {
            // A product of codewords is the codeword of the sum of their numbers, so nothing drifts.
            sums[0] = 0;
            for (int group = 0; group < _groups; group++)
                sums[group + 1] = (sums[group] + Codeword(payload.Bits, block, group)) % _code.Size;

            ReadOnlySpan<int> slots = payload.Layout.SlotsOf(block);
            for (int symbol = 0; symbol < slots.Length; symbol++)
            {
                for (int antenna = 0; antenna < Antennas; antenna++)
                    payload.Tones[slots[symbol], antenna].Clear(Numerology.DataTones);
                for (int place = 0; place < _width; place++)
                {
                    Complex start = KnownSymbols.Row(slots[symbol]).Get(place) * boost;
                    ComplexRow output = payload.Tones[slots[symbol], place / Parameters.G];
                    for (int group = 0; group <= _groups; group++)
                        output.Set(Tone(group, place), start * _code.Element(sums[group], Element(symbol, place)));
                }
            }
        }
    }

    public override void Decode(ReceivedPayload payload)
    {
        // Row e, lane p: the product of element e with the group below, for data group p; and the power of the group below.
        RowGrid products = payload.Scratch;
        products.Reshape(_code.Length, 2);
        Buffers buffers = payload.Workspace<Buffers>();
        FindSlopes(payload, buffers.Slopes);
        Span<float> soft = stackalloc float[_code.Bits * Codebook.Lanes];
        for (int block = 0; block < payload.Layout.Blocks; block++)
        {
            Correlate(payload, block, buffers, products);
            for (int first = 0; first < _groups; first += Codebook.Lanes)
            {
                _code.Demap(products, first, soft);
                Codebook.Store(soft, _groups - first, payload.Bits, FirstPoint(block, first));
            }

            if (payload.Evm.Measures(block))
                MeasureEvm(payload, block, products);
        }
    }

    // Each group less the one below it times the codeword, which holds the noise of both. Tones without a group above are given
    // the residual of the group below; silent tones are their own.
    public override void FindResiduals(ReceivedPayload payload, RowGrid residuals)
    {
        Buffers buffers = payload.Workspace<Buffers>();
        FindSlopes(payload, buffers.Slopes);
        Span<int> codewords = stackalloc int[_groups];
        for (int block = 0; block < payload.Layout.Blocks; block++)
        {
            for (int group = 0; group < _groups; group++)
                codewords[group] = Codeword(payload.Bits, block, group);
            ReadOnlySpan<int> slots = payload.Layout.SlotsOf(block);
            for (int symbol = 0; symbol < slots.Length; symbol++)
            {
                RemoveSlopes(payload, slots[symbol], buffers);
                payload.Tones.CopyRow(slots[symbol], residuals, slots[symbol]);
                for (int antenna = 0; antenna < payload.Antennas; antenna++)
                {
                    ComplexRow slope = buffers.Slopes[payload.Layout.Waveform.Band(slots[symbol]), antenna];
                    FindResiduals(buffers.Flattened[0, antenna], slope, symbol, codewords, residuals[slots[symbol], antenna]);
                }
            }
        }
    }

    // The lowest group is the reference.
    private static int DataGroups(SchemeParameters parameters) => Numerology.DataTones / (parameters.G * parameters.Antennas) - 1;

    private void MeasureEvm(ReceivedPayload payload, int block, RowGrid products)
    {
        for (int group = 0; group < _groups; group++)
        {
            int codeword = Codeword(payload.Bits, block, group);
            for (int element = 0; element < _code.Length; element++)
            {
                double gain = products[element, 1].Get(group).Real;
                payload.Evm.Add(products[element, 0].Get(group), gain, _code.Element(codeword, element));
            }
        }
    }

    private void FindResiduals(ComplexRow flattened, ComplexRow slope, int symbol, ReadOnlySpan<int> codewords, ComplexRow residuals)
    {
        for (int place = 0; place < _width; place++)
        {
            for (int group = 0; group <= _groups; group++)
            {
                int below = Math.Min(group, _groups - 1);
                Complex expected = flattened.Get(Tone(below, place)) * _code.Element(codewords[below], Element(symbol, place));
                Complex residual = (flattened.Get(Tone(below + 1, place)) - expected) * Math.Sqrt(0.5);
                residuals.Set(Tone(group, place), residual * Complex.Conjugate(slope.Get(Tone(group, place))));
            }
        }
    }

    private static void RemoveSlopes(ReceivedPayload payload, int slot, Buffers buffers)
    {
        buffers.Flattened.Reshape(1, payload.Antennas);
        int band = payload.Layout.Waveform.Band(slot);
        for (int antenna = 0; antenna < payload.Antennas; antenna++)
            TimesSlope(payload.Tones[slot, antenna], buffers.Slopes[band, antenna], buffers.Flattened[0, antenna]);
    }

    // The tones as the group above is matched against them.
    private static RowGrid Weigh(ReceivedPayload payload, int slot, Buffers buffers)
    {
        if (payload.Noise is not { } noise)
            return buffers.Flattened;

        RowGrid weighted = buffers.Weighted;
        weighted.Reshape(1, payload.Antennas);
        noise.Select([slot]);
        noise.Weigh(payload.Tones, slot, weighted, 0);
        int band = payload.Layout.Waveform.Band(slot);
        for (int antenna = 0; antenna < payload.Antennas; antenna++)
            TimesSlope(weighted[0, antenna], buffers.Slopes[band, antenna], weighted[0, antenna]);
        return weighted;
    }

    private static void TimesSlope(ComplexRow tones, ComplexRow slope, ComplexRow flattened)
    {
        for (int i = 0; i < RowGrid.RowLength; i += ComplexVector.Count)
            flattened[i] = tones[i] * slope[i];
    }

    private int Tone(int group, int place) => Parameters.Interleaved ? place * (_groups + 1) + group : group * _width + place;

    private int Element(int symbol, int place) => Parameters.Repetition ? place : symbol * _width + place;

    private int FirstPoint(int block, int group) => block * PointsPerBlock + group * _code.Length;

    private int Codeword(SoftGrid bits, int block, int group)
    {
        int label = 0;
        for (int point = 0; point < _code.Length; point++)
            label |= Constellation.Label(bits, FirstPoint(block, group) + point) << (point * bits.Planes);
        return CyclicCode.Codeword(label);
    }

    // Delay is a phase slope across tones, which would pass for data. This gives its inverse, by band and receive antenna.
    private void FindSlopes(ReceivedPayload payload, RowGrid slopes)
    {
        slopes.Reshape(Numerology.Bands, payload.Antennas);
        Span<double> powers = stackalloc double[Antennas];
        for (int band = 0; band < Numerology.Bands; band++)
        {
            if (!payload.Layout.Waveform.Visits(band))
                continue;

            for (int antenna = 0; antenna < payload.Antennas; antenna++)
            {
                powers.Fill(1e-20);
                if (Antennas > 1)
                    AddTransmitPowers(payload, band, antenna, powers);
                ToneMap.FillDelay(-payload.Channel.MeanDelay(band, antenna, powers), 1, slopes[band, antenna]);
            }
        }
    }

    // How strongly a receive antenna hears each transmit antenna, from the tones that each has to itself in the first slots.
    private void AddTransmitPowers(ReceivedPayload payload, int band, int antenna, Span<double> powers)
    {
        const int MeasuredSlots = 24;
        FrameLayout layout = payload.Layout;
        int endSlot = Math.Min(layout.Slots, layout.PayloadStart + MeasuredSlots);
        for (int slot = layout.PayloadStart; slot < endSlot; slot++)
        {
            if (layout.Waveform.Band(slot) != band)
                continue;

            ComplexRow tones = payload.Tones[slot, antenna];
            for (int group = 0; group <= _groups; group++)
            {
                for (int place = 0; place < _width; place++)
                    powers[place / Parameters.G] += tones.Get(Tone(group, place)).Power();
            }
        }
    }

    // Sums yₚ·yₚ₋₁* and |yₚ₋₁|² over the receive antennas, and over the symbols that repeat an element.
    private void Correlate(ReceivedPayload payload, int block, Buffers buffers, RowGrid products)
    {
        products.Clear();
        ComplexRow product = payload.Matched[0];
        RealRow power = payload.Gains[0].Real;
        ReadOnlySpan<int> slots = payload.Layout.SlotsOf(block);
        for (int symbol = 0; symbol < slots.Length; symbol++)
        {
            RemoveSlopes(payload, slots[symbol], buffers);
            RowGrid weighted = Weigh(payload, slots[symbol], buffers);
            for (int antenna = 0; antenna < payload.Antennas; antenna++)
            {
                ComplexRow flattened = buffers.Flattened[0, antenna];
                ComplexRow below = weighted[0, antenna];
                int step = Tone(1, 0);
                for (int i = 0; i <= Tone(_groups - 1, _width - 1); i += ComplexVector.Count)
                {
                    product[i] = flattened[i + step].TimesConjugate(below[i]) + (antenna == 0 ? default : product[i]);
                    power[i] = flattened[i].Dot(below[i]) + (antenna == 0 ? default : power[i]);
                }
            }

            for (int place = 0; place < _width; place++)
            {
                ComplexRow sum = products[Element(symbol, place), 0];
                RealRow gain = products[Element(symbol, place), 1].Real;
                for (int group = 0; group < _groups; group++)
                {
                    sum.Set(group, sum.Get(group) + product.Get(Tone(group, place)));
                    gain.At(group) += power.At(Tone(group, place));
                }
            }
        }
    }

    private sealed class Buffers
    {
        /// <summary>By band and antenna.</summary>
        public RowGrid Slopes { get; } = new();

        /// <summary>One slot without its slopes, by antenna.</summary>
        public RowGrid Flattened { get; } = new();

        public RowGrid Weighted { get; } = new();
    }
}
