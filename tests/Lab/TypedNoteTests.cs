using Uwb.Sdr.Lab.Sweeps;

namespace Uwb.Sdr.Tests;

/// <summary>What people type under a sweep table.</summary>
public sealed class TypedNoteTests : IDisposable
{
    private const string Table = """
        scheme,modulation,channel,snr_db,ber,frames,format_version,mine
        dstfc,dcm,cm1,2,0.1,100,1,
        dstfc,dcm,cm1,4,0.01,100,1,mean

        """;

    private readonly Scratch _scratch = new();

    public void Dispose() => _scratch.Dispose();

    [Theory]
    [InlineData("total,,,6,0.11,200,2,")]
    [InlineData("TOTAL,,,,,200")]
    [InlineData(",,,Total:,,200")]
    [InlineData(",,,6,0.11,200,,total")]
    [InlineData("dstfc Total,dcm,cm1,6,0.11,200,1,")]
    [InlineData("dstfc,dcm,average,3,0.055,100,1,")]
    [InlineData("dstfc,,,6,0.11,200,,all of them")]
    [InlineData("Gesamt,0,0,6,0.11,200,2,")]
    [InlineData("Итого,#DIV/0!,#DIV/0!,3,0.055,100,1,")]
    [InlineData(",,,6,0.11,200")]
    [InlineData("measured on Tuesday")]
    [InlineData("# one,two,three,four,five,six,seven,eight,nine")]
    public void A_total_or_a_remark_is_no_point_and_is_written_again(string line)
    {
        SweepFile file = Load(Table + line);
        Assert.Equal([2, 4], file.Rows.Select(row => row.SnrDb));

        SweepFile.Merge([file]).Save(_scratch["b.csv"]);
        SweepFile again = SweepReader.Load(_scratch["b.csv"]);
        Assert.Equal([2, 4], again.Rows.Select(row => row.SnrDb));
        static IEnumerable<string> Filled(IEnumerable<string> cells) =>
            cells.Select(cell => cell.TrimStart('#', ' ')).Where(cell => cell.Length > 0).Order(StringComparer.Ordinal);
        Assert.Equal(Filled(line.Split(',')), Filled(Assert.Single(again.Notes).Cells));
        Assert.Equal(file.Notes[0]["frames"], again.Notes[0]["frames"]);

        again.Save(_scratch["c.csv"]);
        Assert.Equal(File.ReadAllText(_scratch["b.csv"]), File.ReadAllText(_scratch["c.csv"]));
    }

    [Theory]
    [InlineData("paper,,,2,0.2\npaper,,,4,0.02", 4)]
    [InlineData("my dstfc,dcm,cm1,6,0.001,100,1,", 3)]
    [InlineData("dstfc,dcm,cm1,6,,,1,still to do", 3)]
    public void Points_that_were_typed_or_renamed_stay_points(string lines, int points)
    {
        Load(Table + lines).Save(_scratch["b.csv"]);
        Assert.Equal(points, SweepReader.Load(_scratch["b.csv"]).Rows.Count);
    }

    [Fact]
    public void A_point_that_lost_its_snr_is_refused() =>
        Assert.Contains("line 4: snr_db is empty", Assert.Throws<InvalidDataException>(() => Load(Table + "dstfc,dcm,cm1,,0.1")).Message);

    [Fact]
    public void A_sweep_names_the_total_and_keeps_it()
    {
        Load(Table + "total,,,6,0.11,200,2,");
        Assert.Contains("line 4 ('total')", _scratch.Uwb("sweep --length 50 --tfc 5 --snr 2 --frames 1 --out a.csv").Succeeded().Error);
        Assert.StartsWith("# total,", File.ReadAllLines(_scratch["a.csv"])[^1]);
    }

    private SweepFile Load(string text)
    {
        File.WriteAllText(_scratch["a.csv"], text);
        return SweepReader.Load(_scratch["a.csv"]);
    }
}
