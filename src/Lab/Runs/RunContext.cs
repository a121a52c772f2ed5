using Uwb.Sdr.Lab.Live;
using Uwb.Sdr.Lab.Reports;

namespace Uwb.Sdr.Lab.Runs;

/// <summary>What a run is given by whoever started it. Each run returns false if it was asked for a file and left it incomplete.</summary>
/// <param name="Report">To be filled in, however the run ends.</param>
/// <param name="ShowStatus">Shows how the run is going, until what it returns is disposed.</param>
/// <param name="Stop">Asks for a clean end.</param>
internal sealed record RunContext(Report Report, Func<Func<string>, IDisposable> ShowStatus, CancellationToken Stop)
{
    /// <summary>The live page's data, if there is such a page.</summary>
    public ScopeFeed? Scope { get; init; }
}
