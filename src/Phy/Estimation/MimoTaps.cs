using Uwb.Sdr.Phy.Vectors;

namespace Uwb.Sdr.Phy.Estimation;

/// <summary>An impulse response for every pair of antennas, on one time axis.</summary>
internal sealed class MimoTaps(int receiveAntennas, int transmitAntennas, int taps)
{
    public int ReceiveAntennas => receiveAntennas;

    public int TransmitAntennas => transmitAntennas;

    public int Taps => taps;

    /// <summary>By receive antenna, transmit antenna and tap.</summary>
    public Complex[] All { get; } = new Complex[receiveAntennas * transmitAntennas * taps];

    public IEnumerable<(int Receive, int Transmit)> Pairs =>
        Enumerable.Range(0, receiveAntennas * transmitAntennas).Select(pair => Math.DivRem(pair, transmitAntennas));

    /// <summary>The mean over the pairs.</summary>
    public double Energy => All.Sum(tap => tap.Power()) / (receiveAntennas * transmitAntennas);

    public Span<Complex> this[int receive, int transmit] => All.AsSpan((receive * transmitAntennas + transmit) * taps, taps);

    /// <summary>The responses from every transmit antenna to one receive antenna, end to end.</summary>
    public Span<Complex> Into(int receive) => All.AsSpan(receive * transmitAntennas * taps, transmitAntennas * taps);

    public void Scale(int receive, double factor)
    {
        foreach (ref Complex tap in Into(receive))
            tap *= factor;
    }
}
