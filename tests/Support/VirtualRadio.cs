using System.Diagnostics;

namespace Uwb.Sdr.Tests;

/// <summary>The virtual radio runs in real time, so its tests run with no others beside them.</summary>
[CollectionDefinition(nameof(RealTime), DisableParallelization = true)]
public class RealTime;

/// <summary>A test that needs the virtual radio. Where that cannot be built it is skipped, except in CI.</summary>
public sealed class RadioFactAttribute : FactAttribute
{
    public RadioFactAttribute() => Skip = VirtualRadio.SkipReason;
}

/// <inheritdoc cref="RadioFactAttribute"/>
public sealed class RadioTheoryAttribute : TheoryAttribute
{
    public RadioTheoryAttribute() => Skip = VirtualRadio.SkipReason;
}

/// <summary>Runs <c>uwb</c> with one SoapySDR module and no other: our own, or a real one over a stand-in for its vendor library.</summary>
internal static class VirtualRadio
{
    private static readonly Lazy<Run> Built =
        new(() => OperatingSystem.IsLinux() ? Build("") : new Run(1, "", "The virtual radio needs Linux."));

    public static string SkipReason =>
        Environment.GetEnvironmentVariable("CI") is not null || Built.Value.ExitCode == 0 ? null : Built.Value.Error;

    /// <summary>
    /// Writes a profile whose radio is alone on its air, or shares it with the other profiles in this folder. Its buffers are deep,
    /// so that a busy computer loses nothing.
    /// </summary>
    public static string Profile(
        this Scratch scratch,
        string device = "",
        int tx = 2,
        int rx = 2,
        int tfc = 5,
        string topLines = "",
        string rxLines = "gain = 30",
        string txLines = "",
        string name = "radio.toml")
    {
        scratch.Environment.Remove(Scratch.QuickJit);
        scratch.Environment["SOAPY_SDR_PLUGIN_PATH"] = Built.Value.Succeeded().Output.Trim();
        File.WriteAllText(scratch[name], $"""
            device = "driver=uwbsim,air={Path.GetFileName(scratch[""])},channels={Math.Max(tx, rx)},buffer=0.5,num_recv_frames=512,{device}"
            sample_rate = 1.92e6
            frequency = 2.45e9
            tfc = {tfc}
            {topLines}

            [rx]
            channels = [{string.Join(", ", Enumerable.Range(0, rx))}]
            {rxLines}

            [tx]
            channels = [{string.Join(", ", Enumerable.Range(0, tx))}]
            gain = 10
            {txLines}
            """);
        return name;
    }

    /// <summary>From now on, commands load only Debian's module for a driver, over its stand-in on this folder's air.</summary>
    public static void UseDriver(this Scratch scratch, string driver, string scene = "")
    {
        string folder = Build(driver).Succeeded().Output.Trim();
        scratch.Environment.Remove(Scratch.QuickJit);
        scratch.Environment["SOAPY_SDR_PLUGIN_PATH"] = folder;
        scratch.Environment["LD_LIBRARY_PATH"] = folder;
        scratch.Environment["UWBSIM"] = $"air={Path.GetFileName(scratch[""])},{scene}";
    }

    /// <summary>Starts a receiver and waits until its stream has.</summary>
    public static Process Listen(this Scratch scratch, string arguments)
    {
        string log = scratch["listening.jsonl"];
        File.Delete(log);
        Process process = scratch.Start($"rx --json --log-file listening.jsonl {arguments}");
        bool IsListening() => File.Exists(log) && File.ReadAllText(log).Contains("Listening", StringComparison.Ordinal);
        Scratch.WaitUntil(() => process.HasExited || IsListening());
        return process;
    }

    private static Run Build(string driver)
    {
        string script = Path.Combine(Scratch.Repository, "tests", "uwbsim", "build.sh");
        var start = new ProcessStartInfo("bash", [script, driver]) { RedirectStandardOutput = true, RedirectStandardError = true };
        return Scratch.Finish(Process.Start(start));
    }
}
