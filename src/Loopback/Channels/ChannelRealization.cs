using System.Numerics;
using System.Runtime.InteropServices;
using Uwb.Sdr.Loopback.Kernels;
using Uwb.Sdr.Loopback.Settings;
using Uwb.Sdr.Radio;
using Uwb.Sdr.Radio.Air;

namespace Uwb.Sdr.Loopback.Channels;

/// <summary>
/// One draw of the paths between every pair of antennas. Under Doppler the paths of a pair take turns among sixteen directions
/// of arrival, spread evenly from a random start; over many draws every tap then has Jakes' autocorrelation J₀(2π·f·t).
/// Antennas centimetres apart hear their first path at the same time, so the pairs share that delay and are otherwise independent.
/// </summary>
internal sealed class ChannelRealization
{
    /// <summary>The band rate at which path delays are stated.</summary>
    public const double BandRateGhz = Numerology.StandardBandRateHz / 1e9;

    private const int MovingDirections = 16;

    // The middle of band group 1. A stream at any other frequency outside the UWB range is given this channel too.
    private const double DefaultCarrierHz = 3960e6, LowestCarrierHz = 3.1e9;

    private readonly ChannelSettings _settings;
    private readonly List<Ray>[] _paths;
    private readonly double[] _bearings;
    private readonly double _measuredScale;

    /// <summary>Whether the stream <paramref name="hops"/> decides over which bands a measured channel has unit gain.</summary>
    public ChannelRealization(ChannelSettings settings, int transmitAntennas, bool hops = false)
    {
        if (settings.Taps is < 1 or > ChannelSettings.MaxRayleighTaps)
            throw new ArgumentException($"A Rayleigh channel has 1 to {ChannelSettings.MaxRayleighTaps} taps, not {settings.Taps}.");
        _settings = settings;
        TransmitAntennas = transmitAntennas;
        _paths = [.. Enumerable.Range(0, transmitAntennas * ReceiveAntennas).Select(_ => new List<Ray>())];
        _bearings = new double[_paths.Length];
        _measuredScale = 1 / Math.Sqrt(settings.Measured?.Table.MeanGain(transmitAntennas, ReceiveAntennas, hops) ?? 1);
    }

    public int TransmitAntennas { get; }

    public int ReceiveAntennas => _settings.ReceiveAntennas;

    /// <summary>Path i arrives from direction i mod this.</summary>
    public int Directions => _settings.DopplerHz > 0 ? MovingDirections : 1;

    /// <summary>Whether gains are stated at radio frequency, so that each path turns by its own delay.</summary>
    private bool IsPassband => _settings.Measured is null && _settings.Model is not (ChannelModel.Awgn or ChannelModel.Rayleigh);

    /// <summary>The carrier at which a stream meets the paths.</summary>
    public static double CarrierHz(StreamInfo stream) =>
        stream.FrequencyHz >= LowestCarrierHz ? stream.FrequencyHz.Value : DefaultCarrierHz;

    /// <summary>The frequency by which each path turns, for a band at some offset from a stream's carrier.</summary>
    public double TurningHz(double carrierHz, double offsetHz)
    {
        if (IsPassband)
            return carrierHz + offsetHz;
        return _settings.Measured is null ? 0 : offsetHz;
    }

    /// <summary>The paths of antenna pair <c>receive·TransmitAntennas + transmit</c>.</summary>
    public ReadOnlySpan<Ray> Paths(int pair) => CollectionsMarshal.AsSpan(_paths[pair]);

    public double DopplerHz(int pair, int direction) => _settings.DopplerHz * Math.Cos(_bearings[pair] + Math.Tau * direction / Directions);

    public void Draw(Rng rng)
    {
        double shadowing = Math.Pow(10, _settings.ShadowingDb * rng.NextGaussian() / 20);
        Span<Complex> phases = stackalloc Complex[ReceiveAntennas + TransmitAntennas];
        foreach (ref Complex phase in phases)
            phase = rng.NextPhasor();

        int[] draws = _settings.Measured is { } measured ? ChooseDraws(rng, measured.Table) : [];
        for (int pair = 0; pair < _paths.Length; pair++)
        {
            List<Ray> paths = _paths[pair];
            paths.Clear();
            _bearings[pair] = Math.Tau * rng.NextUniform();
            if (_settings.Measured?.Table is { } table)
                CopyTaps(rng, table, draws[pair], pair);
            else if (IsPassband)
                DrawClusters(rng, pair);
            else if (_settings.Model == ChannelModel.Rayleigh)
                DrawEqualTaps(rng, paths);
            else
                paths.Add(DirectPath(pair, phases));

            if (shadowing == 1)
                continue;
            foreach (ref Ray path in CollectionsMarshal.AsSpan(paths))
                path.Gain *= shadowing;
        }
    }

    // Single responses are drawn without replacement while there are enough, since two equal ones would lower the channel's rank.
    private int[] ChooseDraws(Rng rng, TapTable table)
    {
        int Any() => (int)(rng.NextUniform() * table.Draws);
        if (table.IsMimo)
            return [.. Enumerable.Repeat(Any(), _paths.Length)];

        List<int> draws = [];
        while (draws.Count < _paths.Length)
        {
            int draw = Any();
            if (draws.Count >= table.Draws || !draws.Contains(draw))
                draws.Add(draw);
        }

        return [.. draws];
    }

    private void CopyTaps(Rng rng, TapTable table, int draw, int pair)
    {
        (int receive, int transmit) = Math.DivRem(pair, TransmitAntennas);
        Complex scale = _measuredScale * table.Scale(draw) * (table.IsMimo ? 1 : rng.NextPhasor());
        ReadOnlySpan<Complex> taps = table.Response(draw, receive, transmit);
        for (int tap = 0; tap < taps.Length; tap++)
            _paths[pair].Add(new Ray(tap * 1e9 / table.RateHz, taps[tap] * scale));
    }

    private void DrawClusters(Rng rng, int pair)
    {
        var model = SalehValenzuela.For(_settings.Model);
        bool drawsOwnArrival = pair == 0 || _settings.SeparateArrivals;
        double firstArrivalNs = drawsOwnArrival ? model.DrawFirstArrivalNs(rng) : _paths[0][0].DelayNs;
        model.Draw(rng, _paths[pair], firstArrivalNs, _settings.RayleighPaths);
    }

    private void DrawEqualTaps(Rng rng, List<Ray> paths)
    {
        int count = _settings.Taps * Directions;
        for (int i = 0; i < count; i++)
            paths.Add(new Ray(i / Directions / BandRateGhz, rng.NextComplexGaussian() / Math.Sqrt(count)));
    }

    // A corner of a DFT matrix has full rank, which a matrix of ones would not; each antenna adds its own phase.
    private Ray DirectPath(int pair, ReadOnlySpan<Complex> antennaPhases)
    {
        (int receive, int transmit) = Math.DivRem(pair, TransmitAntennas);
        double turns = (double)receive * transmit / Math.Max(ReceiveAntennas, TransmitAntennas);
        var entry = Complex.FromPolarCoordinates(1, Math.Tau * turns);
        return new Ray(0, entry * antennaPhases[receive] * antennaPhases[ReceiveAntennas + transmit]);
    }
}
