using System.Numerics;
using System.Numerics.Tensors;

namespace Uwb.Sdr.Radio.Streams;

/// <summary>The levels of one channel, against a full scale of 1.</summary>
/// <param name="RmsDb">The power without the DC.</param>
/// <param name="PeakDb">The largest I or Q.</param>
/// <param name="DcDb">The power of the DC.</param>
/// <param name="Clipped">The share of I and Q values that sit at the peak, if they pile up there.</param>
/// <param name="NotFinite">How many values were NaN or infinite.</param>
internal readonly record struct Levels(double RmsDb, double PeakDb, double DcDb, double Clipped, long NotFinite)
{
    public bool IsSilent => double.IsNegativeInfinity(RmsDb);
}

/// <summary>
/// Measures each channel of a stream. Clipping is told by values piling up at the peak, so it is found wherever the full scale was.
/// One thread adds; another may read.
/// </summary>
internal sealed class LevelMeter(int channels)
{
    // A value above this share of the peak counts as at the peak.
    private const float NearPeak = 0.99f;

    // The vector loop sums squares in floats, which neither overflow nor vanish while the peak lies between these.
    private const float MinVectorPeak = 1e-15f, MaxVectorPeak = 1e15f;

    // Power this far below the DC's is only the rounding of those sums.
    private const double RoundingShare = 1e-6;

    // The peak of a signal that is not clipped stands alone, or with its few repeats.
    private const int PileUp = 32;

    private readonly Sums[] _sums = new Sums[channels];
    private readonly Lock _lock = new();
    private float[] _scratch = [];

    public void Add(SampleBlock block)
    {
        if (block.Count == 0)
            return;
        lock (_lock)
        {
            for (int channel = 0; channel < channels; channel++)
                _sums[channel].Add(block.ReadFloats(channel, 0, block.Count, ref _scratch));
        }
    }

    /// <summary>The levels so far; with <paramref name="reset"/>, since the last such call.</summary>
    public Levels[] Read(bool reset = false)
    {
        lock (_lock)
        {
            Levels[] levels = [.. _sums.Select(sums => sums.ToLevels())];
            if (reset)
                Array.Clear(_sums);
            return levels;
        }
    }

    private struct Sums
    {
        private Complex _sum;
        private double _energy;
        private float _peak;
        private long _values, _atPeak, _notFinite;

        public void Add(ReadOnlySpan<float> values)
        {
            float peak = Math.Abs(TensorPrimitives.MaxMagnitudeNumber(values));
            bool fitsFloats = peak is > MinVectorPeak and < MaxVectorPeak && float.IsFinite(TensorPrimitives.Sum(values));
            int done = fitsFloats ? AddVectors(values, peak) : 0;
            for (int i = done; i < values.Length; i++)
            {
                float value = float.IsFinite(values[i]) ? values[i] : 0;
                _notFinite += float.IsFinite(values[i]) ? 0 : 1;
                RaisePeak(Math.Abs(value));
                _sum += i % 2 == 0 ? value : new Complex(0, value);
                _energy += (double)value * value;
                _atPeak += Math.Abs(value) > NearPeak * _peak ? 1 : 0;
            }

            _values += values.Length;
        }

        public readonly Levels ToLevels()
        {
            double samples = Math.Max(_values / 2, 1);
            double dcPower = Math.Pow(_sum.Magnitude / samples, 2);
            double power = _energy / samples - dcPower;
            double rmsDb = 10 * Math.Log10(power > RoundingShare * dcPower ? power : 0);
            double clipped = _atPeak > PileUp ? (double)_atPeak / _values : 0;
            return new Levels(rmsDb, PeakDb: 20 * Math.Log10(_peak), DcDb: 10 * Math.Log10(dcPower), clipped, _notFinite);
        }

        private int AddVectors(ReadOnlySpan<float> values, float peak)
        {
            RaisePeak(peak);
            Vector<float> sum = default;
            Vector<float> energy = default;
            Vector<float> near = new(NearPeak * _peak);
            Vector<int> atPeak = default;
            foreach (Vector<float> x in System.Runtime.InteropServices.MemoryMarshal.Cast<float, Vector<float>>(values))
            {
                sum += x;
                energy += x * x;
                atPeak -= Vector.GreaterThan(Vector.Abs(x), near);
            }

            for (int lane = 0; lane < Vector<float>.Count; lane += 2)
                _sum += new Complex(sum[lane], sum[lane + 1]);
            _energy += Vector.Sum(energy);
            _atPeak += Vector.Sum(atPeak);
            return values.Length - values.Length % Vector<float>.Count;
        }

        private void RaisePeak(float size)
        {
            if (NearPeak * size > _peak)
                _atPeak = 0;
            _peak = Math.Max(_peak, size);
        }
    }
}
