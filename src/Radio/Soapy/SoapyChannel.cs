using Uwb.Sdr.Radio.Profiles;
using static Uwb.Sdr.Radio.Soapy.Native;
using static Uwb.Sdr.Radio.Soapy.SoapyLibrary;

namespace Uwb.Sdr.Radio.Soapy;

/// <summary>The settings of one channel of an open device, in one direction.</summary>
internal sealed unsafe class SoapyChannel(DeviceHandle device, Direction direction, nuint index)
{
    public bool IsFullDuplex => Get(SoapySDRDevice_getFullDuplex(device, direction, index), "duplex mode") != 0;

    public string[] Antennas => Get(Take(SoapySDRDevice_listAntennas(device, direction, index, out nuint length), length), "antennas");

    public string[] GainElements =>
        Get(Take(SoapySDRDevice_listGains(device, direction, index, out nuint length), length), "gain elements");

    public ValueRange GainRange => Get(SoapySDRDevice_getGainRange(device, direction, index), "gain range");

    public ValueRange[] FrequencyRanges =>
        Get(Take(SoapySDRDevice_getFrequencyRange(device, direction, index, out nuint length), length), "frequency range");

    public ValueRange[] SampleRateRanges =>
        Get(Take(SoapySDRDevice_getSampleRateRange(device, direction, index, out nuint length), length), "sample rates");

    public ValueRange[] BandwidthRanges =>
        Get(Take(SoapySDRDevice_getBandwidthRange(device, direction, index, out nuint length), length), "bandwidths");

    /// <summary>Whether the radio can shift its band digitally, away from its local oscillator.</summary>
    public bool HasDigitalTuner =>
        Get(Take(SoapySDRDevice_listFrequencies(device, direction, index, out nuint length), length), "tuners").Contains("BB");

    /// <summary>Ask only once, and before setting a gain: a bladeRF finds out by turning it on.</summary>
    public bool HasAutomaticGain => Offers(SoapySDRDevice_hasGainMode(device, direction, index));

    public bool HasDcCorrection => Offers(SoapySDRDevice_hasDCOffsetMode(device, direction, index));

    public bool HasIqCorrection => Offers(SoapySDRDevice_hasIQBalanceMode(device, direction, index));

    public bool HasFrequencyCorrection => Offers(SoapySDRDevice_hasFrequencyCorrection(device, direction, index));

    /// <summary>Null if the driver has no such sensor.</summary>
    public bool? IsLoLocked =>
        Take(SoapySDRDevice_listChannelSensors(device, direction, index, out nuint length), length).Contains("lo_locked")
            ? Get(Take(SoapySDRDevice_readChannelSensor(device, direction, index, "lo_locked")), "lo_locked sensor") == "true"
            : null;

    public double FrequencyHz => Get(SoapySDRDevice_getFrequency(device, direction, index), "frequency");

    public double LoFrequencyHz => Get(SoapySDRDevice_getFrequencyComponent(device, direction, index, "RF"), "local oscillator");

    public bool AutomaticGain
    {
        get => Get(SoapySDRDevice_getGainMode(device, direction, index), "gain mode") != 0;
        set => Set(SoapySDRDevice_setGainMode(device, direction, index, Byte(value)), "gain mode");
    }

    public bool CorrectsDc
    {
        get => Get(SoapySDRDevice_getDCOffsetMode(device, direction, index), "dc_correction") != 0;
        set => Set(SoapySDRDevice_setDCOffsetMode(device, direction, index, Byte(value)), "dc_correction");
    }

    public bool CorrectsIq
    {
        get => Get(SoapySDRDevice_getIQBalanceMode(device, direction, index), "iq_correction") != 0;
        set => IqBalanceMode.Set(device, direction, index, value);
    }

    public double CorrectionPpm
    {
        get => Get(SoapySDRDevice_getFrequencyCorrection(device, direction, index), "frequency_correction");
        set => Set(SoapySDRDevice_setFrequencyCorrection(device, direction, index, value), "frequency_correction");
    }

    public string Antenna
    {
        get => Get(Take(SoapySDRDevice_getAntenna(device, direction, index)), "antenna");
        set => Set(SoapySDRDevice_setAntenna(device, direction, index, value), "antenna");
    }

    public double GainDb
    {
        get => Get(SoapySDRDevice_getGain(device, direction, index), "gain");
        set => Set(SoapySDRDevice_setGain(device, direction, index, value), "gain");
    }

    public double SampleRateHz
    {
        get => Get(SoapySDRDevice_getSampleRate(device, direction, index), "sample_rate");
        set => Set(SoapySDRDevice_setSampleRate(device, direction, index, value), "sample_rate");
    }

    public double BandwidthHz
    {
        get => Get(SoapySDRDevice_getBandwidth(device, direction, index), "bandwidth");
        set => Set(SoapySDRDevice_setBandwidth(device, direction, index, value), "bandwidth");
    }

    public ValueRange GainRangeOf(string element) =>
        Get(SoapySDRDevice_getGainElementRange(device, direction, index, element), $"{element} range");

    public double GainOf(string element) => Get(SoapySDRDevice_getGainElement(device, direction, index, element), $"{element} gain");

    public void SetGain(string element, double gainDb) =>
        Set(SoapySDRDevice_setGainElement(device, direction, index, element, gainDb), $"{element} gain");

    public string ReadSetting(string key) => SoapyDevice.Reported(Take(SoapySDRDevice_readChannelSetting(device, direction, index, key)));

    public void WriteSetting(string key, string value) =>
        Set(SoapySDRDevice_writeChannelSetting(device, direction, index, key, value), $"setting {key}");

    /// <summary>Tunes to a frequency, with the local oscillator some way above it.</summary>
    public void Tune(double frequencyHz, double loOffsetHz)
    {
        Kwargs arguments = SoapySDRKwargs_fromString(loOffsetHz == 0 ? "" : FormattableString.Invariant($"OFFSET={loOffsetHz:R}"));
        try
        {
            Set(SoapySDRDevice_setFrequency(device, direction, index, frequencyHz, &arguments), "frequency");
        }
        finally
        {
            SoapySDRKwargs_clear(&arguments);
        }
    }

    private static byte Byte(bool value) => value ? (byte)1 : (byte)0;

    // SoapyUHD throws when asked about a channel of a second USRP.
    private static bool Offers(byte answer) => answer != 0 && LastError() is null;

    // Freeing a result leaves the status as it was.
    private T Get<T>(T result, string what) => SoapyDevice.Checked(result, $"Reading the {what} of {direction.Section()} channel {index}");

    private void Set(int result, string what) =>
        SoapyDevice.Checked(result, $"Setting the {what} of {direction.Section()} channel {index}");
}
