using System.Text;
using Uwb.Sdr.Lab.Simulation;
using Uwb.Sdr.Lab.Sweeps;

namespace Uwb.Sdr.Tests;

/// <summary>Reading, saving and merging sweep tables.</summary>
public sealed class SweepFileTests : IDisposable
{
    private static readonly SweepSettings Curve = new(Signals.Default, 100, Signals.Stream(), new ChannelSettings());

    private readonly Scratch _scratch = new();

    public void Dispose() => _scratch.Dispose();

    [Theory]
    [InlineData("utf-8", ',', "")]
    [InlineData("utf-16", '\t', "")]
    [InlineData("utf-8", ';', "sep=;\r\n")]
    [InlineData("latin1", ';', "Messung für März;;\r\n\r\n")]
    public void A_file_saved_by_a_spreadsheet_resumes_and_keeps_the_users_column(string encodingName, char separator, string title)
    {
        var counts = new ErrorCounts(1500, 3, 1_200_000, 17, 101);
        OneRow(counts, seed: 1).Save(_scratch["a.csv"]);
        string[] lines = File.ReadAllLines(_scratch["a.csv"]);
        string Localised(string cell) => separator == ';' ? cell.Replace('.', ',') : cell;
        string Saved(string line, string own) => string.Join(separator, line.Split(',').Select(Localised).Append(own).Reverse());
        string header = Saved(lines[0].ToUpperInvariant(), "note");
        string row = Saved(lines[1], "\"=süß, \"\"so\"\"\"");
        File.WriteAllText(_scratch["a.csv"], $"{title}{header}\r\n{row}\r\n\r\n", Encoding.GetEncoding(encodingName));

        SweepFile file = SweepReader.Load(_scratch["a.csv"]);
        Assert.Equal(counts, file.RowFor(Curve, 2.5).Counts);
        file.Save(_scratch["b.csv"]);
        Assert.Equal([lines[0] + ",note", lines[1] + ",\"'=süß, \"\"so\"\"\""], File.ReadAllLines(_scratch["b.csv"]));
    }

    [Theory]
    [InlineData("a,b\n1,2", "no snr_db column")]
    [InlineData("snr_db,ber\n1,0.1\nx,0.2", "line 3: snr_db is 'x'")]
    [InlineData("snr_db,ber\n1,5,0,1", "decimal comma")]
    [InlineData("snr_db,ber\n1,7", "from 0 to 1")]
    [InlineData("snr_db,ber,ber\n1,0,0", "twice")]
    [InlineData("snr_db,code_rate\n1,09-Jan", "not one of 1/3")]
    [InlineData("snr_db,seed\n1,1.23457E+18", "rounded")]
    [InlineData("snr_db,format_version\n1,2", "later version")]
    [InlineData("snr_db,note\n1,\"open", "quote")]
    public void A_bad_file_is_refused_by_line_and_column(string text, string cause)
    {
        File.WriteAllText(_scratch["a.csv"], text);
        Assert.Contains(cause, Assert.Throws<InvalidDataException>(() => SweepReader.Load(_scratch["a.csv"])).Message);
    }

    [Theory]
    [InlineData("snr_db,ber,bits,doppler_hz\n2.125,0.125,\"8,580\",\"8,580\"")]
    [InlineData("snr_db;ber;bits;doppler_hz;\n2,125;0,125;8.580;8.580;")]
    [InlineData("snr_db;ber;bits;doppler_hz\n2,125;12,5%;8 580;8 580")]
    public void Thousands_are_told_from_decimals(string text)
    {
        File.WriteAllText(_scratch["a.csv"], text);
        SweepRow row = Assert.Single(SweepReader.Load(_scratch["a.csv"]).Rows);
        Assert.Equal((2.125, 0.125, 8580, 8580), (row.SnrDb, row.Number("ber"), row.Number("bits"), row.Number("doppler_hz")));
    }

    [Theory]
    [InlineData("1.0", "1")]
    [InlineData("20.261.221", "20261221")]
    [InlineData("1,000.00", "1000")]
    [InlineData("1 22", "1 22")]
    public void A_seed_reads_the_same_however_it_was_formatted(string cell, string seeds)
    {
        File.WriteAllText(_scratch["a.csv"], $"snr_db;seed\n1;{cell}");
        Assert.Equal(seeds, SweepReader.Load(_scratch["a.csv"]).Rows[0]["seed"]);
    }

    [Fact]
    public void Merging_adds_other_seeds_and_never_counts_a_frame_twice()
    {
        ErrorCounts shorter = new(10, 1, 8000, 3, 9);
        ErrorCounts longer = new(30, 2, 24000, 7, 25);
        ErrorCounts other = new(5, 1, 4000, 2, 4);
        var merged = SweepFile.Merge([OneRow(shorter, 1), OneRow(other, 2), OneRow(longer, 1)]);
        Assert.Equal(new ErrorCounts(35, 3, 28000, 9, 29), Assert.Single(merged.Rows).Counts);
        var warnings = new List<string>();
        Assert.Equal(35, Assert.Single(SweepFile.Merge([OneRow(other, 2), merged], warnings.Add).Rows).Counts.Value.Frames);
        Assert.Contains("seed '2' is left out", Assert.Single(warnings));
        Assert.Throws<InvalidDataException>(() => SweepFile.Merge([merged, SweepFile.Merge([OneRow(other, 2), OneRow(other, 3)])]));
    }

    private static SweepFile OneRow(ErrorCounts counts, ulong seed)
    {
        var file = new SweepFile();
        file.RowFor(Curve with { Channel = new() { Seed = seed } }, 2.5).Counts = counts;
        return file;
    }
}
