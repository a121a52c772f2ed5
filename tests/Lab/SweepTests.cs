using System.Text;
using Uwb.Sdr.Lab;
using Uwb.Sdr.Lab.Simulation;
using Uwb.Sdr.Lab.Sweeps;

namespace Uwb.Sdr.Tests;

public sealed class SweepTests : IDisposable
{
    private static readonly SweepSettings Curve = new(Signals.Default, 100, Signals.Stream(), new ChannelSettings());

    private readonly Scratch _scratch = new();

    public void Dispose() => _scratch.Dispose();

    [Theory]
    [InlineData(false)]
    [InlineData(true)]
    public async Task Counts_depend_neither_on_threads_nor_on_where_a_run_was_stopped(bool full)
    {
        SweepSettings settings = Curve with { Receiver = full ? ReceiverKind.Full : ReceiverKind.Ideal, Decoder = new() { Memory = 3 } };
        Task<ErrorCounts> Measure(int threads, ErrorCounts start, StopRule rule) =>
            new SweepRunner(settings, threads).MeasureAsync(2.5, start, rule, null, default);
        ErrorCounts whole = await Measure(1, default, new StopRule(1000, 50));
        Assert.Equal(50, whole.FrameErrors);
        Assert.Equal(whole, await Measure(5, default, new StopRule(1000, 50)));
        Assert.Equal(whole, await Measure(3, default, new StopRule(whole.Frames)));
        Assert.Equal(whole, await Measure(2, await Measure(2, default, new StopRule(21)), new StopRule(1000, 50)));
    }

    [Fact]
    public async Task A_sweep_from_code_counts_what_the_command_does_and_refuses_what_it_refuses()
    {
        SweepPoint point = await new Sweep(Signals.Default, new() { Seed = 3 }) { Length = 100 }.MeasureAsync(2, maxFrames: 50);
        Run run = _scratch.Uwb("sweep --length 100 --seed 3 --snr 2 --frames 50 --json").Succeeded();
        System.Text.Json.JsonElement printed = run.Json.GetProperty("points")[0];
        Assert.Equal(printed.GetProperty("bit_errors").GetInt64(), point.BitErrors);
        Assert.Equal(printed.GetProperty("frame_errors").GetInt64(), point.FrameErrors);

        static Task Refused(Func<Sweep> sweep) => Assert.ThrowsAsync<ArgumentException>(() => sweep().MeasureAsync(2));
        await Refused(() => new Sweep(Signals.Default, new() { ClockOffsetPpm = 1 }));
        await Refused(() => new Sweep(Signals.Default, new()) { Decoder = new() { HardDecisions = true, Iterative = true } });
        await Refused(() => new Sweep(new LinkMode(Scheme.Blast, DataRate.Mbps320), new() { ReceiveAntennas = 1 }));
    }

    // The Clopper–Pearson interval at 95%.
    [Theory]
    [InlineData(0, 10, 0, 0.30850)]
    [InlineData(5, 100, 0.016432, 0.11283)]
    [InlineData(10, 10, 0.69150, 1)]
    [InlineData(1, 1_000_000_000, 2.5318e-11, 5.5716e-9)]
    public void Frame_loss_has_the_tabulated_exact_interval(long errors, long frames, double low, double high)
    {
        (double actualLow, double actualHigh) = new ErrorCounts(frames, errors, frames, errors, errors).PerInterval;
        Near.Relative(low, actualLow, 1e-3);
        Near.Relative(high, actualHigh, 1e-3);
    }

    [Fact]
    public void The_interval_of_bursty_bit_errors_holds_the_truth_about_95_times_in_100()
    {
        // A tenth of the frames fail, with 1 to 199 of their 8000 bits wrong. Counting bits as independent would hold it 1 time in 7.
        const double Truth = 0.1 * 100 / 8000;
        var random = new Random(1);
        int covered = 0;
        for (int run = 0; run < 1000; run++)
        {
            ErrorCounts counts = default;
            for (int frame = 0; frame < 200; frame++)
            {
                int errors = random.NextDouble() < 0.1 ? random.Next(1, 200) : 0;
                counts += new FrameOutcome(8000, errors, errors > 0);
            }

            if (counts.BerInterval.Low <= Truth && Truth <= counts.BerInterval.High)
                covered++;
        }

        Assert.InRange(covered, 935, 985);
    }

