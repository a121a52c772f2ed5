using Uwb.Sdr.Radio.Profiles;
using static Uwb.Sdr.Radio.Soapy.Native;
using static Uwb.Sdr.Radio.Soapy.SoapyLibrary;

namespace Uwb.Sdr.Radio.Soapy;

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

    public string TimeSource
    {
        get => Take((byte*)Checked((nint)SoapySDRDevice_getTimeSource(Handle), "Reading time_source"));
        set => Checked(SoapySDRDevice_setTimeSource(Handle, value), "Setting time_source");
    }

    /// <summary>Null if the driver has no such sensor.</summary>
    public bool? IsReferenceLocked => Take(SoapySDRDevice_listSensors(Handle, out nuint length), length).Contains("ref_locked")
        ? Checked(Take(SoapySDRDevice_readSensor(Handle, "ref_locked")), "Reading ref_locked") == "true"
        : null;

    public bool HasPps => SoapySDRDevice_hasHardwareTime(Handle, "PPS") != 0 && LastError() is null;

    public bool HasClock => SoapySDRDevice_hasHardwareTime(Handle, "") != 0 && LastError() is null;

    /// <summary>The device's time in nanoseconds, if it has a clock that can be read.</summary>
    public long? TimeNs => HasClock && SoapySDRDevice_getHardwareTime(Handle, "") is long time && LastError() is null ? time : null;

    public SoapyChannel this[Direction direction, int channel] => new(Handle, direction, (nuint)channel);

    public static SoapyDevice Open(string arguments)
    {
        Require();
        DeviceHandle handle = SoapySDRDevice_makeStrArgs(arguments);
        if (!handle.IsInvalid)
            return new SoapyDevice(handle);

        string error = LastError() ?? "no reason given";
        handle.Dispose();
        IReadOnlyList<string> drivers = Drivers();
        string[] pairs = arguments.Replace(" ", "", StringComparison.Ordinal).Split(',');
        string installed = drivers.Count > 0 ? string.Join(", ", drivers) : "none";
        string advice = drivers.Any(driver => pairs.Contains($"driver={driver}"))
            ? "Check its cable and power, that no other program has it, and what 'uwb radios' lists."
            : $"Its SoapySDR module is not installed; the drivers here are: {installed}.";
        throw new RadioException($"The radio {arguments} could not be opened: {error.TrimEnd('.')}. {advice}");
    }

    public int Channels(Direction direction) => (int)Checked(SoapySDRDevice_getNumChannels(Handle, direction), "Counting channels");

    public void Dispose() => Handle.Dispose();

    public string ReadSetting(string key) => Reported(Take(SoapySDRDevice_readSetting(Handle, key)));

    public void WriteSetting(string key, string value) =>
        Checked(SoapySDRDevice_writeSetting(Handle, key, value), $"Writing settings.{key}");

    /// <summary>Waits for a PPS edge, and sets every board's time to 0 at the next. Returns why it could not, or null.</summary>
    public string? ResetTimeAtPps() =>
        SoapySDRDevice_setHardwareTime(Handle, 0, "UNKNOWN_PPS") == 0 ? null : LastError() ?? "no reason given";

    /// <summary>The result of the last call on this thread, unless the driver threw.</summary>
    public static T Checked<T>(T result, string what) =>
        LastError() is string error ? throw new RadioException($"{what} failed: {error}") : result;

    /// <summary>The result of the last call on this thread, or nothing if the driver threw.</summary>
    public static string Reported(string result) => LastError() is null ? result : "";
}
