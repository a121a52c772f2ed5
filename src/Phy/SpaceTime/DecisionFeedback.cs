using MathNet.Numerics;
using MathNet.Numerics.LinearAlgebra;
using Uwb.Sdr.Phy.Format;
using Uwb.Sdr.Phy.Vectors;

namespace Uwb.Sdr.Phy.SpaceTime;

/// <summary>
/// The multiple-symbol reference for a differential block. It takes the earlier blocks of a band and the decisions made
/// since, and gives the block to match against in place of Yₙ₋₁: −Σⱼ t₀ⱼ·Ŝₙ₋₁⋯Ŝₙ₋ⱼ₊₁·Yₙ₋ⱼ, the sum in the
/// decision-feedback paper, eq. (25). Each term is a noisy observation of the channel at its own time, and the t₀ⱼ are a
/// linear predictor for Jakes fading.
/// </summary>
internal sealed class DecisionFeedback
{
    private const int MaxCachedPredictors = 4096;

    // Predictors are designed on a grid: steps of 12% in Doppler and 1 dB in SNR are finer than either matters, and let
    // frames share them. The Doppler levels run from 10⁻⁶ to 1 turn a slot.
    private const double DopplerLevelsPerDecade = 20;
    private const double SnrLevelsPerDecade = 10;
    private const int MinDopplerLevel = -120;
    private const int MaxDopplerLevel = 0;
    private const int MinSnrDb = -10;
    private const int MaxSnrDb = 60;

    private readonly Dictionary<Key, float[]> _predictors = [];
    private readonly RowGrid _history = new();
    private readonly RowGrid _product = new();
    private readonly int[] _pushed = new int[Numerology.Bands];
    private Key _frame;
    private int _depth;
    private int _rows;

    /// <summary>The predicted block before the present one, with a row for each slot.</summary>
    public RowGrid Reference { get; } = new();

    public void Start(ReceivedPayload payload)
    {
        _depth = payload.Options.Memory - 1;
        _rows = payload.Code.SlotsPerBlock;
        _history.Reshape(Numerology.Bands * _depth * _rows, payload.Antennas);
        _product.Reshape(_rows, payload.Antennas);
        Reference.Reshape(_rows, payload.Antennas);
        Array.Clear(_pushed);

        int dopplerLevel = Level(DesignDoppler(payload), DopplerLevelsPerDecade, MinDopplerLevel, MaxDopplerLevel);
        int snrDb = Level(DesignToneSnr(payload), SnrLevelsPerDecade, MinSnrDb, MaxSnrDb);
        _frame = new Key(dopplerLevel, snrDb, payload.Layout.Waveform.Tfc, _rows, Count: 0, Phase: 0);
    }

    /// <summary>Fills <see cref="Reference"/> for a block.</summary>
    public void Predict(FrameLayout layout, int block)
    {
        int band = layout.Band(block);
        int count = Math.Min(_pushed[band], _depth);
        float[] weights = Predictor(layout, block, count);
        for (int age = 0; age < count; age++)
        {
            for (int row = 0; row < _rows; row++)
            {
                for (int antenna = 0; antenna < _history.Columns; antenna++)
                {
                    ComplexRow earlier = _history[FirstRow(band, age) + row, antenna];
                    ComplexRow sum = Reference[row, antenna];
                    for (int i = 0; i < Numerology.DataTones; i += ComplexVector.Count)
                        sum[i] = earlier[i] * weights[age] + (age == 0 ? default : sum[i]);
                }
            }
        }
    }

    /// <summary>Carries the band's history through the decisions in the payload's points, and adds the block itself.</summary>
    public void Push(ReceivedPayload payload, int block, CodeMatrix matrix)
    {
        int band = payload.Layout.Band(block);
        for (int age = 0; age < Math.Min(_pushed[band], _depth - 1); age++)
        {
            matrix.Multiply(payload.Points, _history, RowGrid.Range(FirstRow(band, age), _rows), _product, RowGrid.Range(0, _rows));
            Store(_product, RowGrid.Range(0, _rows), FirstRow(band, age));
        }

        _pushed[band]++;
        Store(payload.Tones, payload.Layout.SlotsOf(block), FirstRow(band, 0));
    }

    // In turns a slot.
    private static double DesignDoppler(ReceivedPayload payload)
    {
        if (payload.Options.DopplerHz is double dopplerHz)
            return dopplerHz * Numerology.SlotSamples / payload.Layout.Waveform.BandRateHz;
        return payload.Channel.Doppler(payload);
    }

    private static double DesignToneSnr(ReceivedPayload payload)
    {
        if (payload.Options.SnrDb is double snrDb && !double.IsNaN(snrDb))
            return Math.Pow(10, snrDb / 10) * Numerology.FftSize / Numerology.UsedTones;
        return payload.Channel.ToneSnr(payload);
    }

    private static int Level(double value, double perDecade, int min, int max) =>
        value > 0 ? (int)Math.Clamp(Math.Round(perDecade * Math.Log10(value)), min, max) : min;

    // Each band's history is a ring of blocks, in which age 0 is the newest.
    private int FirstRow(int band, int age)
    {
        int place = (_pushed[band] - 1 - age) % _depth;
        return (band * _depth + place) * _rows;
    }

    private void Store(RowGrid source, ReadOnlySpan<int> rows, int firstRow)
    {
        for (int row = 0; row < _rows; row++)
        {
            for (int antenna = 0; antenna < source.Columns; antenna++)
                source[rows[row], antenna].CopyTo(_history[firstRow + row, antenna], RowGrid.RowLength);
        }
    }

    private float[] Predictor(FrameLayout layout, int block, int count)
    {
        Key key = _frame with { Count = count, Phase = layout.SlotsOf(block)[0] % Waveform.HopPeriod };
        if (_predictors.TryGetValue(key, out float[]? weights))
            return weights;
        if (_predictors.Count == MaxCachedPredictors)
            _predictors.Clear();
        weights = Solve(key, layout, block);
        _predictors[key] = weights;
        return weights;
    }

    // The weights are −T[0, j], where T is the inverse of the blocks' covariance J₀(2π·f·Δt) + I/SNR: the paper's
    // eqs. (19) and (21), but with the true time Δt between visits to the band. They come divided by the prediction's
    // error, so LLRs made from few blocks weigh less.
    private static float[] Solve(Key key, FrameLayout layout, int block)
    {
        int[] times = new int[key.Count + 1];
        for (int i = 0; i < times.Length; i++)
        {
            times[i] = layout.SlotsOf(block)[0];
            block = layout.Previous(block) ?? block;
        }

        double doppler = Math.Pow(10, key.DopplerLevel / DopplerLevelsPerDecade);
        double noise = Math.Pow(10, -key.SnrDb / SnrLevelsPerDecade);
        double Covariance(int i, int j) =>
            i == j ? 1 + noise : SpecialFunctions.BesselJ(0, Math.Tau * doppler * Math.Abs(times[i] - times[j]));
        Matrix<double> inverse = Matrix<double>.Build.Dense(times.Length, times.Length, Covariance).Inverse();
        return [.. Enumerable.Range(1, key.Count).Select(j => (float)(-inverse[0, j] * noise))];
    }

    private readonly record struct Key(int DopplerLevel, int SnrDb, int Tfc, int Rows, int Count, int Phase);
}
