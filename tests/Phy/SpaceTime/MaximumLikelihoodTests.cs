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
                bool IsAllowed(Modulation modulation) => Record.Exception(() => new LinkMode(scheme, modulation, CodeRate.None)) is null;
                foreach (Modulation modulation in Enum.GetValues<Modulation>().Where(IsAllowed))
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
        int block = link.Layout.Blocks - 1;
        int symbols = code.PointsPerBlock / 100;
        int bits = PlainConstellation.Bits(modulation);
        int[] slots = link.Layout.SlotsOf(block).ToArray();
        int[] earlier = code.IsCoherent ? null : link.Layout.SlotsOf(link.Layout.Previous(block).Value).ToArray();
        Complex[][] table = [.. Enumerable.Range(0, 1 << bits).Select(label => PlainConstellation.Points(modulation, label))];
        bool multiplexed = modulation == Modulation.Dcm && !code.IsCoherent;

        // A differential code has the block before in place of the channel.
        Complex Channel(int row, int transmit, int receive, int tone) => code.IsCoherent
            ? link.Gain(slots[row], transmit, receive, tone)
            : link.Received.Tones[earlier[transmit], receive].Get(tone);

        // ‖Y − S·H‖²
        double Distance(Complex[] s, int tone)
        {
            Complex[][] matrix = Matrix(scheme, modulation, s, ToneMap.Tones[tone]);
            double sum = 0;
            for (int row = 0; row < slots.Length; row++)
            {
                for (int receive = 0; receive < antennas; receive++)
                {
                    Complex error = link.Received.Tones[slots[row], receive].Get(tone);
                    for (int transmit = 0; transmit < code.Antennas; transmit++)
                        error -= matrix[row][transmit] * Channel(row, transmit, receive, tone);
                    sum += error.Power();
                }
            }

            return sum;
        }

        // A DCM label covers a tone in each half of the band.
        double Score(int candidate, int tone)
        {
            Complex[][] points = [.. Enumerable.Range(0, symbols).Select(symbol => table[Label(candidate, symbol, bits)])];
            double distance = 0;
            for (int half = 0; half < points[0].Length; half++)
            {
                Complex[] onTone = multiplexed ? points[half] : [.. points.Select(point => point[half])];
                distance += Distance(onTone, tone + 50 * half);
            }

            return -0.5 * distance;
        }

        int[] checkedTones = symbols * bits > 12 ? [49] : [0, 23, 49];
        int firstSymbol = link.Layout.DataBlock(block) * symbols;
        foreach (int tone in checkedTones)
        {
            double[] scores = [.. Enumerable.Range(0, 1 << symbols * bits).Select(candidate => Score(candidate, tone))];
            for (int symbol = 0; symbol < symbols; symbol++)
            {
                for (int bit = 0; bit < bits; bit++)
                {
                    float llr = PlainConstellation.Bit(link.Received.Bits, modulation, firstSymbol + symbol, tone, bit);
                    Near.Equal(PlainConstellation.MaxLog(scores, symbol * bits + bit), llr, 1e-4);
                }
            }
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
        int size = transmitters * k;
        int groups = 100 / size;
        int bits = modulation.BitsPerTone();
        Complex[] theta = VandermondePrecoder.Build(precoder, size);
        double scale = Math.Sqrt(100.0 / (groups * size));
        Complex[] Precoded(int candidate)
        {
            var codeword = new Complex[size];
            for (int column = 0; column < size; column++)
            {
                Complex point = PlainConstellation.Points(modulation, Label(candidate, column, bits))[0];
                for (int row = 0; row < size; row++)
                    codeword[row] += scale * theta[row * size + column] * point;
            }

            return codeword;
        }

        Complex[][] codewords = [.. Enumerable.Range(0, 1 << size * bits).Select(Precoded)];
        int groupStep = codewords.Length > 5000 ? 12 : 1;
        foreach (int antennas in new[] { 1, 2 })
        {
            var link = new ToneLink(mode, 1, antennas, Noise);
            link.DrawRayleigh();
            link.Run();
            int slot = link.Layout.PayloadStart;
            double Distance(Complex[] codeword, int group)
            {
                double sum = 0;
                for (int part = 0; part < k; part++)
                {
                    for (int transmit = 0; transmit < transmitters; transmit++)
                    {
                        int tone = (part * groups + group) * transmitters + transmit;
                        Complex sent = codeword[part * transmitters + transmit];
                        for (int receive = 0; receive < antennas; receive++)
                        {
                            Complex received = link.Received.Tones[slot, receive].Get(tone);
                            sum += (received - link.Gain(slot, transmit, receive, tone) * sent).Power();
                        }
                    }
                }

                return sum;
            }

            for (int group = 0; group < groups; group += groupStep)
            {
                double[] scores = [.. codewords.Select(codeword => -0.5 * Distance(codeword, group))];
                AssertLlrs(scores, link, firstPoint: group * size, points: size, bits);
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
        var parameters = new SchemeParameters { Antennas = transmitters, G = g, K = k, Repetition = repetition };
        var mode = new LinkMode(Scheme.Fdiff, modulation, CodeRate.None, parameters);
        int width = transmitters * g;
        int planes = modulation.BitsPerTone();
        int size = 1 << u.Length * planes;
        foreach (int antennas in new[] { 1, 2 })
        {
            var link = new ToneLink(mode, 1, antennas, Noise, tfc: 1);
            link.DrawRayleigh();
            link.Run();
            // Codeword l turns each element of the group before by u·l/size of a cycle.
            double Distance(int l, int group)
            {
                double sum = 0;
                for (int symbol = 0; symbol < k; symbol++)
                {
                    for (int place = 0; place < width; place++)
                    {
                        int tone = group * width + place;
                        Complex turn = Signals.Phasor((double)u[(symbol * width + place) % u.Length] * l / size);
                        for (int receive = 0; receive < antennas; receive++)
                        {
                            ComplexRow y = link.Received.Tones[link.Layout.PayloadStart + symbol, receive];
                            sum += (y.Get(tone) - turn * y.Get(tone - width)).Power();
                        }
                    }
                }

                return sum;
            }

            for (int group = 1; group < 100 / width; group++)
            {
                double[] scores = new double[size];
                for (int l = 0; l < size; l++)
                {
                    int grayLabel = l ^ l >> 1;
                    scores[grayLabel] = -0.5 * Distance(l, group);
                }

                AssertLlrs(scores, link, firstPoint: (group - 1) * u.Length, points: u.Length, planes);
            }
        }
    }

    // A candidate is the labels of its points side by side, the first lowest.
    private static int Label(int candidate, int point, int bits) => (candidate >> point * bits) & ((1 << bits) - 1);

    private static void AssertLlrs(double[] scores, ToneLink link, int firstPoint, int points, int bits)
    {
        for (int point = 0; point < points; point++)
        {
            for (int bit = 0; bit < bits; bit++)
                Near.Equal(PlainConstellation.MaxLog(scores, point * bits + bit), link.Received.Bits.Bit(firstPoint + point, bit), 1e-4);
        }
    }

    // The matrices as the papers print them.
    private static Complex[][] Matrix(Scheme scheme, Modulation modulation, Complex[] s, double tone)
    {
        static Complex C(Complex z) => Complex.Conjugate(z);
        if (scheme == Scheme.Rqostfc4)
        {
            double angle = modulation switch
            {
                Modulation.Bpsk => Math.PI / 2,
                Modulation.Psk8 => Math.PI / 8,
                _ => Math.PI / 4,
            };
            var turn = Complex.FromPolarCoordinates(1, angle);
            s = [s[0], s[1], s[2] * turn, s[3] * turn];
        }

        (Complex[][] matrix, double power) = scheme switch
        {
            Scheme.Siso or Scheme.Dsiso => ((Complex[][])[[s[0]]], 1.0),
            Scheme.Cdd => ([[s[0], s[0] * Math.Cos(Math.PI * tone)]], 2),
            Scheme.Blast => ([[s[0], s[1]]], 2),
            Scheme.Stfc or Scheme.Dstfc => ([[s[0], s[1]], [-C(s[1]), C(s[0])]], 2),
            Scheme.Ostfc4 or Scheme.Dostfc4 => (
            [
                [s[0], s[1], s[2], 0],
                [-C(s[1]), C(s[0]), 0, s[2]],
                [-C(s[2]), 0, C(s[0]), -s[1]],
                [0, -C(s[2]), C(s[1]), s[0]],
            ], 3),
            _ => (
            [
                [s[0], s[1], s[2], s[3]],
                [-C(s[1]), C(s[0]), -C(s[3]), C(s[2])],
                [-C(s[2]), -C(s[3]), C(s[0]), C(s[1])],
                [s[3], -s[2], -s[1], s[0]],
            ], 4),
        };
        return [.. matrix.Select(row => row.Select(entry => entry / Math.Sqrt(power)).ToArray())];
    }
}
