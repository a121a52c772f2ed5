using System.Collections.Concurrent;
using System.IO.Hashing;
using System.Numerics;
using System.Runtime.InteropServices;
using Uwb.Sdr.Radio.Air;
using static System.FormattableString;

namespace Uwb.Sdr.Loopback.Settings;

/// <summary>The taps of a <see cref="MeasuredChannel"/>: checked, scaled, and cut to the delays that the emulator holds.</summary>
internal sealed class TapTable
{
    /// <summary>The share of a band that its data tones take.</summary>
    public const double DataShare = 113.0 / Numerology.FftSize;

    /// <summary>How long a response may last, with its precursor. The multipath filter holds no more.</summary>
    public const double MaxDelayNs = 360;

    private const double MinRateHz = 1e3, MaxRateHz = 1e12;

    // A response begins where this share of its energy has arrived, and may have as much beyond its end. The rest is measurement noise.
    private const double Negligible = 0.02;

    // What is kept before that beginning, since a band-limited pulse has a precursor.
    private const double PrecursorNs = 20;

    // The mean gain in a band is taken over at most so many draws.
    private const int GainDraws = 512;

    private readonly Complex[] _values;
    private readonly int _pairs;
    private readonly int[] _starts;
    private readonly double[] _scales;
    private readonly int _keptTaps;
    private readonly ConcurrentDictionary<(int, int, bool), double> _meanGains = new();

    /// <summary>Takes an array in row-major order.</summary>
    /// <param name="values">The taps.</param>
    /// <param name="shape">[draw, tap] or [draw, rx, tx, tap].</param>
    /// <param name="rateHz">Taps a second, under the standard's waveform.</param>
    /// <param name="gainsDb">Each draw's power against the others', once they have been scaled alike.</param>
    /// <exception cref="ArgumentException">They are no usable channel.</exception>
    public TapTable(Complex[] values, int[] shape, double rateHz, double[]? gainsDb = null)
    {
        if (rateHz is not (>= MinRateHz and <= MaxRateHz))
            throw new ArgumentException(Invariant($"The tap rate must be from {MinRateHz:0e0} to {MaxRateHz:0e0} Hz, not {rateHz}."));
        if (values.Length == 0)
            throw new ArgumentException("There are no taps.");
        _values = values;
        RateHz = rateHz;
        Draws = shape[0];
        Taps = shape[^1];
        IsMimo = shape.Length == 4;
        ReceiveAntennas = IsMimo ? shape[1] : int.MaxValue;
        TransmitAntennas = IsMimo ? shape[2] : int.MaxValue;
        _pairs = values.Length / Draws / Taps;
        _keptTaps = (int)(MaxDelayNs * 1e-9 * rateHz) + 1;

        _starts = new int[Draws];
        _scales = new double[Draws];
        for (int draw = 0; draw < Draws; draw++)
        {
            double[] profile = Profile(draw);
            _scales[draw] = Math.Sqrt(_pairs / profile.Sum()) * Math.Pow(10, (gainsDb?[draw] ?? 0) / 20);
            _starts[draw] = Onset(profile);
        }

        // Every draw then begins as late as the others, so that single responses share their first arrival.
        int precursorTaps = Math.Min((int)Math.Ceiling(PrecursorNs * 1e-9 * rateHz), Math.Min(_starts.Min(), _keptTaps / 2));
        for (int draw = 0; draw < Draws; draw++)
        {
            _starts[draw] -= precursorTaps;
            CheckLength(draw);
        }

        Id = Identify(shape, gainsDb);
    }

    public double RateHz { get; }

    public int Draws { get; }

    public int Taps { get; }

    /// <summary>Whether a draw is a whole channel, rather than one response from which any pair may draw.</summary>
    public bool IsMimo { get; }

    public int ReceiveAntennas { get; }

    public int TransmitAntennas { get; }

    public string Id { get; }

    /// <summary>The factor that brings a draw's taps to their share of unit energy.</summary>
    public double Scale(int draw) => _scales[draw];

    /// <summary>One pair's taps as stored, from the draw's beginning. A single response serves every pair.</summary>
    public ReadOnlySpan<Complex> Response(int draw, int receive, int transmit)
    {
        int pair = IsMimo ? receive * TransmitAntennas + transmit : 0;
        return _values.AsSpan((draw * _pairs + pair) * Taps + _starts[draw], Math.Min(Taps - _starts[draw], _keptTaps));
    }

