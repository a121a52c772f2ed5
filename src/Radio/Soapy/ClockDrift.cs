namespace Uwb.Sdr.Radio.Soapy;

/// <summary>
/// How far a radio's sample clock has gained on the computer's, from the count of the samples that it has delivered. Samples can only
/// arrive late, so the earliest in each second marks the clock. One thread observes; any may read.
/// </summary>
internal sealed class ClockDrift(double sampleRateHz)
{
    private const double WindowSeconds = 1;

    // No oscillator is 1000 ppm out, so a larger step within a window is samples lost without a count.
    private const double MaxStepSeconds = 1e-3 * WindowSeconds;

    private long _samples;
    private double _windowEnd;
    private double _seconds;

    // The radio's time less the computer's, at the earliest arrival in this window and in the one before.
    private double _earliest = double.NegativeInfinity, _previous = double.NaN;

    public double Seconds => Volatile.Read(ref _seconds);

    /// <summary>Notes some samples, lost ones included, whose last arrived at a time on the computer's clock.</summary>
    public void Observe(long samples, double hostSeconds)
    {
        _samples += samples;
        _earliest = Math.Max(_earliest, _samples / sampleRateHz - hostSeconds);
        if (hostSeconds < _windowEnd)
            return;

        double step = _earliest - _previous;
        if (Math.Abs(step) < MaxStepSeconds)
            Volatile.Write(ref _seconds, _seconds + step);
        _previous = _windowEnd > 0 ? _earliest : double.NaN;
        _earliest = double.NegativeInfinity;
        _windowEnd = hostSeconds + WindowSeconds;
    }
}
