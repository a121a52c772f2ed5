using Uwb.Sdr.Phy.Coding;
using Uwb.Sdr.Phy.Mapping;
using Uwb.Sdr.Phy.Vectors;

namespace Uwb.Sdr.Tests;

public class BitChainTests
{
    // ECMA-368's rates and interleaver: n coded bits a symbol, the distinct symbols among six, and the cyclic shift.
    [Theory]
    [InlineData(DataRate.Mbps53, 53.3, 100, 3, 33)]
    [InlineData(DataRate.Mbps80, 80, 100, 3, 33)]
    [InlineData(DataRate.Mbps107, 106.7, 200, 3, 66)]
    [InlineData(DataRate.Mbps160, 160, 200, 3, 66)]
    [InlineData(DataRate.Mbps200, 200, 200, 3, 66)]
    [InlineData(DataRate.Mbps320, 320, 200, 6, 33)]
    [InlineData(DataRate.Mbps400, 400, 200, 6, 33)]
    [InlineData(DataRate.Mbps480, 480, 200, 6, 33)]
    public void One_table_does_what_the_stages_do_one_by_one(DataRate rate, double mbps, int n, int depth, int rotation)
    {
        var mode = new LinkMode(Scheme.Dstfc, rate);
        Near.Equal(mbps, mode.NominalMbps, 0.05);
        var random = new Random(3);
        int[] coded = [.. Enumerable.Range(0, 3 * ((ConvolutionalOuterCode)mode.Outer).Placement.GroupSteps).Select(_ => random.Next(2))];
        var grid = new SoftGrid();
        grid.Reshape(6, 2);
        byte[] fourPerStep = [.. coded.Chunk(3).SelectMany(step => step.Append(0)).Select(bit => (byte)bit)];
        ((ConvolutionalOuterCode)mode.Outer).Placement.Scatter([.. fourPerStep, .. new byte[BitPlacement.Slack]], grid.Group(0));

        int[] sent = [.. coded.Where((_, i) => PlainCode.Keeps(mode.CodeRate, i))];
        int[] bySymbol = [.. Enumerable.Range(0, depth * n).Select(i => sent[i / n + depth * (i % n)])];
        var points = new RowGrid();
        for (int symbol = 0; symbol < 6; symbol++)
        {
            int m = symbol * depth / 6;
            int[] byTone = [.. Enumerable.Range(0, n).Select(j => bySymbol[m * n + j / (n / 10) + 10 * (j % (n / 10))])];
            int[] x = [.. Enumerable.Range(0, n).Select(j => 2 * byTone[(j + rotation * m) % n] - 1)];
            Mapper.Map(mode.Modulation, grid, symbol, points[0]);
            for (int tone = 0; tone < 100; tone++)
            {
                bool isTimeSpreadCopy = depth == 3 && symbol % 2 == 1;
                int source = isTimeSpreadCopy ? (tone + 75) % 100 : tone;
                bool isFrequencySpreadCopy = n == 100 && source >= 50;
                if (isFrequencySpreadCopy)
                    source = 99 - source;
                Complex expected = depth == 6 ? Dcm(x, tone) : new Complex(x[2 * source], x[2 * source + 1]) / Math.Sqrt(2);
                Near.Equal(expected, points[0].Get(tone), 1e-6);
            }
        }
    }

    // Table II of Tran and Mertins' DSTFC paper, one axis: bits 00, 01, 10, 11.
    private static Complex Dcm(int[] x, int tone)
    {
        int[] levels = tone < 50 ? [-3, -1, 1, 3] : [1, -3, 3, -1];
        int g = tone % 50 < 25 ? 2 * (tone % 50) : 2 * (tone % 50) + 50;
        int Level(int first) => levels[x[first] + 1 + (x[first + 1] + 1) / 2];
        return new Complex(Level(g), Level(g + 50)) / Math.Sqrt(10);
    }
}
