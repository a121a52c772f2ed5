using Uwb.Sdr.Phy.Format;
using Uwb.Sdr.Phy.Mapping;
using Uwb.Sdr.Phy.Vectors;

namespace Uwb.Sdr.Tests;

[Trait("Category", "Kernel")]
public class MapperTests
{
    public static TheoryData<Modulation> Modulations => [.. Enum.GetValues<Modulation>()];

    [Theory]
    [MemberData(nameof(Modulations))]
    public void Bits_map_to_the_points_in_the_table(Modulation modulation)
    {
        (SoftGrid grid, int tones, int bits) = Grid(modulation);
        for (int tone = 0; tone < tones; tone++)
        {
            for (int bit = 0; bit < bits; bit++)
                PlainConstellation.Bit(grid, modulation, 0, tone, bit) = (tone >> bit & 1) == 1 ? 0.3f : -7;
        }

        var points = new RowGrid();
        Mapper.Map(modulation, grid, 0, points[0]);
        for (int tone = 0; tone < 100; tone++)
        {
            int label = tone % tones % (1 << bits);
            int half = tone / tones;
            Near.Equal(PlainConstellation.Points(modulation, label)[half], points[0].Get(tone), 1e-6);
        }
    }

    [Theory]
    [MemberData(nameof(Modulations))]
    public void Soft_bits_are_those_of_a_search_over_all_points(Modulation modulation)
    {
        (SoftGrid grid, int tones, int bits) = Grid(modulation);
        var random = new Random(4);
        var rows = new RowGrid(2);
        for (int tone = 0; tone < 100; tone++)
        {
            rows[0].Set(tone, 2 * random.Gaussian());
            rows[1].Set(tone, 4 * random.NextDouble());
        }

        Demapper.Demap(modulation, rows[0], new RealRow(ref rows[1].Re), grid, 0);
        for (int tone = 0; tone < tones; tone++)
        {
            double Distance(Complex point, int half)
            {
                Complex combined = rows[0].Get(tone + 50 * half);
                Complex gain = rows[1].Get(tone + 50 * half);
                return (combined - gain * point).Power() / gain.Real;
            }

            double Score(int label) => -PlainConstellation.Points(modulation, label).Select(Distance).Sum() / 2;
            double[] scores = [.. Enumerable.Range(0, 1 << bits).Select(Score)];
            for (int bit = 0; bit < bits; bit++)
                Near.Equal(PlainConstellation.MaxLog(scores, bit), PlainConstellation.Bit(grid, modulation, 0, tone, bit), 1e-4);
        }
    }

    private static (SoftGrid, int Tones, int Bits) Grid(Modulation modulation)
    {
        var grid = new SoftGrid();
        grid.Reshape(1, modulation.BitsPerTone());
        return (grid, modulation == Modulation.Dcm ? 50 : 100, PlainConstellation.Bits(modulation));
    }
}