    /// <summary>The mean power gain of the scaled taps, over the first antennas and over the middle band or all three.</summary>
    public double MeanGain(int transmitAntennas, int receiveAntennas, bool hops) =>
        _meanGains.GetOrAdd(IsMimo ? (transmitAntennas, receiveAntennas, hops) : (1, 1, hops), MeasureGain);

    private static int Onset(double[] profile)
    {
        double left = Negligible * profile.Sum();
        return Array.FindIndex(profile, power =>
        {
            left -= power;
            return left < 0;
        });
    }

    private double[] Profile(int draw)
    {
        double[] profile = new double[Taps];
        ReadOnlySpan<Complex> values = _values.AsSpan(draw * _pairs * Taps, _pairs * Taps);
        for (int i = 0; i < values.Length; i++)
            profile[i % Taps] += values[i].Real * values[i].Real + values[i].Imaginary * values[i].Imaginary;

        double energy = profile.Sum();
        if (!double.IsFinite(energy))
            throw new ArgumentException($"Draw {draw}, counting from 0, has a tap that is NaN or infinite.");
        return energy > 0 ? profile : throw new ArgumentException($"Draw {draw}, counting from 0, is all zeros.");
    }

    private void CheckLength(int draw)
    {
        double[] profile = Profile(draw);
        double lateShare = profile.Skip(_starts[draw] + _keptTaps).Sum() / profile.Sum();
        if (lateShare > Negligible)
        {
            throw new ArgumentException(Invariant($"Draw {draw}, counting from 0, has {100 * lateShare:0}% of its energy more than ")
                + Invariant($"{MaxDelayNs} ns after its start, the limit. Check the tap rate ({RateHz / 1e6:0.###} MHz) ")
                + "and the order of the axes, or cut off the noise around the response.");
        }
    }

    private double MeasureGain((int Transmit, int Receive, bool Hops) used)
    {
        // Only the data and pilot tones count: a sounded room says nothing of those beyond them.
        const int LastTone = (Numerology.DataTones + Numerology.PilotTones) / 2;
        int[] centres = used.Hops ? [-Numerology.FftSize, 0, Numerology.FftSize] : [0];
        IEnumerable<int> bins = centres.SelectMany(centre => Enumerable.Range(centre - LastTone, 2 * LastTone + 1));
        double turnsPerBin = Numerology.StandardBandRateHz / Numerology.FftSize / RateHz;
        Complex[] steps = [.. bins.Select(bin => Complex.FromPolarCoordinates(1, -Math.Tau * bin * turnsPerBin))];
        int draws = Math.Min(Draws, GainDraws);
        double sum = 0;
        for (int i = 0; i < draws; i++)
        {
            int draw = (int)((long)i * Draws / draws);
            for (int pair = 0; pair < used.Transmit * used.Receive; pair++)
            {
                (int receive, int transmit) = Math.DivRem(pair, used.Transmit);
                foreach (Complex step in steps)
                    sum += Math.Pow(_scales[draw] * Evaluate(Response(draw, receive, transmit), step).Magnitude, 2);
            }
        }

        return sum / draws / (used.Transmit * used.Receive) / steps.Length;
    }

    // Σ h[n]·zⁿ, by Horner's rule.
    private static Complex Evaluate(ReadOnlySpan<Complex> taps, Complex z)
    {
        Complex sum = 0;
        for (int n = taps.Length - 1; n >= 0; n--)
            sum = sum * z + taps[n];
        return sum;
    }

    // Values are rounded to single precision, so that the same taps in either precision are one channel.
    private string Identify(int[] shape, double[]? gainsDb)
    {
        var hash = new XxHash64();
        void Add(double value) => hash.Append(MemoryMarshal.AsBytes<float>([(float)value + 0f]));
        foreach (double value in shape.Select(length => (double)length).Append(RateHz).Concat(gainsDb ?? []))
            Add(value);
        foreach (Complex tap in _values)
        {
            Add(tap.Real);
            Add(tap.Imaginary);
        }

        return Convert.ToHexStringLower(hash.GetCurrentHash(), 0, 6);
    }
}
