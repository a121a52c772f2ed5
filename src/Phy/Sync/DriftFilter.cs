namespace Uwb.Sdr.Phy.Sync;

/// <summary>
/// Follows a quantity that drifts at a nearly steady rate, from one noisy measurement a step: a two-state Kalman filter,
/// and the Rauch-Tung-Striebel smoother over all its steps, both as in the textbooks. The state x is (value, rate), it
/// moves by F = [1 1; 0 1], and the value alone is measured.
/// </summary>
/// <param name="rateDeviation">The standard deviation of the rate before any measurement.</param>
/// <param name="valueWander">The process noise: the standard deviation of the value's random change in a step.</param>
/// <param name="rateWander">The same for the rate.</param>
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
        Filter(_count, valueWander * valueWander);
        _count++;
    }

    /// <summary>Re-estimates every step from all the measurements, for <see cref="At"/>.</summary>
    public void Smooth()
    {
        double wander = MeasureWander();
        if (wander > valueWander * valueWander)
        {
            for (int i = 0; i < _count; i++)
                Filter(i, wander);
        }

        double value = _steps[_count - 1].Value;
        double rate = _steps[_count - 1].Rate;
        _steps[_count - 1].Smoothed = value;
        for (int i = _count - 2; i >= 0; i--)
        {
            // x̂ᵢ = xᵢ + Pᵢ·Fᵀ·P̄⁻¹·(x̂ᵢ₊₁ − F·xᵢ), where P̄ is the covariance predicted from step i.
            ref Step s = ref _steps[i];
            (double p00, double p01, double p11) = Predict(s, wander);
            double valueError = value - s.Value - s.Rate;
            double rateError = rate - s.Rate;
            double inverseDeterminant = 1 / (p00 * p11 - p01 * p01);

            // (u, w) = Fᵀ·P̄⁻¹·error.
            double u = (p11 * valueError - p01 * rateError) * inverseDeterminant;
            double w = u + (p00 * rateError - p01 * valueError) * inverseDeterminant;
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

    // P̄ = F·P·Fᵀ + Q, the covariance one step on.
    private (double P00, double P01, double P11) Predict(in Step s, double wander) =>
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
        (double p00, double p01, double p11) = Predict(last, wander);
        double innovation = s.Measurement - last.Value - last.Rate;
        double precision = 1 / (p00 + s.Variance);
        s.Value = last.Value + last.Rate + p00 * precision * innovation;
        s.Rate = last.Rate + p01 * precision * innovation;
        s.P00 = p00 * s.Variance * precision;
        s.P01 = p01 * s.Variance * precision;
        s.P11 = p11 - p01 * p01 * precision;
    }

    private struct Step
    {
        public double Measurement;
        public double Variance;

        // The filtered state, and its covariance.
        public double Value;
        public double Rate;
        public double P00;
        public double P01;
        public double P11;

        public double Smoothed;
    }
}
