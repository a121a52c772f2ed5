using Uwb.Sdr.Phy.Format;
using Uwb.Sdr.Phy.SpaceTime;
using Uwb.Sdr.Phy.SpaceTime.Sfbc;
using Uwb.Sdr.Phy.Vectors;

namespace Uwb.Sdr.Tests;

/// <summary>Each decoder's soft bits against a search over every block that could have been sent, on noisy input.</summary>
[Trait("Category", "Kernel")]
public class MaximumLikelihoodTests
{
    private const double Noise = 0.4;

    public static TheoryData<Scheme, Modulation, int> BlockCodes
    {
        get
        {
            var cases = new TheoryData<Scheme, Modulation, int>();
            foreach (Scheme scheme in Enum.GetValues<Scheme>().Except([Scheme.Sfbc, Scheme.Fdiff]))
            {
                foreach (Modulation modulation in Enum.GetValues<Modulation>().Where(m => Record.Exception(() => new LinkMode(scheme, m, CodeRate.None)) is null))
                {
                    cases.Add(scheme, modulation, 1);
                    cases.Add(scheme, modulation, 2);
                }
            }

            return cases;
        }
    }

    [Theory]
    [MemberData(nameof(BlockCodes))]
    public void Block_codes(Scheme scheme, Modulation modulation, int antennas)
    {
        var link = new ToneLink(new LinkMode(scheme, modulation, CodeRate.None), 1, antennas, Noise, tfc: 1);
        link.DrawRayleigh();
        link.Run();
        SpaceTimeCode code = link.Sent.Code;
        int block = link.Layout.Blocks - 1, symbols = code.PointsPerBlock / 100, bits = PlainConstellation.Bits(modulation);
        int[] slots = link.Layout.SlotsOf(block).ToArray();
        int[] earlier = code.IsCoherent ? null : link.Layout.SlotsOf(link.Layout.Previous(block).Value).ToArray();
        Complex[][] table = [.. Enumerable.Range(0, 1 << bits).Select(label => PlainConstellation.Points(modulation, label))];
        bool multiplexed = modulation == Modulation.Dcm && !code.IsCoherent;

        // ‖Y − S·H‖², where a differential code has the block before in place of H.
        double Distance(Complex[] s, int tone)
        {
            Complex[][] matrix = Matrix(scheme, modulation, s, ToneMap.Tones[tone]);
            double sum = 0;
            for (int i = 0; i < slots.Length * antennas; i++)
            {
                (int row, int receive) = Math.DivRem(i, antennas);
                Complex error = link.Received.Tones[slots[row], receive].Get(tone);
                for (int m = 0; m < code.Antennas; m++)
                    error -= matrix[row][m] * (code.IsCoherent ? link.Gain(slots[row], m, receive, tone) : link.Received.Tones[earlier[m], receive].Get(tone));
                sum += error.Power();
            }

            return sum;
        }

        foreach (int tone in symbols * bits > 12 ? [49] : new[] { 0, 23, 49 })
        {
            double[] scores = [.. Enumerable.Range(0, 1 << symbols * bits).Select(all =>
            {
                Complex[][] points = [.. Enumerable.Range(0, symbols).Select(i => table[all >> i * bits & (1 << bits) - 1])];
                return -0.5 * Enumerable.Range(0, points[0].Length).Sum(half => Distance(multiplexed ? points[half] : [.. points.Select(p => p[half])], tone + 50 * half));
            })];
            for (int bit = 0; bit < symbols * bits; bit++)
                Near.Equal(PlainConstellation.MaxLog(scores, bit), PlainConstellation.Bit(link.Received.Bits, modulation, link.Layout.DataBlock(block) * symbols + bit / bits, tone, bit % bits), 1e-4);
        }
    }

    [Theory]
    [InlineData(2, 1, Precoder.Unitary, Modulation.Qam16)]
    [InlineData(2, 2, Precoder.Unitary, Modulation.Qpsk)]
    [InlineData(2, 2, Precoder.Cyclotomic, Modulation.Psk8)]
    [InlineData(2, 3, Precoder.Cyclotomic, Modulation.Qpsk)]
    [InlineData(2, 3, Precoder.General, Modulation.Bpsk)]
    [InlineData(4, 1, Precoder.General, Modulation.Qpsk)]
    [InlineData(4, 2, Precoder.Unitary, Modulation.Bpsk)]
    [InlineData(4, 1, Precoder.General, Modulation.Psk8)]
    [InlineData(4, 3, Precoder.Cyclotomic, Modulation.Bpsk)]
    [InlineData(2, 2, Precoder.Unitary, Modulation.Qam16)]
    public void The_space_frequency_decoders(int transmitters, int k, Precoder precoder, Modulation modulation)
    {
        var mode = new LinkMode(Scheme.Sfbc, modulation, CodeRate.None, new() { Antennas = transmitters, K = k, Precoder = precoder });
        int size = transmitters * k, groups = 100 / size, bits = modulation.BitsPerTone();
        Complex[] theta = VandermondePrecoder.Build(precoder, size);
        Complex[][] codewords = [.. Enumerable.Range(0, 1 << size * bits).Select(all => Enumerable.Range(0, size).Select(e => Math.Sqrt(100.0 / (groups * size))
            * Enumerable.Range(0, size).Aggregate(Complex.Zero, (sum, i) => sum + theta[e * size + i] * PlainConstellation.Points(modulation, all >> i * bits & (1 << bits) - 1)[0])).ToArray())];
        foreach (int antennas in new[] { 1, 2 })
        {
            var link = new ToneLink(mode, 1, antennas, Noise);
            link.DrawRayleigh();
            link.Run();
            int slot = link.Layout.PayloadStart;
            for (int group = 0; group < groups; group += codewords.Length > 5000 ? 12 : 1)
            {
                double[] scores = [.. codewords.Select(codeword => -0.5 * Enumerable.Range(0, size * antennas).Sum(i =>
                {
                    (int e, int receive) = Math.DivRem(i, antennas);
                    int tone = e / transmitters * groups * transmitters + group * transmitters + e % transmitters;
                    return (link.Received.Tones[slot, receive].Get(tone) - link.Gain(slot, e % transmitters, receive, tone) * codeword[e]).Power();
                }))];
                for (int bit = 0; bit < size * bits; bit++)
                    Near.Equal(PlainConstellation.MaxLog(scores, bit), link.Received.Bits.Bit(group * size + bit / bits, bit % bits), 1e-4);
            }
        }
    }

