using Uwb.Sdr.Lab.Plots;

namespace Uwb.Sdr.Lab.Experiments;

/// <summary>What is plotted: a rate against SNR or SIR, or throughput against Doppler.</summary>
internal enum FigureKind
{
    BitErrors,
    FrameLoss,
    FrameLossBySir,
    Throughput,
}

internal sealed record Figure(string Name, string Title, IReadOnlyList<Curve> Curves, FigureKind Kind = FigureKind.BitErrors);
