using MathNet.Numerics.LinearAlgebra;
using Uwb.Sdr.Phy.Format;
using Uwb.Sdr.Phy.SpaceTime.Fdiff;
using Uwb.Sdr.Phy.SpaceTime.Sfbc;
using Uwb.Sdr.Phy.Vectors;

namespace Uwb.Sdr.Tests;

public class CodeDesignTests
{
    // The published diversity products of diagonal cyclic codes (Hochwald and Sweldens, "Differential unitary space-time modulation").
    [Theory]
    [InlineData(2, 2, 0.7071)]
    [InlineData(3, 3, 0.5134)]
    [InlineData(4, 4, 0.5453)]
    [InlineData(5, 5, 0.4095)]
    [InlineData(4, 2, 0.3827)]
    [InlineData(6, 3, 0.2765)]
    [InlineData(8, 4, 0.2208)]
    public void Cyclic_codes_have_the_best_known_diversity_products(int bits, int length, double product)
    {
        var code = CyclicCode.For(bits, length);
        double ProductDistance(int codeword) =>
            Enumerable.Range(0, length).Aggregate(1.0, (total, element) => total * (code.Element(codeword, element) - 1).Magnitude / 2);
        double least = Enumerable.Range(1, code.Size - 1).Min(ProductDistance);
        Near.Equal(product, Math.Pow(least, 1.0 / length), 1e-4);
    }

    // The least product distance over QPSK is Δ²/β² an element, with Δ² = 2 and the β² of the rate-one SFBC paper.
    // For the third family the paper's β² is this bound on it.
    [Theory]
    [InlineData(Precoder.Unitary, 2, 2.0)]
    [InlineData(Precoder.Unitary, 4, 4.0)]
    [InlineData(Precoder.Cyclotomic, 4, 4.0)]
    [InlineData(Precoder.Cyclotomic, 6, 6.0)]
    [InlineData(Precoder.General, 4, 5.28521)]
    [InlineData(Precoder.General, 6, 8.16580)]
    public void Precoders_have_unit_power_and_the_papers_coding_gain(Precoder family, int size, double betaSquared)
    {
        Matrix<Complex> theta = Matrix<Complex>.Build.DenseOfRowMajor(size, size, VandermondePrecoder.Build(family, size));
        Near.Equal(size, Math.Pow(theta.FrobeniusNorm(), 2), 1e-9);

        // Two QPSK points differ in one of nine ways, so a difference of vectors is a number in base 9, and the middle one is zero.
        // Those below it are the negatives of those above.
        int zero = (int)Math.Pow(9, size) / 2;
        double least = Enumerable.Range(zero + 1, zero).Min(number =>
        {
            IEnumerable<int> digits = Enumerable.Range(0, size).Select(place => number / (int)Math.Pow(9, place) % 9);
            Complex[] difference = [.. digits.Select(digit => new Complex(digit % 3 - 1, digit / 3 - 1) * Math.Sqrt(2))];
            return (theta * CreateVector.Dense(difference)).Aggregate(1.0, (product, z) => product * z.Power());
        });
        Near.Relative(2 / betaSquared, Math.Pow(least, 1.0 / size), 1e-4);
    }

    [Theory]
    [InlineData(Scheme.Qostfc4, Modulation.Qpsk, 2)]
    [InlineData(Scheme.Rqostfc4, Modulation.Bpsk, 4)]
    [InlineData(Scheme.Rqostfc4, Modulation.Qpsk, 4)]
    [InlineData(Scheme.Rqostfc4, Modulation.Psk8, 4)]
    [InlineData(Scheme.Ostfc4, Modulation.Qpsk, 4)]
    public void Rotation_gives_the_quasi_orthogonal_code_full_diversity(Scheme scheme, Modulation modulation, int rank)
    {
        // Tones 0 to 63 take every pair of labels for the first and last points, with the others the same.
        var link = new ToneLink(new LinkMode(scheme, modulation, CodeRate.None), 1, 1, 1);
        int bits = modulation.BitsPerTone();
        int lastPoint = link.Sent.Code.PointsPerBlock - 100;
        int labelPairs = 1 << 2 * bits;
        for (int tone = 0; tone < labelPairs; tone++)
        {
            for (int bit = 0; bit < bits; bit++)
            {
                link.Sent.Bits.Bit(tone, bit) = 2 * (tone >> bit & 1) - 1;
                link.Sent.Bits.Bit(lastPoint + tone, bit) = 2 * (tone >> (bits + bit) & 1) - 1;
            }
        }

        link.Sent.Code.Encode(link.Sent);
        Matrix<Complex>[] sent = [.. Enumerable.Range(0, labelPairs).Select(tone => SentBlock(link, link.Layout.PayloadStart, tone))];

        // The rank criterion: the diversity is the least rank of a difference of two codewords.
        IEnumerable<Matrix<Complex>> differences = sent.SelectMany((a, i) => sent.Take(i).Select(b => a - b));
        Assert.Equal(rank, differences.Min(difference => difference.Svd(false).S.Count(value => value.Real > 1e-3)));
    }

    [Fact]
    public void The_sphere_decoder_stops_at_its_budget_and_still_decodes_the_largest_code()
    {
        var link = new ToneLink(new LinkMode(Scheme.Sfbc, Modulation.Qpsk, CodeRate.None, new() { K = 50 }), 1, 2, 0.02);
        link.DrawRayleigh();
        Assert.InRange(link.Run(), 0, 0.002);

        var random = new Random(1);
        Complex[] gram = [.. Enumerable.Range(0, 1600).Select(i => i % 41 == 0 ? Complex.One : 0)];
        SphereDecoder.Factor(gram, 40, 1);
        var search = new SphereDecoder(40, Modulation.Qpsk);
        search.Decode(gram, 1, [.. Enumerable.Range(0, 40).Select(_ => random.Gaussian())], link.Received.Bits, 0);
        Assert.Equal(SphereDecoder.MaxNodes, search.Nodes);
    }

    [Fact]
    public void A_long_differential_chain_stays_unitary()
    {
        var link = new ToneLink(new LinkMode(Scheme.Dostfc4, Modulation.Psk8, CodeRate.OneThird), 4095, 1, 1) { Gain = (_, _, _, _) => 1 };
        link.Run();
        Matrix<Complex> last = SentBlock(link, link.Layout.Slots - 4, tone: 7);
        Near.Equal(0, (last * last.ConjugateTranspose() - Matrix<Complex>.Build.DenseIdentity(4)).FrobeniusNorm(), 2e-5);
    }

    private static Matrix<Complex> SentBlock(ToneLink link, int firstSlot, int tone) =>
        Matrix<Complex>.Build.Dense(4, 4, (row, antenna) => link.Sent.Tones[firstSlot + row, antenna].Get(tone));
}
