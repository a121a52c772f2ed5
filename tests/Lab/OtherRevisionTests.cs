using Uwb.Sdr.Lab.Experiments;
using Uwb.Sdr.Lab.Experiments.Results;
using Uwb.Sdr.Lab.Plots;
using Uwb.Sdr.Lab.Simulation;
using Uwb.Sdr.Lab.Sweeps;

namespace Uwb.Sdr.Tests;

/// <summary>Counts that another simulation saved stay readable, and are never added to.</summary>
public sealed class OtherRevisionTests : IDisposable
{
    private static readonly SweepSettings Settings = new(Signals.Default, 100, Signals.Stream(), new ChannelSettings());
    private static readonly string Current = $"revision {SimulationRevision.Current}";

    // Release 0.1.0 wrote this file. Never write it again.
    private static readonly string[] Released = File.ReadAllLines(Path.Combine(Scratch.Repository, "tests", "SweepFiles", "0.1.0.csv"));

    private readonly Scratch _scratch = new();

    public void Dispose() => _scratch.Dispose();

    [Fact]
    public void A_sweep_file_of_the_first_release_still_merges_and_plots()
    {
        File.WriteAllLines(_scratch["old.csv"], Released);
        Assert.Contains("no revision", _scratch.Uwb("merge old.csv old.csv --out merged.csv").Succeeded().Error);
        Assert.Equal(Released, File.ReadAllLines(_scratch["merged.csv"]));
        Assert.Equal(
            ["dstfc, CM1, ideal receiver", "stfc, CM4, ideal receiver", "dstfc, CM1, full receiver, clock_ppm 30"],
            Labels(SweepReader.Load(_scratch["old.csv"])));
    }

    [Fact]
    public void A_sweep_measures_a_released_point_afresh_and_keeps_the_released_row()
    {
        File.WriteAllLines(_scratch["old.csv"], Released[..2]);
        ErrorCounts? released = SweepReader.Load(_scratch["old.csv"]).Rows[0].Counts;
        Run run = _scratch.Uwb("sweep --length 50 --tfc 5 --snr 0 --frames 16 --out old.csv --json").Succeeded();
        Assert.Contains("old.csv has 1 row with no revision", run.Error);
        Assert.DoesNotContain("Resuming", run.Error);
        Assert.Equal(SimulationRevision.Current, run["revision"]);

        Assert.Contains("not added together", _scratch.Uwb("merge old.csv --out merged.csv").Succeeded().Error);
        SweepFile merged = SweepReader.Load(_scratch["merged.csv"]);
        Assert.Equal(["no revision", Current], Labels(merged));
        Assert.Equal(released, merged.Rows[0].Counts);
        Assert.Equal(16, merged.Rows[1].Counts.Value.Frames);
    }

    [Fact]
    public void Seeds_add_up_only_within_a_revision()
    {
        var merged = SweepFile.Merge([Saved("", 1), Saved("900", 2), Saved(null, 3), Saved("", 4), Saved("900", 5), Saved(null, 1)]);
        Assert.Equal(["1 4", "2 5", "1 3"], merged.Rows.Select(row => row["seed"]));
        Assert.All(merged.Rows, row => Assert.Equal(20, row.Counts.Value.Frames));
        Assert.Equal(["no revision", "revision 900", Current], Labels(merged));
        Assert.Null(Saved("900", 1).RowFor(Settings, 2).Counts);
    }

    [Fact]
    public void Shards_join_only_within_a_revision()
    {
        static SweepFile Join(string first, string second) =>
            ShardJoiner.Join([("a.csv", Saved(first, 1, new Shard(1, 2, 20))), ("b.csv", Saved(second, 1, new Shard(2, 2, 20)))]);

        SweepRow joined = Assert.Single(Join("900", "900").Rows);
        Assert.Equal(("900", 20), (joined["revision"], joined.Counts.Value.Frames));
        string refusal = Assert.Throws<InvalidDataException>(() => Join(null, "900")).Message;
        Assert.Contains("Shard 2/2 in b.csv is mismatched", refusal);
        Assert.Contains("b.csv has revision 900", refusal);
    }

    [Fact]
    public void Reproduce_takes_up_no_counts_of_another_revision_and_says_so()
    {
        SweepFile saved = Saved("900", 1);
        saved.Save(_scratch["dstfc.csv"]);
        Assert.Contains("dstfc.csv has 1 row with revision 900", Assert.Single(new ResultFolder(_scratch[""]).RevisionWarnings));

        ErrorCounts counts = new Study(saved, quick: true, seed: 1, _ => { }, default).Measure(Settings, 2, new StopRule(4));
        Assert.Equal(4, counts.Frames);
        Assert.Equal([10, 4], saved.Rows.Select(row => row.Counts.Value.Frames));
    }

    private static string[] Labels(SweepFile file) => [.. Curves.From([("file", file)], "ber").Curves.Select(curve => curve.Label)];

    // One row of ten frames. A null revision stands for this program's.
    private static SweepFile Saved(string revision, ulong seed, Shard? shard = null)
    {
        var file = new SweepFile();
        SweepRow row = file.RowFor(Settings with { Channel = new() { Seed = seed } }, 2, shard);
        row.Counts = new ErrorCounts(10, 1, 8000, 3, 9);
        row["revision"] = revision ?? row["revision"];
        return file;
    }
}
