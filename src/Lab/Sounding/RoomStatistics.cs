using System.Numerics;
using Uwb.Sdr.Phy.Estimation;
using Uwb.Sdr.Phy.Vectors;

namespace Uwb.Sdr.Lab.Sounding;

/// <summary>The power-delay profile, the delay spread and the antennas' correlation, over a room's draws. Delays are in taps.</summary>
internal sealed class RoomStatistics(int receiveAntennas, int transmitAntennas, int taps)
{
    // A profile counts down to 30 dB below its peak, so that the noise in the estimate adds no spread.
    private const double Floor = 1e-3;

    // A path between two taps rings over all the others. A Hann window across the band stops that, and widens each path by this variance.
    private const double WindowVariance = 1.0 / 3;

    private readonly double[] _profile = new double[taps];
    private readonly Complex[,] _receive = new Complex[receiveAntennas, receiveAntennas];
    private readonly Complex[,] _transmit = new Complex[transmitAntennas, transmitAntennas];
    private double _spreadSum;
    private long _responses;

    /// <summary>The mean power of each tap, against the strongest.</summary>
    public double[] ProfileDb => [.. _profile.Select(power => 10 * Math.Log10(power / _profile.Max() + 1e-12))];

    /// <summary>The mean over the pairs and draws of each response's RMS delay spread.</summary>
    public double DelaySpread => _spreadSum / _responses;

    /// <summary>|E[a·b*]| / √(E|a|²·E|b|²) for each two receive antennas, over the draws, the taps and the transmit antennas.</summary>
    public double[][] ReceiveCorrelation => Coefficients(_receive);

    /// <summary>The same for each two transmit antennas.</summary>
    public double[][] TransmitCorrelation => Coefficients(_transmit);

    /// <summary>Adds a draw of unit mean energy a pair.</summary>
    public void Add(MimoTaps draw)
    {
        foreach ((int receive, int transmit) in draw.Pairs)
        {
            ReadOnlySpan<Complex> response = draw[receive, transmit];
            AddProfile(response);
            for (int other = 0; other < receiveAntennas; other++)
                _receive[receive, other] += Dot(response, draw[other, transmit]);
            for (int other = 0; other < transmitAntennas; other++)
                _transmit[transmit, other] += Dot(response, draw[receive, other]);
        }
    }

    private static Complex Dot(ReadOnlySpan<Complex> a, ReadOnlySpan<Complex> b)
    {
        Complex sum = 0;
        for (int tap = 0; tap < a.Length; tap++)
            sum += a[tap] * Complex.Conjugate(b[tap]);
        return sum;
    }

    private static double[][] Coefficients(Complex[,] sums)
    {
        IEnumerable<int> antennas = Enumerable.Range(0, sums.GetLength(0));
        double Coefficient(int a, int b) => sums[a, b].Magnitude / Math.Sqrt(sums[a, a].Real * sums[b, b].Real);
        return [.. antennas.Select(a => antennas.Select(b => Coefficient(a, b)).ToArray())];
    }

    private void AddProfile(ReadOnlySpan<Complex> response)
    {
        double[] powers = new double[taps];
        for (int tap = 1; tap < taps - 1; tap++)
        {
            powers[tap] = (response[tap - 1] + 2 * response[tap] + response[tap + 1]).Power();
            _profile[tap] += powers[tap];
        }

        double floor = Floor * powers.Max();
        (int Tap, double Power)[] strong = [.. powers.Index().Where(tap => tap.Item > floor)];
        if (strong.Length == 0)
            return;
        double energy = strong.Sum(tap => tap.Power);
        double mean = strong.Sum(tap => tap.Power * tap.Tap) / energy;
        double variance = strong.Sum(tap => tap.Power * Math.Pow(tap.Tap - mean, 2)) / energy;
        _spreadSum += Math.Sqrt(Math.Max(variance - WindowVariance, 0));
        _responses++;
    }
}