    [Theory]
    [InlineData(1, 1, 1, false, Modulation.Psk8, new[] { 1 })]
    [InlineData(1, 1, 2, false, Modulation.Qpsk, new[] { 1, 7 })]
    [InlineData(1, 2, 2, false, Modulation.Bpsk, new[] { 1, 3, 5, 7 })]
    [InlineData(3, 1, 1, false, Modulation.Qpsk, new[] { 1, 11, 27 })]
    [InlineData(4, 1, 1, false, Modulation.Qpsk, new[] { 1, 25, 97, 107 })]
    [InlineData(2, 1, 3, true, Modulation.Bpsk, new[] { 1, 1 })]
    public void The_frequency_differential_decoder(int transmitters, int g, int k, bool repetition, Modulation modulation, int[] u)
    {
        var mode = new LinkMode(Scheme.Fdiff, modulation, CodeRate.None, new() { Antennas = transmitters, G = g, K = k, Repetition = repetition });
        int width = transmitters * g, planes = modulation.BitsPerTone(), size = 1 << u.Length * planes;
        foreach (int antennas in new[] { 1, 2 })
        {
            var link = new ToneLink(mode, 1, antennas, Noise, tfc: 1);
            link.DrawRayleigh();
            link.Run();
            for (int group = 1; group < 100 / width; group++)
            {
                double[] scores = new double[size];
                for (int l = 0; l < size; l++)
                {
                    scores[l ^ l >> 1] = -0.5 * Enumerable.Range(0, k * width * antennas).Sum(i =>
                    {
                        (int e, int receive) = Math.DivRem(i, antennas);
                        ComplexRow y = link.Received.Tones[link.Layout.PayloadStart + e / width, receive];
                        return (y.Get(group * width + e % width) - Complex.FromPolarCoordinates(1, Math.Tau * u[e % u.Length] * l / size) * y.Get((group - 1) * width + e % width)).Power();
                    });
                }

                for (int bit = 0; 1 << bit < size; bit++)
                    Near.Equal(PlainConstellation.MaxLog(scores, bit), link.Received.Bits.Bit((group - 1) * u.Length + bit / planes, bit % planes), 1e-4);
            }
        }
    }

    // The matrices as the papers print them.
    private static Complex[][] Matrix(Scheme scheme, Modulation modulation, Complex[] s, double tone)
    {
        static Complex C(Complex z) => Complex.Conjugate(z);
        if (scheme == Scheme.Rqostfc4)
        {
            var turn = Complex.FromPolarCoordinates(1, Math.PI / (modulation == Modulation.Bpsk ? 2 : modulation == Modulation.Psk8 ? 8 : 4));
            s = [s[0], s[1], s[2] * turn, s[3] * turn];
        }

        (Complex[][] matrix, double power) = scheme switch
        {
            Scheme.Siso or Scheme.Dsiso => ((Complex[][])[[s[0]]], 1),
            Scheme.Cdd => ([[s[0], s[0] * Math.Cos(Math.PI * tone)]], 2),
            Scheme.Blast => ([[s[0], s[1]]], 2),
            Scheme.Stfc or Scheme.Dstfc => ([[s[0], s[1]], [-C(s[1]), C(s[0])]], 2),
            Scheme.Ostfc4 or Scheme.Dostfc4 => ([[s[0], s[1], s[2], 0], [-C(s[1]), C(s[0]), 0, s[2]], [-C(s[2]), 0, C(s[0]), -s[1]], [0, -C(s[2]), C(s[1]), s[0]]], 3),
            _ => ([[s[0], s[1], s[2], s[3]], [-C(s[1]), C(s[0]), -C(s[3]), C(s[2])], [-C(s[2]), -C(s[3]), C(s[0]), C(s[1])], [s[3], -s[2], -s[1], s[0]]], 4),
        };
        return [.. matrix.Select(row => row.Select(entry => entry / Math.Sqrt(power)).ToArray())];
    }
}