    [Theory]
    [InlineData("utf-8", ',', "")]
    [InlineData("utf-16", '\t', "")]
    [InlineData("utf-8", ';', "sep=;\r\n")]
    [InlineData("latin1", ';', "Messung für März;;\r\n\r\n")]
    public void A_file_saved_by_a_spreadsheet_resumes_and_keeps_the_users_column(string encodingName, char separator, string title)
    {
        var counts = new ErrorCounts(1500, 3, 1_200_000, 17, 101);
        File(counts, seed: 1).Save(_scratch["a.csv"]);
        string[] lines = System.IO.File.ReadAllLines(_scratch["a.csv"]);
        string Localised(string cell) => separator == ';' ? cell.Replace('.', ',') : cell;
        string Saved(string line, string own) => string.Join(separator, line.Split(',').Select(Localised).Append(own).Reverse());
        string header = Saved(lines[0].ToUpperInvariant(), "note");
        string row = Saved(lines[1], "\"=süß, \"\"so\"\"\"");
        System.IO.File.WriteAllText(_scratch["a.csv"], $"{title}{header}\r\n{row}\r\n\r\n", Encoding.GetEncoding(encodingName));

        SweepFile file = SweepReader.Load(_scratch["a.csv"]);
        Assert.Equal(counts, file.RowFor(Curve, 2.5).Counts);
        file.Save(_scratch["b.csv"]);
        Assert.Equal([lines[0] + ",note", lines[1] + ",\"'=süß, \"\"so\"\"\""], System.IO.File.ReadAllLines(_scratch["b.csv"]));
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
        System.IO.File.WriteAllText(_scratch["a.csv"], text);
        Assert.Contains(cause, Assert.Throws<InvalidDataException>(() => SweepReader.Load(_scratch["a.csv"])).Message);
    }

    [Theory]
    [InlineData("snr_db,ber,bits,doppler_hz\n2.125,0.125,\"8,580\",\"8,580\"")]
    [InlineData("snr_db;ber;bits;doppler_hz;\n2,125;0,125;8.580;8.580;")]
    [InlineData("snr_db;ber;bits;doppler_hz\n2,125;12,5%;8 580;8 580")]
    public void Thousands_are_told_from_decimals(string text)
    {
        System.IO.File.WriteAllText(_scratch["a.csv"], text);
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
        System.IO.File.WriteAllText(_scratch["a.csv"], $"snr_db;seed\n1;{cell}");
        Assert.Equal(seeds, SweepReader.Load(_scratch["a.csv"]).Rows[0]["seed"]);
    }

    [Fact]
    public void Merging_adds_other_seeds_and_never_counts_a_frame_twice()
    {
        ErrorCounts shorter = new(10, 1, 8000, 3, 9);
        ErrorCounts longer = new(30, 2, 24000, 7, 25);
        ErrorCounts other = new(5, 1, 4000, 2, 4);
        var merged = SweepFile.Merge([File(shorter, 1), File(other, 2), File(longer, 1)]);
        Assert.Equal(new ErrorCounts(35, 3, 28000, 9, 29), Assert.Single(merged.Rows).Counts);
        var warnings = new List<string>();
        Assert.Equal(35, Assert.Single(SweepFile.Merge([File(other, 2), merged], warnings.Add).Rows).Counts.Value.Frames);
        Assert.Contains("seed '2' is left out", Assert.Single(warnings));
        Assert.Throws<InvalidDataException>(() => SweepFile.Merge([merged, SweepFile.Merge([File(other, 2), File(other, 3)])]));
    }

    private static SweepFile File(ErrorCounts counts, ulong seed)
    {
        var file = new SweepFile();
        file.RowFor(Curve with { Channel = new() { Seed = seed } }, 2.5).Counts = counts;
        return file;
    }
}
