using Uwb.Sdr.Lab.Sweeps;

namespace Uwb.Sdr.Lab.Plots;

/// <summary>What a curve runs along. The other of the two is then one of its settings.</summary>
internal enum SweepAxis
{
    Snr,
    Sir,
}

internal static class SweepAxisExtensions
{
    public static string Column(this SweepAxis axis) => axis == SweepAxis.Sir ? SweepColumns.Sir : SweepColumns.Snr;

    public static string Label(this SweepAxis axis) => axis == SweepAxis.Sir ? "SIR (dB)" : "SNR (dB)";
}
