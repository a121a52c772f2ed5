using Uwb.Sdr.Phy.Mapping;
using Uwb.Sdr.Phy.Vectors;

namespace Uwb.Sdr.Phy.UserCodes;

/// <summary>
/// The values of a <em>component</em>: the smallest part of a point that has bits of its own. That is one axis under QPSK and 16-QAM,
/// the real axis under BPSK, and both axes together under 8-PSK. A component is known by its first axis.
/// </summary>
internal sealed class Alphabet
{
    private static readonly Alphabet[] All = [.. Enum.GetValues<Modulation>().Select(modulation => new Alphabet(modulation))];

    private readonly int _stride;

    private Alphabet(Modulation modulation)
    {
        // The mapper's floats are brought back to the exact values. One tone of a DCM pair holds the points of 16-QAM.
        Complex[] points = Constellation.Points(modulation == Modulation.Dcm ? Modulation.Qam16 : modulation);
        double[][] Levels(int count, double unit) => [.. points.Take(count).Select(p => new[] { Math.Round(p.Real / unit) * unit })];
        Values = modulation switch
        {
            Modulation.Bpsk => Levels(2, 1),
            Modulation.Qpsk => Levels(2, Math.Sqrt(0.5)),
            Modulation.Psk8 => [.. points.Select(p => Phasor.FromTurns(Math.Round(16 * p.Turns()) / 16)).Select(Parts)],
            _ => Levels(4, Math.Sqrt(0.1)),
        };
        Width = Values[0].Length;
        Bits = BitOperations.Log2((uint)Values.Length);
        _stride = modulation is Modulation.Bpsk or Modulation.Psk8 ? 2 : 1;
    }

    /// <summary>By label, the value on each of a component's axes.</summary>
    public double[][] Values { get; }

    /// <summary>The axes in a component.</summary>
    public int Width { get; }

    /// <summary>The bits in a component.</summary>
    public int Bits { get; }

    public static Alphabet Of(Modulation modulation) => All[(int)modulation];

    public int[] Components(int points) => [.. Enumerable.Range(0, 2 * points / _stride).Select(i => i * _stride)];

    public int[] AxesOf(params int[] components) => [.. components.SelectMany(component => Enumerable.Range(component, Width))];

    /// <summary>The point in the block, and its plane of soft bits, for a bit counted through some components in turn.</summary>
    public (int Point, int Plane) PlaceOf(int[] components, int bit) =>
        (components[bit / Bits] / 2, components[bit / Bits] % 2 * Bits + bit % Bits);

    private static double[] Parts(Complex point) => [point.Real, point.Imaginary];
}
