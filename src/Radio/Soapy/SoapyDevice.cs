using static Uwb.Sdr.Radio.Native;
using static Uwb.Sdr.Radio.SoapyLibrary;

namespace Uwb.Sdr.Radio;

/// <summary>
/// An open device. A driver's exception comes back from the C API as an ordinary value, even as <c>true</c>,
/// so the status is checked after every call and thrown as a <see cref="RadioException"/>.
/// </summary>
internal sealed unsafe class SoapyDevice : IDisposable
{
    private SoapyDevice(DeviceHandle handle) => Handle = handle;

    public DeviceHandle Handle { get; }

    public string Hardware => Take((byte*)Checked((nint)SoapySDRDevice_getHardwareKey(Handle), "Reading the hardware's name"));

    public double MasterClockHz
    {
        get => Checked(SoapySDRDevice_getMasterClockRate(Handle), "Reading master_clock_rate");
        set => Checked(SoapySDRDevice_setMasterClockRate(Handle, value), "Setting master_clock_rate");
    }

    public string ClockSource
    {
        get => Take((byte*)Checked((nint)SoapySDRDevice_getClockSource(Handle), "Reading clock_source"));
        set => Checked(SoapySDRDevice_setClockSource(Handle, value), "Setting clock_source");
    }

    public bool HasClock => SoapySDRDevice_hasHardwareTime(Handle, "") != 0 && LastError() is null;

    /// <summary>The device's time in nanoseconds, if it has a clock that can be read.</summary>
    public long? TimeNs => HasClock && SoapySDRDevice_getHardwareTime(Handle, "") is long time && LastError() is null ? time : null;

    public Channel this[Direction direction, int channel] => new(Handle, direction, (nuint)channel);

    public static SoapyDevice Open(string arguments)
    {
        Require();
        DeviceHandle handle = SoapySDRDevice_makeStrArgs(arguments);
        if (!handle.IsInvalid)
            return new SoapyDevice(handle);

        string error = LastError() ?? "no reason given";
        handle.Dispose();
        IReadOnlyList<string> drivers = Drivers();
        bool installed = drivers.Any(driver => arguments.Replace(" ", "", StringComparison.Ordinal).Split(',').Contains($"driver={driver}"));
        throw new RadioException($"The radio {arguments} could not be opened: {error.TrimEnd('.')}. " + (installed
            ? "Check its cable and power, that no other program has it, and what 'uwb radios' lists."
            : $"Its SoapySDR module is not installed; the drivers here are: {(drivers.Count > 0 ? string.Join(", ", drivers) : "none")}."));
    }

    public int Channels(Direction direction) => (int)Checked(SoapySDRDevice_getNumChannels(Handle, direction), "Counting channels");

    public void Dispose() => Handle.Dispose();

    private static T Checked<T>(T result, string what) => LastError() is string error ? throw new RadioException($"{what} failed: {error}") : result;

    /// <summary>The settings of one channel in one direction.</summary>
    internal sealed class Channel(DeviceHandle device, Direction direction, nuint index)
    {
        public bool IsFullDuplex => Get(SoapySDRDevice_getFullDuplex(device, direction, index), "duplex mode") != 0;

        public string[] Antennas => Get(Take(SoapySDRDevice_listAntennas(device, direction, index, out nuint length), length), "antennas");

        public ValueRange GainRange => Get(SoapySDRDevice_getGainRange(device, direction, index), "gain range");

        public ValueRange[] FrequencyRanges => Get(Take(SoapySDRDevice_getFrequencyRange(device, direction, index, out nuint length), length), "frequency range");

        public ValueRange[] SampleRateRanges => Get(Take(SoapySDRDevice_getSampleRateRange(device, direction, index, out nuint length), length), "sample rates");

        public ValueRange[] BandwidthRanges => Get(Take(SoapySDRDevice_getBandwidthRange(device, direction, index, out nuint length), length), "bandwidths");

        public bool HasAutomaticGain => Get(SoapySDRDevice_hasGainMode(device, direction, index), "gain mode") != 0;

        public bool AutomaticGain
        {
            get => Get(SoapySDRDevice_getGainMode(device, direction, index), "gain mode") != 0;
            set => Set(SoapySDRDevice_setGainMode(device, direction, index, value ? (byte)1 : (byte)0), "gain mode");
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

        public double FrequencyHz
        {
            get => Get(SoapySDRDevice_getFrequency(device, direction, index), "frequency");
            set => Set(SoapySDRDevice_setFrequency(device, direction, index, value, null), "frequency");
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

        // Freeing a result leaves the status as it was.
        private T Get<T>(T result, string what) => Checked(result, $"Reading the {what} of {direction.Section()} channel {index}");

        private void Set(int result, string what) => Checked(result, $"Setting the {what} of {direction.Section()} channel {index}");
    }
}
