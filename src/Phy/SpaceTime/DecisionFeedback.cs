using MathNet.Numerics;
using MathNet.Numerics.LinearAlgebra;
using Uwb.Sdr.Phy.Format;
using Uwb.Sdr.Phy.Vectors;

namespace Uwb.Sdr.Phy.SpaceTime;

/// <summary>
/// The multiple-symbol reference for a differential block. Earlier blocks are carried forward through the decisions since,
/// so that each is a noisy look at the channel at its own time, and a linear predictor for Jakes fading weights them.
/// </summary>
internal sealed class DecisionFeedback
{
    private const int MaxCachedPredictors = 4096;

    private readonly Dictionary<Key, float[]> _predictors = [];
    private readonly RowGrid _history = new(), _product = new();
    private readonly int[] _pushed = new int[Numerology.Bands];
    private Key _frame;
    private int _depth, _rows;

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

        // Steps of 1 dB in SNR and 12% in Doppler are finer than either matters, and let frames share predictors.
        Waveform waveform = payload.Layout.Waveform;
        double doppler = payload.Options.DopplerHz * Numerology.SlotSamples / waveform.BandRateHz ?? payload.Channel.Doppler(payload);
        double snr = Math.Pow(10, payload.Options.SnrDb / 10 ?? double.NaN) * Numerology.FftSize / Numerology.UsedTones;
        snr = double.IsNaN(snr) ? payload.Channel.ToneSnr(payload) : snr;
        _frame = new Key(Level(doppler, 20, -120, 0), Level(snr, 10, -10, 60), waveform.Tfc, _rows, 0, 0);
    }

    /// <summary>Fills <see cref="Reference"/> for a block.</summary>
    public void Predict(FrameLayout layout, int block)
    {
        int band = layout.Band(block), count = Math.Min(_pushed[band], _depth);
        float[] weights = Predictor(layout, block, count);
        for (int age = 0; age < count; age++)
        {
            for (int row = 0; row < _rows; row++)
            {
                for (int antenna = 0; antenna < _history.Columns; antenna++)
                {
                    ComplexRow earlier = _history[FirstRow(band, age) + row, antenna], sum = Reference[row, antenna];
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

    private static int Level(double value, double perDecade, int min, int max) => value > 0 ? (int)Math.Clamp(Math.Round(perDecade * Math.Log10(value)), min, max) : min;

    private int FirstRow(int band, int age) => (band * _depth + (_pushed[band] - 1 - age) % _depth) * _rows;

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
        return _predictors[key] = Solve(key, layout, block);
    }

    // The weights are −T[0, j], where T is the inverse of the blocks' covariance J₀(2π·f·Δt) + I/SNR and Δt is the true time
    // between them. They come divided by the prediction's error, so soft bits made from few blocks weigh less.
    private static float[] Solve(Key key, FrameLayout layout, int block)
    {
        int[] times = new int[key.Count + 1];
        for (int i = 0; i < times.Length; i++, block = layout.Previous(block) ?? block)
            times[i] = layout.SlotsOf(block)[0];
        double doppler = Math.Pow(10, key.DopplerLevel / 20.0), noise = Math.Pow(10, -key.SnrDb / 10.0);
        Matrix<double> inverse = Matrix<double>.Build
            .Dense(times.Length, times.Length, (i, j) => i == j ? 1 + noise : SpecialFunctions.BesselJ(0, Math.Tau * doppler * Math.Abs(times[i] - times[j])))
            .Inverse();
        return [.. Enumerable.Range(1, key.Count).Select(j => (float)(-inverse[0, j] * noise))];
    }

    private readonly record struct Key(int DopplerLevel, int SnrDb, int Tfc, int Rows, int Count, int Phase);
}
