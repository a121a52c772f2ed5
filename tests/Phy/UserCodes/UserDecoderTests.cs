using Uwb.Sdr.Phy.Estimation;
using Uwb.Sdr.Phy.SpaceTime;
using Uwb.Sdr.Phy.Vectors;

namespace Uwb.Sdr.Tests;

/// <summary>The decoders that are derived from a matrix, against a search of every codeword and against the built-in schemes.</summary>
[Trait("Category", "Kernel")]
public class UserDecoderTests
{
    private const double Noise = 0.1;

    // In turn: a closed form, whole searches of one group and of several, sphere searches, and differential codes.
    [Theory]
    [InlineData("alamouti", Modulation.Qam16, 1)]
    [InlineData("unequal-axes", Modulation.Qam16, 1)]
    [InlineData("unequal-axes", Modulation.Psk8, 2)]
    [InlineData("coordinate-interleaved", Modulation.Qpsk, 1)]
    [InlineData("rotated-quasi-orthogonal", Modulation.Psk8, 2)]
    [InlineData("golden", Modulation.Qpsk, 2)]
    [InlineData("widely-linear", Modulation.Bpsk, 2)]
    [InlineData("golden", Modulation.Qam16, 2)]
    [InlineData("widely-linear", Modulation.Qam16, 3)]
    [InlineData("five-points", Modulation.Psk8, 3)]
    [InlineData("differential-alamouti", Modulation.Psk8, 2)]
    [InlineData("differential-diagonal", Modulation.Qpsk, 1)]
    [InlineData("differential-real", Modulation.Bpsk, 2)]
    public void Soft_bits_are_those_of_a_search_of_every_codeword(string name, Modulation modulation, int antennas)
    {
        ToneLink link = Run(Codes.Mode(Codes.Named(name), modulation), antennas, Noise);
        CheckLastBlock(link, name, link.Received.Tones, link.Response);
    }

    [Theory]
    [InlineData("alamouti", Modulation.Qam16)]
    [InlineData("golden", Modulation.Qpsk)]
    [InlineData("golden", Modulation.Qam16)]
    [InlineData("differential-diagonal", Modulation.Qpsk)]
    public void In_coloured_noise_they_are_those_of_the_whitened_tones(string name, Modulation modulation)
    {
        ToneLink link = Run(Codes.Mode(Codes.Named(name), modulation), 2, Noise, length: 1500);
        NoiseMap noise = link.Received.Noise = Jammer(link);
        link.Sent.Code.Decode(link.Received);
        noise.Select(link.Layout.SlotsOf(link.Layout.Blocks - 1));
        CheckLastBlock(link, name, Whitened(link.Received.Tones, noise), Whitened(link.Response, noise));
    }

    [Theory]
    [InlineData("alamouti", Scheme.Stfc, Modulation.Dcm)]
    [InlineData("alamouti", Scheme.Stfc, Modulation.Qam16)]
    [InlineData("alamouti", Scheme.Stfc, Modulation.Bpsk)]
    [InlineData("differential-alamouti", Scheme.Dstfc, Modulation.Qpsk)]
    [InlineData("rotated-quasi-orthogonal", Scheme.Rqostfc4, Modulation.Qpsk)]
    public void A_built_in_scheme_typed_as_a_file_behaves_alike(string name, Scheme scheme, Modulation modulation)
    {
        ToneLink typed = Run(Codes.Mode(CodeFile.Load(name), modulation), 2, Noise, length: 1000);
        ToneLink builtIn = Run(new LinkMode(scheme, modulation, CodeRate.None), 2, Noise, length: 1000);
        int points = (typed.Layout.DataBlock(typed.Layout.Blocks - 1) + 1) * typed.Sent.Code.PointsPerBlock;
        for (int i = 0; i < points * typed.Sent.Bits.Planes; i += 7)
            Near.Equal(builtIn.Received.Bits.Bit(i % points, i / points), typed.Received.Bits.Bit(i % points, i / points), 1e-4);
        Near.Relative(builtIn.Received.Evm.Ratio, typed.Received.Evm.Ratio, 1e-3);

        RowGrid expected = Residuals(builtIn), actual = Residuals(typed);
        for (int slot = typed.Layout.PayloadStart; slot < typed.Layout.Slots; slot++)
            Near.Equal(expected[slot, 1].Get(99), actual[slot, 1].Get(99), 1e-4);
    }

    // Uncoded QPSK at 10 dB, as a separate search of every codeword gave it. A tone's SNR is 128/122 of the stream's.
    [Fact]
    public void The_Golden_code_has_its_error_rate_on_a_Rayleigh_channel()
    {
        var link = new ToneLink(Codes.Mode(CodeFile.Load("golden"), Modulation.Qpsk), 300, 2, 0.1 * 122 / 128, tfc: 1);
        double errorRate = Enumerable.Range(0, 40).Average(_ =>
        {
            link.DrawRayleigh();
            return link.Run();
        });
        Near.Relative(2.1e-2, errorRate, 0.15);
    }

