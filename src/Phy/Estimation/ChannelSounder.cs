using Uwb.Sdr.Phy.Format;
using Uwb.Sdr.Phy.Ofdm;
using Uwb.Sdr.Phy.Vectors;

namespace Uwb.Sdr.Phy.Estimation;

/// <summary>
/// The whole MIMO channel of one band, from tones whose sent values are known. In go X, sent on each slot, tone and antenna, and Y;
/// out come taps h at the band rate for every pair of antennas, with their relative gains, phases and delays.
/// <para>
/// It is the textbook linear MMSE estimate, h = (AᴴA + σ²·P⁻¹)⁻¹·Aᴴy, where y = A·h + noise says that Y(k) = Σ X(k)·h[l]·e^(−j2πkl/128),
/// and P is a loose power-delay profile. Working in taps rather than tone by tone serves the schemes that leave an antenna off some tones.
/// </para>
/// </summary>
internal sealed class ChannelSounder
{
    /// <summary>The taps reach this far before the receiver's window, and well past the zero pad.</summary>
    public const int EarlyTaps = 12, Taps = 80;

    // P falls by a factor of e in so many taps before the channel's onset, and after it. The second is slower than CM4.
    private const double RiseTaps = 4, DecayTaps = 16;

    // Echoes past the zero pad and the radios' own faults do not fit the model, so no signal is trusted beyond this SNR.
    private const double MaxSnr = 1000;

    private const int Bins = Numerology.FftSize;

    private static readonly Complex[] Turns = [.. Enumerable.Range(0, Bins).Select(i => Phasor.FromTurns((double)i / Bins))];

    private Cholesky _system = new(0);

    /// <summary>The response of some taps on a tone.</summary>
    public static Complex Response(ReadOnlySpan<Complex> taps, int tone)
    {
        Complex sum = 0;
        for (int tap = 0; tap < taps.Length; tap++)
            sum += taps[tap] * Turn(-tone * (tap - EarlyTaps));
        return sum;
    }

    /// <summary>Estimates the taps.</summary>
    /// <param name="sent">X, by slot and transmit antenna.</param>
    /// <param name="received">Y, by slot and receive antenna.</param>
    /// <param name="slots">The band's slots in which X is known.</param>
    /// <param name="toneSnr">The mean SNR on a tone.</param>
    /// <param name="onset">The tap, counted from the window's start, at which the channel's energy begins.</param>
    public MimoTaps Estimate(RowGrid sent, RowGrid received, int[] slots, double toneSnr, int onset)
    {
        int transmitters = sent.Columns;
        if (_system.Size != transmitters * Taps)
            _system = new Cholesky(transmitters * Taps);
        for (int first = 0; first < transmitters; first++)
        {
            for (int second = 0; second <= first; second++)
                SetBlock(first, second, Correlate(sent, second, sent, first, slots));
        }

        AddPrior(toneSnr, onset);
        _system.Factor();

        var taps = new MimoTaps(received.Columns, transmitters, Taps);
        foreach ((int receive, int transmit) in taps.Pairs)
        {
            Complex[] byLag = Correlate(received, receive, sent, transmit, slots);
            for (int tap = 0; tap < Taps; tap++)
                taps[receive, transmit][tap] = byLag[(tap - EarlyTaps) & (Bins - 1)];
        }

        for (int receive = 0; receive < received.Columns; receive++)
            _system.Solve(taps.Into(receive));
        return taps;
    }

    private static Complex Turn(int steps) => Turns[steps & (Bins - 1)];

    // Σ a(k)·b(k)*·e^(j2πkl/128) over the slots and tones, for each lag l modulo 128.
    private static Complex[] Correlate(RowGrid a, int aColumn, RowGrid b, int bColumn, int[] slots)
    {
        var work = new RowGrid(3);
        ComplexRow sums = work[0];
        foreach (int slot in slots)
        {
            for (int lane = 0; lane < RowGrid.RowLength; lane += ComplexVector.Count)
                sums[lane] += a[slot, aColumn][lane].TimesConjugate(b[slot, bColumn][lane]);
        }

        foreach (int lane in ToneMap.ReceivedLanes)
            work[1].Set(ToneMap.Bin((int)ToneMap.Tones[lane]), sums.Get(lane));
        Fft128.Forward(work[1].Swapped, work[2].Swapped);
        return [.. Enumerable.Range(0, Bins).Select(lag => work[2].Get(lag))];
    }

    // The block of AᴴA for two transmit antennas depends only on the difference of the two taps.
    private void SetBlock(int first, int second, Complex[] byLag)
    {
        for (int row = 0; row < Taps; row++)
        {
            int columns = first == second ? row + 1 : Taps;
            for (int column = 0; column < columns; column++)
                _system[first * Taps + row, second * Taps + column] = byLag[(row - column) & (Bins - 1)];
        }
    }

    private void AddPrior(double toneSnr, int onset)
    {
        double noiseOverSignal = 1 / Math.Clamp(toneSnr, 1 / MaxSnr, MaxSnr);
        for (int i = 0; i < _system.Size; i++)
        {
            int delay = i % Taps - EarlyTaps - onset;
            double share = Math.Exp(delay < 0 ? delay / RiseTaps : -delay / DecayTaps) / (RiseTaps + DecayTaps);
            _system[i, i] += noiseOverSignal / share;
        }
    }
}
