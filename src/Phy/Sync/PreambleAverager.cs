using Uwb.Sdr.Phy.Format;
using Uwb.Sdr.Phy.Ofdm;
using Uwb.Sdr.Phy.Samples;
using Uwb.Sdr.Phy.Vectors;

namespace Uwb.Sdr.Phy.Sync;

/// <summary>
/// Adds the preamble's four repeats in phase, giving each of its six symbols with 6 dB less noise, and measures what
/// needs no transform: roughly where a symbol lies, and the CFO modulo two tones. The CFO is the textbook one from a
/// symbol's two halves: arg(−Σ x[n + 64]·x*[n])/π tones.
/// </summary>
internal sealed class PreambleAverager
{
    /// <summary>How far before the detector's guess a symbol may start.</summary>
    public const int Lead = 80;

    /// <summary>The positions kept for each symbol.</summary>
    public const int Width = 384;

    private const int Half = Numerology.FftSize / 2;

    // The stretch of most energy is sought this long: a symbol and a little delay spread.
    private const int SpreadSamples = 8;
    private const int Box = Numerology.FftSize + SpreadSamples;

    private readonly float[] _profile = new float[Width];
    private readonly float[][] _powers;
    private long _first;

    public PreambleAverager(int antennas, int phases)
    {
        Symbols = new SamplePlanes(antennas, phases);
        Symbols.Reset(-Width, (Waveform.HopPeriod + 2) * Width);
        _powers = [.. Enumerable.Range(0, antennas).Select(_ => new float[Width])];
        Scales = new float[antennas];
    }

    /// <summary>Symbol r from position r·Width, with DC removed. It keeps the sign of its first repeat.</summary>
    public SamplePlanes Symbols { get; }

    /// <summary>For each antenna, the factor that gives its symbols unit energy; 0 for a silent one.</summary>
    public float[] Scales { get; }

    /// <summary>Where a symbol's energy begins, from the start of its stretch.</summary>
    public int SymbolStart { get; private set; }

    /// <summary>The carrier offset, within ±1 tone.</summary>
    public double OffsetTones { get; private set; }

    /// <summary>How many positions apart the antennas' own symbols begin.</summary>
    public int TimingSpread
    {
        get
        {
            int[] starts = [.. _powers.Where((_, antenna) => Scales[antenna] > 0).Select(StrongestBox)];
            return starts.Length == 0 ? 0 : starts.Max() - starts.Min();
        }
    }

    /// <summary>Where in <see cref="Symbols"/> a slot lies, of a frame that starts at a position of the stream.</summary>
    public long PositionOf(int slot, long frameStart) => slot * Width + frameStart - _first;

    // The first slot is left out of the DC and the timing, since a much louder frame may end just before it.
    public void Average(SamplePlanes samples, long guess, double turnsPerRepeat, AntennaSet heard)
    {
        const int LaterPositions = (FrameLayout.PreambleSlots - 1) * Numerology.SlotSamples;
        const int DcPositions = LaterPositions / SamplePlanes.LoadStep * SamplePlanes.LoadStep;
        Array.Clear(_profile);
        _first = guess - Lead;
        Complex turn = Phasor.FromTurns(-turnsPerRepeat);
        for (int antenna = 0; antenna < Symbols.Antennas; antenna++)
        {
            Complex dc = samples.Mean(antenna, guess + Numerology.SlotSamples, DcPositions);
            for (int symbol = 0; symbol < Waveform.HopPeriod; symbol++)
            {
                if (symbol <= 1)
                    Array.Clear(_powers[antenna]);
                if (WideLanes.IsSupported)
                    AddRepeats<WideLanes>(samples, antenna, _first, symbol, turn, dc);
                else
                    AddRepeats<NativeLanes>(samples, antenna, _first, symbol, turn, dc);
            }

            RealRow profile = new(_profile);
            RealRow powers = new(_powers[antenna]);
            Vector<float> mean = default;
            for (int n = 0; n < Width; n += Vector<float>.Count)
                mean += powers[n] * (1f / Width);
            double energy = (double)Vector.Sum(mean) * Width;
            Scales[antenna] = energy > 1e-33 && heard.Has(antenna) ? (float)(1 / Math.Sqrt(energy)) : 0;
            for (int n = 0; n < Width; n += Vector<float>.Count)
                profile[n] += powers[n] * (Scales[antenna] * Scales[antenna]);
        }

        SymbolStart = StrongestBox(_profile);
        OffsetTones = 2 * (-HalfSymbolCorrelation()).Turns();
    }

