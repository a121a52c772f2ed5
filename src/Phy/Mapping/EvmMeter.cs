using Uwb.Sdr.Phy.Format;
using Uwb.Sdr.Phy.Vectors;

namespace Uwb.Sdr.Phy.Mapping;

/// <summary>
/// The error vector magnitude (EVM) of equalised points against the decisions, each weighted by its gain, after the one scale
/// factor that fits best. The weighting is our own. In go matched-filter outputs z = g·s + noise, gains g and decisions s;
/// out comes EVM² = Σ(|z|²/g) · Σ(g·|s|²) / (Σ Re(z·s*))² − 1.
/// </summary>
internal sealed class EvmMeter
{
    private const int BlockInterval = 16;

    // Added to each gain, so that a dead tone is not divided by zero.
    private const double GainFloor = 1e-20;

    // Σ|z|²/g, Σ Re(z·s*) and Σ g·|s|².
    private double _received;
    private double _cross;
    private double _decided;

    /// <summary>Collects the equalised points too, if set.</summary>
    public List<Complex>? Points { get; set; }

    /// <summary>Measure every block, and collect every data tone, rather than a sample.</summary>
    public bool TakesAll { get; init; }

    /// <summary>RMS error over RMS signal; NaN if nothing was measured.</summary>
    public double Ratio => Math.Sqrt(Math.Max(_received * _decided / (_cross * _cross) - 1, 0));

    /// <summary>Whether a data block is one of those measured. A sample of them is enough and costs little.</summary>
    public bool Measures(int dataBlock) => TakesAll || dataBlock % BlockInterval == 0;

    public void Reset()
    {
        _received = 0;
        _cross = 0;
        _decided = 0;
        Points?.Clear();
    }

    /// <summary>Adds one symbol of points z = g·s + noise, with decisions s.</summary>
    /// <param name="matched">z.</param>
    /// <param name="gains">g.</param>
    /// <param name="decisions">s.</param>
    /// <param name="laterSymbols">How many of the symbols that were added last come after this one in the payload.</param>
    public void Add(ComplexRow matched, RealRow gains, ComplexRow decisions, int laterSymbols = 0)
    {
        Vector<float> received = default;
        Vector<float> cross = default;
        Vector<float> decided = default;
        for (int i = 0; i < ToneMap.WholeVectorTones; i += ComplexVector.Count)
        {
            received += matched[i].Power / (gains[i] + new Vector<float>((float)GainFloor));
            cross += matched[i].Dot(decisions[i]);
            decided += gains[i] * decisions[i].Power;
        }

        if (Points is not null)
        {
            int tones = TakesAll ? Numerology.DataTones : ToneMap.WholeVectorTones;
            Span<Complex> equalised = stackalloc Complex[tones];
            for (int i = 0; i < tones; i++)
                equalised[i] = matched.Get(i) / (gains.At(i) + GainFloor);
            Points.InsertRange(Points.Count - laterSymbols * tones, equalised);
        }

        AddSums(Vector.Sum(received), Vector.Sum(cross), Vector.Sum(decided));
    }

    /// <summary>Adds one such point.</summary>
    public void Add(Complex matched, double gain, Complex decision)
    {
        Points?.Add(matched / (gain + GainFloor));
        AddSums(matched.Power() / (gain + GainFloor), (matched * Complex.Conjugate(decision)).Real, gain * decision.Power());
    }

    private void AddSums(double received, double cross, double decided)
    {
        _received += received;
        _cross += cross;
        _decided += decided;
    }
}
