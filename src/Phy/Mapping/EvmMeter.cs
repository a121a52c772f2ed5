using Uwb.Sdr.Phy.Format;
using Uwb.Sdr.Phy.Vectors;

namespace Uwb.Sdr.Phy.Mapping;

/// <summary>
/// The error vector magnitude of equalised points against the decisions, each weighted by its gain,
/// after the one scale factor that fits best.
/// </summary>
internal sealed class EvmMeter
{
    private const int BlockInterval = 16;

    private double _received, _cross, _decided;

    /// <summary>Collects the equalised points too, if set.</summary>
    public List<Complex>? Points { get; set; }

    /// <summary>RMS error over RMS signal; NaN if nothing was measured.</summary>
    public double Ratio => Math.Sqrt(Math.Max(_received * _decided / (_cross * _cross) - 1, 0));

    /// <summary>Whether a data block is one of those measured. A sample of them is enough and costs little.</summary>
    public static bool Measures(int dataBlock) => dataBlock % BlockInterval == 0;

    public void Reset()
    {
        _received = _cross = _decided = 0;
        Points?.Clear();
    }

    /// <summary>Adds one symbol of points z = g·s + noise, with decisions s.</summary>
    public void Add(ComplexRow matched, RealRow gains, ComplexRow decisions)
    {
        Vector<float> received = default, cross = default, decided = default;
        for (int i = 0; i < ToneMap.WholeVectorTones; i += ComplexVector.Count)
        {
            received += matched[i].Power / (gains[i] + new Vector<float>(1e-20f));
            cross += matched[i].Dot(decisions[i]);
            decided += gains[i] * decisions[i].Power;
        }

        for (int i = 0; Points is not null && i < ToneMap.WholeVectorTones; i++)
            Points.Add(matched.Get(i) / (gains.At(i) + 1e-20));
        AddSums(Vector.Sum(received), Vector.Sum(cross), Vector.Sum(decided));
    }

    /// <summary>Adds one such point.</summary>
    public void Add(Complex matched, double gain, Complex decision)
    {
        Points?.Add(matched / (gain + 1e-20));
        AddSums(matched.Power() / (gain + 1e-20), (matched * Complex.Conjugate(decision)).Real, gain * decision.Power());
    }

    private void AddSums(double received, double cross, double decided)
    {
        _received += received;
        _cross += cross;
        _decided += decided;
    }
}