    private void AddRepeats<T>(SamplePlanes samples, int antenna, long first, int symbol, Complex turn, Complex dc)
        where T : struct, ILanes<T>
    {
        // Each later repeat is weighted to undo its carrier phase, and its sign against the first.
        const int Period = Waveform.HopPeriod;
        turn *= Preamble.Sign(symbol);
        Complex w1 = turn * Preamble.Sign(symbol + Period);
        Complex w2 = turn * turn * Preamble.Sign(symbol) * Preamble.Sign(symbol + 2 * Period);
        Complex w3 = turn * turn * turn * Preamble.Sign(symbol + 3 * Period);
        ComplexLanes<T> weight1 = new(w1);
        ComplexLanes<T> weight2 = new(w2);
        ComplexLanes<T> weight3 = new(w3);
        ComplexLanes<T> offset = new(dc * (1 + w1 + w2 + w3));
        ref float power = ref _powers[antenna][0];
        for (int phase = 0; phase < samples.Phases; phase++)
        {
            ComplexRow x = samples.Row(antenna, phase, first + symbol * Numerology.SlotSamples, 3 * Preamble.Lag + Width);
            ComplexRow sum = Symbols.Row(antenna, phase, symbol * Width, Width);
            for (nint n = 0; n < Width; n += T.Count)
            {
                ComplexLanes<T> early = ComplexLanes<T>.Load(x, n) - offset + ComplexLanes<T>.Load(x, n + Preamble.Lag) * weight1;
                ComplexLanes<T> third = ComplexLanes<T>.Load(x, n + 2 * Preamble.Lag) * weight2;
                ComplexLanes<T> fourth = ComplexLanes<T>.Load(x, n + 3 * Preamble.Lag) * weight3;
                ComplexLanes<T> value = early + (third + fourth);
                value.Store(sum, n);
                value.AddPowerTo(T.Load(ref power, n)).Store(ref power, n);
            }
        }
    }

    // The neighbouring symbols have other signs, so they add up to less than this one does.
    private static int StrongestBox(float[] profile)
    {
        const int First = 16;
        const int Last = Width - SymbolDemodulator.Reach;
        float sum = 0;
        float best = 0;
        int start = First;
        for (int n = First + 1; n <= Last; n++)
        {
            sum += profile[n + Box - 1] - profile[n - 1];
            if (sum > best)
            {
                best = sum;
                start = n;
            }
        }

        return start;
    }

    // On odd tones x[n + 64] = −x[n], and an offset of f tones turns that by f/2.
    private Complex HalfSymbolCorrelation()
    {
        Complex total = 0;
        for (int antenna = 0; antenna < Symbols.Antennas; antenna++)
        {
            ComplexVector sum = default;
            for (int symbol = 0; symbol < Waveform.HopPeriod; symbol++)
            {
                for (int phase = 0; phase < Symbols.Phases; phase++)
                {
                    int start = symbol * Width + SymbolStart + SpreadSamples / 2;
                    ComplexRow x = Symbols.Row(antenna, phase, start, Numerology.FftSize);
                    for (int n = 0; n < Half; n += ComplexVector.Count)
                        sum += x[n + Half].TimesConjugate(x[n]);
                }
            }

            total += sum.Sum() * Scales[antenna] * Scales[antenna];
        }

        return total;
    }
}
