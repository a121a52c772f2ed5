using BenchmarkDotNet.Attributes;

namespace Uwb.Sdr.Benchmarks;

public class Speed
{
    private readonly List<IDisposable> _owned = [];
    private Func<long> _work = () => 0;

    public static IEnumerable<string> Chosen { get; set; } = [];

    [ParamsSource(nameof(Chosen))]
    public string Name { get; set; } = "";

    [GlobalSetup]
    public void Prepare()
    {
        Workload workload = Workload.All.Single(workload => workload.Name == Name);
        _work = workload.Prepare(_owned);
        workload.Units = _work();
    }

    [Benchmark]
    public long Run() => _work();

    [GlobalCleanup]
    public void Release() => _owned.ForEach(owned => owned.Dispose());
}
