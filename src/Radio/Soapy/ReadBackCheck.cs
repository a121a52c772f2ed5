using Uwb.Sdr.Radio.Air;
using Uwb.Sdr.Radio.Profiles;

namespace Uwb.Sdr.Radio.Soapy;

/// <summary>
/// Compares what a channel reports with what its profile asked for, and notes each difference. Tests of the form
/// <c>!(error &lt;= tolerance)</c> also catch a driver that reports NaN.
/// </summary>
internal sealed class ReadBackCheck(ChannelSetup setup, RadioProfile profile, SetupNotes notes)
{
    // How far a setting may read back from what was asked for, without a note.
    private const double LoOffsetTolerance = 0.1, CorrectionTolerancePpm = 1, GainToleranceDb = 1;

    // A transmit gain that reads back this much too high is an error, since it doubles the power.
    private const double ExcessTransmitGainDb = 3;

    private readonly RadioPath _path = profile[setup.Direction]!;
    private readonly string _side = setup.Direction.Section();

    /// <param name="actual">What the channel reports.</param>
    /// <param name="agcStayedOn">Whether the radio's own AGC is still on, after being switched off.</param>
    public void Compare(ChannelReadBack actual, bool agcStayedOn)
    {
        CompareTuning(actual);
        CompareGains(actual, agcStayedOn);
        CompareOptions(actual);
    }

    private void CompareTuning(ChannelReadBack actual)
    {
        double rate = profile.SampleRateHz;
        double halfToneHz = rate / profile.Oversample / Numerology.FftSize / 2;
        if (!(Math.Abs(actual.SampleRateHz / rate - 1) <= ClockSetup.RateTolerance))
        {
            const string Remedy = "use that at both ends, or a master_clock_rate that the rate divides";
            notes.Error($"sample_rate is {rate:0.###} S/s, but the radio chose {actual.SampleRateHz:0.###} S/s; {Remedy}.");
        }

        if (!(Math.Abs(actual.FrequencyHz - setup.Tuning.CarrierHz) <= halfToneHz))
        {
            const string Remedy = "over half a tone away; use one that it reaches";
            double carrierHz = setup.Tuning.CarrierHz;
            notes.Error($"frequency is {carrierHz:0.###} Hz, but the radio tuned {_side} to {actual.FrequencyHz:0.###} Hz, {Remedy}.");
        }

        if (actual.IsLoLocked == false)
            notes.Error($"The {_side} local oscillator does not lock (lo_locked is false); check the frequency and the clock reference.");
        if (actual.LoOffsetHz is double offsetHz && !(Math.Abs(offsetHz / _path.LoOffsetHz - 1) < LoOffsetTolerance))
            notes.Warn($"{_side}.lo_offset is {_path.LoOffsetHz:0} Hz, but the radio's oscillator is {offsetHz:0} Hz from the carrier.");
        if (Math.Abs((actual.CorrectionPpm - profile.CorrectionPpm) ?? 0) >= CorrectionTolerancePpm)
            notes.Warn($"frequency_correction is {profile.CorrectionPpm} ppm, but the radio reports {actual.CorrectionPpm}.");

        double neededHz = setup.OccupiedHz + 2 * Math.Abs(_path.LoOffsetHz);
        if (actual.BandwidthHz > 0 && actual.BandwidthHz < neededHz)
        {
            string remedy = $"raise {_side}.bandwidth or lower sample_rate";
            double filterMhz = actual.BandwidthHz / 1e6;
            notes.Warn($"The {_side} filter is {filterMhz:G4} MHz wide, but the signal takes {neededHz / 1e6:G4} MHz; {remedy}.");
        }
    }

    private void CompareGains(ChannelReadBack actual, bool agcStayedOn)
    {
        if (setup.GainDb is double gainDb && !_path.IsGainAutomatic)
            CompareGain("gain", gainDb, actual.GainDb);
        foreach ((string element, double elementDb) in _path.ElementGains)
            CompareGain($"gain.{element}", elementDb, actual.ElementGainsDb[element]);
        if (agcStayedOn)
            notes.Warn($"The radio's automatic gain stayed on, and may change within a frame.");
    }

    private void CompareGain(string key, double askedDb, double actualDb)
    {
        FormattableString text = $"{_side}.{key} is {askedDb} dB, but the radio set {actualDb:0.##} dB; state a gain that it has.";
        if (setup.Direction == Direction.Transmit && !(actualDb < askedDb + ExcessTransmitGainDb))
            notes.Error(text);
        else if (!(Math.Abs(actualDb - askedDb) <= GainToleranceDb))
            notes.Warn(text);
    }

    private void CompareOptions(ChannelReadBack actual)
    {
        if (setup.Antenna is not (null or ChannelSetup.AnyAntenna) && actual.Antenna != setup.Antenna)
            notes.Warn($"{_side}.antenna is \"{setup.Antenna}\", but the radio reports \"{actual.Antenna}\".");
        CompareCorrection("dc_correction", _path.CorrectsDc, actual.CorrectsDc);
        CompareCorrection("iq_correction", _path.CorrectsIq, actual.CorrectsIq);
        foreach ((string key, string value) in _path.Settings)
            notes.CompareSetting($"{_side}.settings.{key}", value, actual.Settings[key]);
    }

    private void CompareCorrection(string key, bool? asked, bool? actual)
    {
        if (asked == actual)
            return;
        string reason = actual is null ? "the driver has no such control" : "the radio did not take it";
        notes.Warn($"{_side}.{key} had no effect: {reason}.");
    }
}
