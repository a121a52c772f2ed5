namespace Uwb.Sdr.Phy.Sync;

/// <summary>
/// Follows a quantity that drifts at a nearly steady rate, from one noisy measurement a step: a two-state Kalman filter,
/// and the Rauch-Tung-Striebel smoother over all its steps.
/// </summary>
internal sealed class DriftFilter(double rateDeviation, double valueWander, double rateWander)
{
    private Step[] _steps = new Step[32];
    private int _count;

    /// <summary>The value expected at the next step.</summary>
    public double Predicted => _count == 0 ? 0 : _steps[_count - 1].Value + Rate;

    /// <summary>The latest estimate of the change in one step.</summary>
    public double Rate => _count == 0 ? 0 : _steps[_count - 1].Rate;

    /// <summary>The smoothed change in one step, averaged over all steps.</summary>
    public double MeanRate => _count < 2 ? 0 : (_steps[_count - 1].Smoothed - _steps[0].Smoothed) / (_count - 1);

    public void Reset() => _count = 0;

    public void Add(double measurement, double variance)
    {
        if (_count == _steps.Length)
            Array.Resize(ref _steps, 2 * _count);
        _steps[_count] = new Step { Measurement = measurement, Variance = variance };
        Filter(_count++, valueWander * valueWander);
    }

    /// <summary>Re-estimates every step from all the measurements, for <see cref="At"/>.</summary>
    public void Smooth()
    {
        double wander = MeasureWander();
        for (int i = 0; wander > valueWander * valueWander && i < _count; i++)
            Filter(i, wander);

        double value = _steps[_count - 1].Value, rate = _steps[_count - 1].Rate;
        _steps[_count - 1].Smoothed = value;
        for (int i = _count - 2; i >= 0; i--)
        {
            // x̂ᵢ = xᵢ + Pᵢ·Fᵀ·P̄⁻¹·(x̂ᵢ₊₁ − F·xᵢ), where P̄ is the covariance predicted from step i.
            ref Step s = ref _steps[i];
            (double a, double b, double c) = Predict(s, wander);
            double dv = value - s.Value - s.Rate, dr = rate - s.Rate, inverse = 1 / (a * c - b * b);
            double u = (c * dv - b * dr) * inverse, w = u + (a * dr - b * dv) * inverse;
            value = s.Value + s.P00 * u + s.P01 * w;
            rate = s.Rate + s.P01 * u + s.P11 * w;
            s.Smoothed = value;
        }
    }

    /// <summary>The smoothed value at a time in steps: interpolated between them, extrapolated beyond.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public double At(double time)
    {
        int i = Math.Clamp((int)time, 0, _count - 2);
        return _steps[i].Smoothed + (time - i) * (_steps[i + 1].Smoothed - _steps[i].Smoothed);
    }

    // A second difference of the measurements has variance 6·noise + 2·wander. Only a clear excess counts.
    private double MeasureWander()
    {
        double excess = 0;
        for (int i = 2; i < _count; i++)
        {
            double difference = _steps[i].Measurement - 2 * _steps[i - 1].Measurement + _steps[i - 2].Measurement;
            excess += difference * difference - 2 * (_steps[i].Variance + 4 * _steps[i - 1].Variance + _steps[i - 2].Variance);
        }

        return Math.Max(valueWander * valueWander, valueWander > 0 ? excess / (2 * _count) : 0);
    }

    private (double A, double B, double C) Predict(in Step s, double wander) =>
        (s.P00 + 2 * s.P01 + s.P11 + wander, s.P01 + s.P11, s.P11 + rateWander * rateWander);

    private void Filter(int i, double wander)
    {
        ref Step s = ref _steps[i];
        if (i == 0)
        {
            s.Value = s.Measurement;
            s.Rate = 0;
            s.P00 = s.Variance;
            s.P01 = 0;
            s.P11 = rateDeviation * rateDeviation;
            return;
        }

        ref Step last = ref _steps[i - 1];
        (double a, double b, double c) = Predict(last, wander);
        double inverse = 1 / (a + s.Variance), error = s.Measurement - last.Value - last.Rate;
        s.Value = last.Value + last.Rate + a * inverse * error;
        s.Rate = last.Rate + b * inverse * error;
        s.P00 = a * s.Variance * inverse;
        s.P01 = b * s.Variance * inverse;
        s.P11 = c - b * b * inverse;
    }

    private struct Step
    {
        public double Measurement, Variance, Value, Rate, P00, P01, P11, Smoothed;
    }
}
