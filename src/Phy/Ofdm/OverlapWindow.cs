using Uwb.Sdr.Phy.Format;
using Uwb.Sdr.Phy.Vectors;

namespace Uwb.Sdr.Phy.Ofdm;

/// <summary>
/// The weights with which a slot's samples are folded into 128. Folding all the padding adds 1.1 dB of noise, and folding too
/// little cuts off echoes. A sample that holds the share F of a symbol's power and I of its neighbours' gets the Wiener weight
/// F·(1 + SNR)/((F + I)·SNR + 1), so the window follows the channel's energy. This weighting is our own: the dstfc paper
/// adds all the padding with weight 1.
/// </summary>
internal sealed class OverlapWindow
{
    public const int MaxLength = Numerology.FftSize + Period;

    // The preamble gives the delay profile modulo this.
    private const int Period = Numerology.FftSize / 2;

    // In samples: the stretch that finds the strongest cluster of paths, and the one that finds a quiet place before it.
    private const int ClusterLength = 12;
    private const int QuietLength = 6;

    // The quiet stretch starts from 34 to 7 samples before the cluster, so it ends before the cluster begins.
    private const int QuietLead = 34;
    private const int QuietStarts = QuietLead - QuietLength;

    // The weights are those for an SNR of at most 40 dB.
    private const double MaxSnr = 1e4;

    // The share of the channel's energy that marks its onset.
    private const float OnsetShare = 0.2f;

    // Lighter samples at either end are left out.
    private const float LeastWeight = 0.1f;

    private readonly float[] _weights = new float[MaxLength];
    private readonly float[] _arrived = new float[Period];

    /// <summary>Starts as the plain overlap-add of all 37 samples of padding.</summary>
    public OverlapWindow() => _weights.AsSpan(0, Length).Fill(1);

    public int Length { get; private set; } = Numerology.SlotSamples;

    /// <summary>How far into the window the first fifth of the channel's energy has arrived.</summary>
    public int Onset { get; private set; }

    /// <summary>Zero from <see cref="Length"/> on.</summary>
    public RealRow Weights => new(_weights);

    /// <summary>Σ w²: the noise variance on a tone, for unit variance on a sample.</summary>
    public double NoiseGain { get; private set; } = Numerology.SlotSamples;

    /// <summary>The power on a tone, against a window that loses nothing.</summary>
    public double SignalGain { get; private set; } = 1;

    public void CopyFrom(OverlapWindow other)
    {
        other._weights.CopyTo(_weights, 0);
        Length = other.Length;
        Onset = other.Onset;
        NoiseGain = other.NoiseGain;
        SignalGain = other.SignalGain;
    }

    /// <summary>Fits the window to a channel and returns the delay at which it starts.</summary>
    /// <param name="profile">Power against delay, modulo 64.</param>
    /// <param name="tapNoise">The noise variance of each element of the profile.</param>
    /// <param name="roughDelay">The channel's delay to within 32 samples.</param>
    /// <param name="snr">The signal-to-noise ratio of a sample within a symbol.</param>
    /// <param name="neighbours">The share of adjacent slots that lie in the same band.</param>
    public int Fit(ReadOnlySpan<float> profile, double tapNoise, int roughDelay, double snr, double neighbours)
    {
        int origin = Origin(profile, roughDelay);
        AccumulateProfile(profile, tapNoise, origin);

        // The rising edge of a symbol is the energy arrived so far, and its falling edge the energy still to come.
        float limitedSnr = (float)Math.Min(snr, MaxSnr);
        float crosstalk = (float)neighbours;
        _weights.AsSpan().Fill(1);
        float lost = 0;
        for (int i = 0; i < Period; i++)
        {
            float rising = _arrived[i];
            float falling = 1 - rising;
            float before = i + Numerology.ZeroPad < Period ? 1 - _arrived[i + Numerology.ZeroPad] : 0;
            float after = i >= Numerology.ZeroPad ? _arrived[i - Numerology.ZeroPad] : 0;
            float head = WienerWeight(rising, crosstalk * before, limitedSnr);
            float tail = WienerWeight(falling, crosstalk * after, limitedSnr);
            _weights[i] = head;
            _weights[Numerology.FftSize + i] = tail;
            lost += 1 - head * rising - tail * falling;
        }

        SignalGain = Math.Pow(1 - lost / Numerology.FftSize, 2);
        int first = Trim();
        Onset = Math.Max(Array.FindIndex(_arrived, arrived => arrived > OnsetShare) - first, 0);
        return origin + first;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static float WienerWeight(float own, float others, float snr) => own * (1 + snr) / ((own + others) * snr + 1);

    // Leaves in _arrived the share of the channel's energy that has arrived by each delay from the origin.
    private void AccumulateProfile(ReadOnlySpan<float> profile, double tapNoise, int origin)
    {
        double total = 0;
        for (int i = 0; i < Period; i++)
        {
            total += profile[(origin + i) & (Period - 1)] - tapNoise;
            _arrived[i] = (float)total;
        }

        float perTotal = total > 0 ? (float)(1 / total) : 0;
        foreach (ref float arrived in _arrived.AsSpan())
            arrived = Math.Clamp(arrived * perTotal, 0, 1);
    }

    // Where to cut the circular profile: the quietest place shortly before its strongest cluster.
    private static int Origin(ReadOnlySpan<float> profile, int roughDelay)
    {
        int cluster = Extreme(profile, roughDelay - Period / 2 - ClusterLength / 2, Period, ClusterLength, sign: 1);
        return Extreme(profile, cluster - QuietLead, QuietStarts, QuietLength, sign: -1) + QuietLength / 2;
    }

    // Of some consecutive starts, the one whose stretch has the most energy, or with a sign of −1 the least.
    private static int Extreme(ReadOnlySpan<float> profile, int first, int starts, int length, int sign)
    {
        int best = first;
        double sum = 0;
        double most = 0;
        for (int start = first + 1; start < first + starts; start++)
        {
            sum += sign * ((double)profile[(start + length - 1) & (Period - 1)] - profile[(start - 1) & (Period - 1)]);
            if (sum > most)
            {
                most = sum;
                best = start;
            }
        }

        return best;
    }

    // Keeps the unbroken run of useful weights and moves it to the front. Returns how far it moved.
    private int Trim()
    {
        int first = Period;
        int end = Numerology.FftSize;
        while (first > 0 && _weights[first - 1] >= LeastWeight)
            first--;
        while (end < MaxLength && _weights[end] >= LeastWeight)
            end++;
        Length = end - first;
        Array.Copy(_weights, first, _weights, 0, Length);
        _weights.AsSpan(Length).Clear();
        Vector<float> power = default;
        for (int i = 0; i < MaxLength; i += Vector<float>.Count)
            power += Weights[i] * Weights[i];
        NoiseGain = Vector.Sum(power);
        return first;
    }
}
