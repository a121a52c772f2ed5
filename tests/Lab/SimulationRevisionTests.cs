using Uwb.Sdr.Lab.Sweeps;

namespace Uwb.Sdr.Tests;

/// <summary>
/// Holds <see cref="SimulationRevision"/> to the counts. Processors round differently, with and without fused multiply-add, and now
/// and then that tips one frame. A change to the simulation moves many, so the bit errors are compared frame by frame,
/// and a few may differ.
/// </summary>
public class SimulationRevisionTests
{
    private const string Stored = "tests/SweepFiles/seeded-counts.txt";
    private const string RevisionKey = "revision";
    private const int MaxTippedInCase = 2;
    private const int MaxTippedInAll = 8;

    [Fact]
    [Trait("Category", "Kernel")]
    public void Seeded_counts_change_only_with_the_revision()
    {
        Dictionary<string, int[]> stored = ReadStored();
        int revision = stored[RevisionKey][0];
        (string Name, int[] Errors)[] counts = [.. SeededCases.All.Select(each => (each.Name, each.BitErrors()))];
        (string Name, int Frames)[] tipped =
            [.. counts.Where(each => stored.ContainsKey(each.Name)).Select(each => (each.Name, Differing(stored[each.Name], each.Errors)))];

        if (tipped.Any(each => each.Frames > MaxTippedInCase) || tipped.Sum(each => each.Frames) > MaxTippedInAll)
        {
            string cases = string.Join("; ", tipped.Where(each => each.Frames > 0).Select(each => $"{each.Name} ({each.Frames} frames)"));
            Assert.Fail($"The counts are no longer those of revision {revision}: {cases}.\nIf that is meant:\n"
                + $"1. Set Current to {revision + 1} in src/Lab/Sweeps/SimulationRevision.cs.\n"
                + $"2. {CopyCommand(revision + 1, counts)}\n"
                + "3. Measure again the figures in docs/ that the change touches.");
        }

        if (revision != SimulationRevision.Current || tipped.Length < counts.Length)
        {
            Assert.Fail($"{Stored} is of revision {revision} and lacks {counts.Length - tipped.Length} cases; SimulationRevision.Current "
                + $"is {SimulationRevision.Current}. If Current is right:\n{CopyCommand(SimulationRevision.Current, counts)}");
        }
    }

    [Fact]
    public void Every_stored_case_has_enough_bad_frames_to_show_a_change() =>
        Assert.All(ReadStored().Where(line => line.Key != RevisionKey), line => Assert.True(
            line.Value.Distinct().Count() > 2 * MaxTippedInCase, $"Move the SNR of '{line.Key}' to where most frames have some errors."));

    private static int Differing(int[] stored, int[] now) => stored.Zip(now).Count(frame => frame.First != frame.Second);

    private static Dictionary<string, int[]> ReadStored() => File.ReadLines(Path.Combine(Scratch.Repository, Stored))
        .Where(line => !line.StartsWith('#'))
        .Select(line => line.Split(": "))
        .ToDictionary(parts => parts[0], parts => parts[1].Split(' ').Select(int.Parse).ToArray());

    // The new file names its revision, so copying it is not enough to pass.
    private static string CopyCommand(int revision, (string Name, int[] Errors)[] counts)
    {
        string path = Path.Combine(AppContext.BaseDirectory, Path.GetFileName(Stored));
        File.WriteAllLines(path,
        [
            "# The bit errors in each frame of tests/Lab/SeededCases.cs. SimulationRevisionTests says how to renew this file.",
            $"{RevisionKey}: {revision}",
            .. counts.Select(each => $"{each.Name}: {string.Join(' ', each.Errors)}"),
        ]);
        return $"From the repository's root, run: cp \"{path}\" {Stored}";
    }
}
