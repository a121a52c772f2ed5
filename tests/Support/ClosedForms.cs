using MathNet.Numerics;

namespace Uwb.Sdr.Tests;

internal static class ClosedForms
{
    /// <summary>
    /// The BER of coherent BPSK or QPSK with maximal-ratio combining of independent Rayleigh branches, each with this mean Eb/N0
    /// (Proakis, Digital Communications, on diversity in fading channels).
    /// </summary>
    public static double MrcBer(int branches, double ebN0)
    {
        double oneBranch = (1 - Math.Sqrt(ebN0 / (1 + ebN0))) / 2;
        double sum = 0;
        for (int k = 0; k < branches; k++)
            sum += SpecialFunctions.Binomial(branches - 1 + k, k) * Math.Pow(1 - oneBranch, k);
        return Math.Pow(oneBranch, branches) * sum;
    }
}
