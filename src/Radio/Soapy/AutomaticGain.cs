using System.Numerics.Tensors;

namespace Uwb.Sdr.Radio.Soapy;

/// <summary>
/// AGC that leaves all the room it can for interference. It holds the noise floor just clear of the converter's steps, since more gain
/// than that wins nothing, and goes lower only to keep the loudest of the last few seconds from clipping. It acts while the air is idle.
/// If it never is, the gain moves in steps small enough for the receiver to follow within a frame; only clipping is ended at once.
/// </summary>
internal sealed class AutomaticGain
{
    // Noise at these levels is 14 dB above the rounding of 8 bits, and 22 dB above that of 12.
    private const double EightBitFloorDb = -36, FloorDb = -50;

    // OFDM begins to clip from the first, and is then brought down to the second.
    private const double OverloadDb = -11, LoudestDb = -17;

    // A smaller error than the first is left alone. One step is at most the second, or the third while a frame may be arriving.
    private const double DeadBandDb = 4, MaxStepDb = 20, GentleStepDb = 3;

    // A block whose loudest part is within this of the floor holds no frame that a change could spoil.
    private const double IdleMarginDb = 8;

    // The noise floor is measured for at least this long before it is acted on.
    private const double MinMeasureSeconds = 0.01;

    // How long a change waits for idle air, before it is made in gentle steps.
    private const double IdleWaitSeconds = 0.2;

    // How fast the peak detector decays.
    private const double DecayDbPerSecond = 2;

    // The peak detector averages the power over this many samples.
    private const int CellSamples = 1024;

    private readonly Action<double> _setGain;
    private readonly ValueRange _range;
    private readonly double _sampleRateHz, _floorTargetDb;
    private readonly long _settlingSamples;
    private float[] _scratch = [];
    private long _skip;
    private double _measuredSeconds, _waitedSeconds;
    private double _floorDb = double.PositiveInfinity, _loudestDb = double.NegativeInfinity;

    /// <param name="setGain">Sets every channel's gain.</param>
    /// <param name="range">The gains that the radio has.</param>
    /// <param name="gainDb">The one that it has now.</param>
    /// <param name="sampleRateHz">The stream's.</param>
    /// <param name="settlingSamples">How many samples still have the old gain after a change.</param>
    /// <param name="hasEightBits">Whether its converters do.</param>
    public AutomaticGain(
        Action<double> setGain, ValueRange range, double gainDb, double sampleRateHz, long settlingSamples, bool hasEightBits)
    {
        _setGain = setGain;
        _range = range;
        _sampleRateHz = sampleRateHz;
        _settlingSamples = settlingSamples;
        _floorTargetDb = hasEightBits ? EightBitFloorDb : FloorDb;
        GainDb = gainDb;
    }

    public double GainDb { get; private set; }

    public int Changes { get; private set; }

    public void Add(SampleBlock block)
    {
        bool isSettling = _skip > 0;
        _skip -= block.Count;
        if (isSettling || block.Count < NoiseFloor.Samples / 2)
            return;

        double seconds = block.Count / _sampleRateHz;
        double loudDb = Measure(block);
        _measuredSeconds += seconds;
        _waitedSeconds += seconds;
        _loudestDb = Math.Max(loudDb, _loudestDb - DecayDbPerSecond * seconds);
        if (loudDb > OverloadDb)
            Change(LoudestDb - loudDb);
        else if (_measuredSeconds >= MinMeasureSeconds && double.IsFinite(_floorDb))
            Adjust(isIdle: loudDb < _floorDb + IdleMarginDb);
    }

    private static double Decibels(double power) => 10 * Math.Log10(power + 1e-12);

    // Lowers the floor if this block's is lower, and returns the power of its loudest cell.
    private double Measure(SampleBlock block)
    {
        double loudest = 0, floor = 0;
        for (int channel = 0; channel < block.Channels; channel++)
        {
            ReadOnlySpan<float> values = block.ReadFloats(channel, 0, block.Count, ref _scratch);
            int cell = 2 * Math.Min(CellSamples, block.Count);
            for (int first = 0; first + cell <= values.Length; first += cell)
                loudest = Math.Max(loudest, 2 * TensorPrimitives.SumOfSquares(values.Slice(first, cell)) / cell);
            floor += FloorOf(values) / block.Channels;
        }

        _floorDb = Math.Min(_floorDb, Decibels(floor));
        return Decibels(loudest);
    }

    // A driver's packet may be shorter than the estimate needs.
    private static double FloorOf(ReadOnlySpan<float> values) =>
        values.Length >= 2 * NoiseFloor.Samples ? NoiseFloor.Of(values) : 2 * TensorPrimitives.SumOfSquares(values) / values.Length;

    private void Adjust(bool isIdle)
    {
        double wantedDb = Math.Min(_floorTargetDb - _floorDb, LoudestDb - _loudestDb);
        if (Math.Abs(wantedDb) >= DeadBandDb && isIdle)
            Change(wantedDb);
        else if (Math.Abs(wantedDb) >= DeadBandDb && _waitedSeconds >= IdleWaitSeconds)
            Change(Math.CopySign(GentleStepDb, wantedDb));
        else if (_measuredSeconds >= 2 * IdleWaitSeconds)
            RestartMeasurement();
    }

    private void Change(double stepDb)
    {
        double limitedStepDb = Math.Clamp(stepDb, -MaxStepDb, MaxStepDb);
        double gainDb = Math.Clamp(Math.Round(GainDb + limitedStepDb), _range.Minimum, _range.Maximum);
        RestartMeasurement();
        _waitedSeconds = 0;
        if (gainDb == GainDb)
            return;

        _setGain(gainDb);
        _loudestDb += gainDb - GainDb;
        _skip = _settlingSamples;
        GainDb = gainDb;
        Changes++;
    }

    private void RestartMeasurement()
    {
        _measuredSeconds = 0;
        _floorDb = double.PositiveInfinity;
    }
}