    [Fact]
    public void A_search_that_is_cut_short_still_decides_well_and_an_overdue_one_is_dropped()
    {
        bool isOverdue = false;
        LinkMode mode = Codes.Mode(CodeFile.Load("golden"), Modulation.Qam16);
        var link = new ToneLink(mode, 1, 3, 0.003, options: new() { Lateness = () => isOverdue ? 1 : 0 });
        link.Received.Nodes.MeanNodes = 1;
        link.DrawRayleigh();
        Assert.InRange(link.Run(), 0, 0.005);
        isOverdue = true;
        Assert.Equal(1, link.Run());
    }

    [Fact]
    public void A_long_differential_chain_stays_unitary()
    {
        ToneLink link = Run(Codes.Mode(Codes.Named("differential-diagonal"), Modulation.Psk8), 1, 1e-9, length: 4000);
        int[] slots = link.Layout.SlotsOf(link.Layout.Blocks - 1).ToArray();
        Complex Overlap(int a, int b) => Enumerable.Range(0, 3)
            .Select(m => link.Sent.Tones[a, m].Get(99) * Complex.Conjugate(link.Sent.Tones[b, m].Get(99))).Aggregate(Complex.Add);
        Assert.All(slots, a => Assert.All(slots, b => Near.Equal(a == b ? 1 : 0, Overlap(a, b), 1e-5)));
    }

    private static ToneLink Run(LinkMode mode, int antennas, double noise, int length = 1)
    {
        var link = new ToneLink(mode, length, antennas, noise, tfc: 1);
        link.DrawRayleigh();
        link.Run();
        return link;
    }

    private static RowGrid Residuals(ToneLink link)
    {
        var residuals = new RowGrid(link.Layout.Slots, link.Received.Antennas);
        link.Sent.Code.FindResiduals(link.Received, residuals);
        return residuals;
    }

    // What is learnt of a source that is loud on the upper tones of both antennas.
    private static NoiseMap Jammer(ToneLink link)
    {
        var residuals = new RowGrid(link.Layout.Slots, 2);
        for (int i = 0; i < link.Layout.Slots * 100; i++)
        {
            Complex source = i % 100 >= 60 ? 3 * link.Random.Gaussian() : 0;
            residuals[i / 100, 0].Set(i % 100, Math.Sqrt(Noise) * link.Random.Gaussian() + source);
            residuals[i / 100, 1].Set(i % 100, Math.Sqrt(Noise) * link.Random.Gaussian() + source * Complex.ImaginaryOne);
        }

        var noise = new NoiseMap { NoisePower = (float)Noise };
        noise.Learn(residuals, link.Layout.PayloadStart, link.Layout.Slots, link.Layout.Waveform);
        Assert.True(noise.IsColoured);
        return noise;
    }

    private static RowGrid Whitened(RowGrid grid, NoiseMap noise)
    {
        var whitened = new RowGrid(grid.Rows, grid.Columns);
        for (int row = 0; row < grid.Rows; row++)
            noise.Whiten(grid, row, whitened, row);
        return whitened;
    }

    // The scores are −‖Y − X·H‖²/2, where a differential code has the block before in place of H.
    private static void CheckLastBlock(ToneLink link, string name, RowGrid tones, RowGrid response)
    {
        SpaceTimeCode code = link.Sent.Code;
        int block = link.Layout.Blocks - 1, points = code.PointsPerBlock / 100, bits = PlainConstellation.Bits(code.Modulation);
        int[] slots = link.Layout.SlotsOf(block).ToArray();
        RowGrid channel = code.IsCoherent ? response : tones;
        int[] rows = code.IsCoherent
            ? [.. Enumerable.Range(link.Layout.Band(block) * code.Antennas, code.Antennas)]
            : link.Layout.SlotsOf(link.Layout.Previous(block).Value).ToArray();

        Complex[] table = [.. Enumerable.Range(0, 1 << bits).Select(label => PlainConstellation.Points(code.Modulation, label)[0])];
        Complex[] PointsOf(int word) => [.. Enumerable.Range(0, points).Select(i => table[word >> i * bits & table.Length - 1])];
        Complex[][][] codewords = [.. Enumerable.Range(0, 1 << points * bits).Select(word => Codes.Matrix(name, PointsOf(word)))];
        double scale = Math.Sqrt(slots.Length / codewords.Average(matrix => matrix.Sum(row => row.Sum(entry => entry.Power()))));

        double Score(Complex[][] matrix, int tone)
        {
            double distance = 0;
            for (int i = 0; i < slots.Length * tones.Columns; i++)
            {
                (int row, int receive) = Math.DivRem(i, tones.Columns);
                Complex error = tones[slots[row], receive].Get(tone);
                for (int m = 0; m < code.Antennas; m++)
                    error -= scale * matrix[row][m] * channel[rows[m], receive].Get(tone);
                distance += error.Power();
            }

            return -distance / 2;
        }

        int firstSymbol = link.Layout.DataBlock(block) * points;
        foreach (int tone in new[] { 0, 70, 99 })
        {
            double[] scores = [.. codewords.Select(matrix => Score(matrix, tone))];
            for (int bit = 0; bit < points * bits; bit++)
                Near.Equal(PlainConstellation.MaxLog(scores, bit), link.Received.Bits[firstSymbol + bit / bits, bit % bits].At(tone), 1e-4);
        }
    }
}
