using CsCheck;
using Uwb.Sdr.Lab.Simulation;
using Uwb.Sdr.Lab.Sweeps;

namespace Uwb.Sdr.Tests;

public sealed class ShardTests : IDisposable
{
    private static readonly SweepSettings Curve = new(Signals.Default, 40, Signals.Stream(), new ChannelSettings());

    private readonly Scratch _scratch = new();

    public void Dispose() => _scratch.Dispose();

    [Fact]
    public void Any_number_of_shards_add_up_to_the_whole_run() => Gen.Select(Gen.Int[1, 7], Gen.Int[7, 90]).ForAll(8, test =>
    {
        (int count, int frames) = test;
        ErrorCounts Measure(long first, long length) =>
            new SweepRunner(Curve, 2, first).MeasureAsync(1, default, new StopRule(length), null, default).GetAwaiter().GetResult();

        ErrorCounts whole = Measure(0, frames);
        Assert.InRange(whole.BitErrors, 1, whole.Bits / 2);
        ErrorCounts sum = default;
        for (int number = 1; number <= count; number++)
        {
            var shard = new Shard(number, count, frames);
            sum += Measure(shard.FirstFrame, shard.Frames);
        }

        Assert.Equal(whole, sum);
    });

    [Fact]
    public void Merged_shards_are_the_unsharded_file_even_after_a_spreadsheet()
    {
        const string Sweep = "sweep --length 40 --snr 0:1.5:3 --frames 100 --seed 7";
        _scratch.Uwb($"{Sweep} --out whole.csv").Succeeded();
        for (int shard = 1; shard <= 3; shard++)
            _scratch.Uwb($"{Sweep} --shard {shard}/3 --out {shard}.csv").Succeeded();

        // As a German spreadsheet saves it, with the code rate taken for a date.
        string resaved = File.ReadAllText(_scratch["2.csv"])
            .Replace(',', ';').Replace('.', ',').Replace("1/2", "01. Feb").Replace("\n", "\r\n");
        File.WriteAllText(_scratch["2.csv"], resaved, System.Text.Encoding.Unicode);

        _scratch.Uwb("merge 3.csv 1.csv 2.csv --out all.csv").Succeeded();
        Assert.Equal(File.ReadAllText(_scratch["whole.csv"]), File.ReadAllText(_scratch["all.csv"]));
        _scratch.Uwb("merge 1.csv 3.csv --out some.csv").Refused("Shard 2/3 is missing");
        Assert.False(File.Exists(_scratch["some.csv"]));
        _scratch.Uwb("sweep --shard 1/3").Refused("--frames");
        _scratch.Uwb("sweep --shard 0/3 --frames 9").Refused("--shard", "1/8");
    }

    [Fact]
    public void A_wrong_set_of_shards_is_refused_by_name()
    {
        static string Refusal(params SweepFile[] files)
        {
            IEnumerable<(string, SweepFile)> named = files.Select((file, i) => ($"{(char)('a' + i)}.csv", file));
            return Assert.Throws<InvalidDataException>(() => ShardJoiner.Join(named)).Message;
        }

        Assert.Contains("Shards 1/3, 3/3 are missing", Refusal(Part(2)));
        Assert.Contains("Shard 2/3 is repeated: it is in b.csv and in d.csv", Refusal(Part(1), Part(2), Part(3), Part(2)));
        string otherSeed = Refusal(Part(1), Part(2), Part(3, Curve with { Channel = new() { Seed = 2 } }));
        Assert.Contains("Shard 3/3 in c.csv is mismatched with shard 1/3 in a.csv: it has seed '2', not '1'", otherSeed);
        Assert.Contains("length '41', not '40'", Refusal(Part(1), Part(2, Curve with { Length = 41 }), Part(3)));
        Assert.Contains("Shard 2/5 in c.csv is mismatched", Refusal(Part(1), Part(2), Part(2, count: 5)));
        Assert.Contains("Shard 1/3 in a.csv has 9 frames at 2 dB, not its 10", Refusal(Part(1, lacking: 1), Part(2), Part(3)));
    }

    [Theory]
    [InlineData("1/2", "02-Jan|1-Feb|01. Feb|1/2/2026|2026-02-01|01.02.26|0,5|01-févr")]
    [InlineData("1/3", "3-Jan|01-Mar|01. Mrz|03-gen|0.333333")]
    [InlineData("5/8", "8-May|05-Aug|05-août|08/05/2026|0.625")]
    [InlineData("3/4", "4-Mar|03-Apr|03-avr|2026-03-04 00:00:00")]
    public void A_code_rate_that_became_a_date_is_read_back(string rate, string cells) =>
        Assert.All(cells.Split('|'), cell => Assert.Equal(rate, CodeRateCell.Read(cell.ToLowerInvariant())));

    [Fact]
    public void A_count_of_bits_that_a_spreadsheet_rounded_is_restored()
    {
        File.WriteAllText(_scratch["a.csv"], "snr_db,length,frames,bits\n9,1024,20000001,1.6384E+11");
        Assert.Equal("163840008192", SweepReader.Load(_scratch["a.csv"]).Rows[0]["bits"]);
    }

    private static SweepFile Part(int number, SweepSettings curve = null, int count = 3, int lacking = 0)
    {
        var file = new SweepFile();
        var shard = new Shard(number, count, 30);
        file.RowFor(curve ?? Curve, 2, shard).Counts = new ErrorCounts(shard.Frames - lacking, 1, 3200, 3, 9);
        return file;
    }
}
