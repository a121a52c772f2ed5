using BenchmarkDotNet.Configs;
using BenchmarkDotNet.Jobs;
using BenchmarkDotNet.Reports;
using BenchmarkDotNet.Running;
using BenchmarkDotNet.Toolchains.InProcess.NoEmit;
using Perfolizer.Horology;
using Uwb.Sdr.Benchmarks;
using Uwb.Sdr.Lab.Benchmarks;

// Times the workloads named, or all, in one process with their peers, and prints the ratios.
string[] known = [.. Workload.All.Select(workload => workload.Name)];
if (args.Except(known).FirstOrDefault() is { } unknown)
{
    Console.Error.WriteLine($"There is no workload '{unknown}'; choose from {string.Join(", ", known)}.");
    return 2;
}

if (!Peers.AreInstalled)
{
    Console.Error.WriteLine("The benchmarks need liquid-dsp, VOLK and FFTW (Debian: libliquid-dev libvolk2-dev libfftw3-dev).");
    return 2;
}

HashSet<string?> chosen = [.. args.Length > 0 ? args : known];
foreach (Workload workload in Workload.All.Reverse().Where(workload => chosen.Contains(workload.Name)))
    chosen.Add(workload.Peer);
Speed.Chosen = [.. known.Where(chosen.Contains)];

Job job = Job.Default.WithToolchain(InProcessNoEmitToolchain.Instance)
    .WithWarmupCount(2).WithIterationCount(9).WithIterationTime(TimeInterval.FromMilliseconds(200))
    .WithUnrollFactor(1).WithMinInvokeCount(1).WithEvaluateOverhead(false);
Summary summary = BenchmarkRunner.Run<Speed>(DefaultConfig.Instance.AddJob(job).WithArtifactsPath(Path.Combine("artifacts", "benchmarks")));
var medians = summary.Reports.Where(report => report.ResultStatistics is not null)
    .ToDictionary(report => (string)report.BenchmarkCase.Parameters[nameof(Speed.Name)], report => report.ResultStatistics!.Median);
var rates = Workload.All.Where(workload => medians.ContainsKey(workload.Name))
    .ToDictionary(workload => workload.Name, workload => 1e3 * workload.Units / medians[workload.Name]);

Console.WriteLine($"Medians on {Environment.ProcessorCount} cores with {StageBench.InstructionSet}:");
foreach (Workload workload in Workload.All.Where(workload => rates.ContainsKey(workload.Name)))
{
    string ratio = "";
    if (workload.Peer is { } peer && rates.TryGetValue(peer, out double peerRate))
        ratio = $"{rates[workload.Name] / peerRate,6:F2} x {peer}";
    Console.WriteLine($"{workload.Name,-13}{rates[workload.Name],8:F1} {workload.Unit,-7}{ratio}");
}

return rates.Count == Speed.Chosen.Count() ? 0 : 1;
