using System.Runtime.InteropServices;
using Uwb.Sdr.Radio.Profiles;

namespace Uwb.Sdr.Radio.Soapy;

/// <summary>
/// libSoapySDR 0.8's C API. A <c>size_t</c> is <c>nuint</c>, a C <c>long</c> is <see cref="CLong"/> and a <c>bool</c> is one byte.
/// Strings come back as pointers, because the caller owns some and the library others.
/// </summary>
internal static unsafe partial class Native
{
    public const string Library = "SoapySDR";
    private const StringMarshalling Utf8 = StringMarshalling.Utf8;

    [LibraryImport(Library)]
    public static partial byte* SoapySDR_getABIVersion();

    [LibraryImport(Library)]
    public static partial byte* SoapySDR_getLibVersion();

    [LibraryImport(Library)]
    public static partial byte* SoapySDR_errToStr(int code);

    [LibraryImport(Library)]
    public static partial void SoapySDR_free(void* pointer);

    [LibraryImport(Library)]
    public static partial void SoapySDR_registerLogHandler(delegate* unmanaged[Cdecl]<int, byte*, void> handler);

    [LibraryImport(Library)]
    public static partial void SoapySDR_loadModules();

    [LibraryImport(Library)]
    public static partial byte** SoapySDR_listModules(out nuint length);

    [LibraryImport(Library, StringMarshalling = Utf8)]
    public static partial Kwargs SoapySDR_getLoaderResult(string path);

    [LibraryImport(Library)]
    public static partial void SoapySDRStrings_clear(byte*** list, nuint length);

    [LibraryImport(Library, StringMarshalling = Utf8)]
    public static partial Kwargs SoapySDRKwargs_fromString(string markup);

    [LibraryImport(Library)]
    public static partial void SoapySDRKwargs_clear(Kwargs* args);

    [LibraryImport(Library)]
    public static partial void SoapySDRKwargsList_clear(Kwargs* list, nuint length);

    [LibraryImport(Library)]
    public static partial int SoapySDRDevice_lastStatus();

    [LibraryImport(Library)]
    public static partial byte* SoapySDRDevice_lastError();

    [LibraryImport(Library, StringMarshalling = Utf8)]
    public static partial Kwargs* SoapySDRDevice_enumerateStrArgs(string args, out nuint length);

    [LibraryImport(Library, StringMarshalling = Utf8)]
    public static partial DeviceHandle SoapySDRDevice_makeStrArgs(string args);

    [LibraryImport(Library)]
    public static partial int SoapySDRDevice_unmake(nint device);

    [LibraryImport(Library)]
    public static partial byte* SoapySDRDevice_getHardwareKey(DeviceHandle device);

    [LibraryImport(Library)]
    public static partial nuint SoapySDRDevice_getNumChannels(DeviceHandle device, Direction direction);

    [LibraryImport(Library)]
    public static partial byte SoapySDRDevice_getFullDuplex(DeviceHandle device, Direction direction, nuint channel);

    [LibraryImport(Library)]
    public static partial byte** SoapySDRDevice_listAntennas(DeviceHandle device, Direction direction, nuint channel, out nuint length);

    [LibraryImport(Library, StringMarshalling = Utf8)]
    public static partial int SoapySDRDevice_setAntenna(DeviceHandle device, Direction direction, nuint channel, string name);

    [LibraryImport(Library)]
    public static partial byte* SoapySDRDevice_getAntenna(DeviceHandle device, Direction direction, nuint channel);

    [LibraryImport(Library)]
    public static partial byte SoapySDRDevice_hasGainMode(DeviceHandle device, Direction direction, nuint channel);

    [LibraryImport(Library)]
    public static partial int SoapySDRDevice_setGainMode(DeviceHandle device, Direction direction, nuint channel, byte automatic);

    [LibraryImport(Library)]
    public static partial byte SoapySDRDevice_getGainMode(DeviceHandle device, Direction direction, nuint channel);

    [LibraryImport(Library)]
    public static partial int SoapySDRDevice_setGain(DeviceHandle device, Direction direction, nuint channel, double value);

    [LibraryImport(Library)]
    public static partial double SoapySDRDevice_getGain(DeviceHandle device, Direction direction, nuint channel);

    [LibraryImport(Library)]
    public static partial ValueRange SoapySDRDevice_getGainRange(DeviceHandle device, Direction direction, nuint channel);

    [LibraryImport(Library)]
    public static partial int SoapySDRDevice_setFrequency(
        DeviceHandle device, Direction direction, nuint channel, double frequency, Kwargs* args);

    [LibraryImport(Library)]
    public static partial double SoapySDRDevice_getFrequency(DeviceHandle device, Direction direction, nuint channel);

    [LibraryImport(Library)]
    public static partial ValueRange* SoapySDRDevice_getFrequencyRange(
        DeviceHandle device, Direction direction, nuint channel, out nuint length);

    [LibraryImport(Library)]
    public static partial int SoapySDRDevice_setSampleRate(DeviceHandle device, Direction direction, nuint channel, double rate);

    [LibraryImport(Library)]
    public static partial double SoapySDRDevice_getSampleRate(DeviceHandle device, Direction direction, nuint channel);

    [LibraryImport(Library)]
    public static partial ValueRange* SoapySDRDevice_getSampleRateRange(
        DeviceHandle device, Direction direction, nuint channel, out nuint length);

    [LibraryImport(Library)]
    public static partial int SoapySDRDevice_setBandwidth(DeviceHandle device, Direction direction, nuint channel, double bandwidth);

    [LibraryImport(Library)]
    public static partial double SoapySDRDevice_getBandwidth(DeviceHandle device, Direction direction, nuint channel);

    [LibraryImport(Library)]
    public static partial ValueRange* SoapySDRDevice_getBandwidthRange(
        DeviceHandle device, Direction direction, nuint channel, out nuint length);

    [LibraryImport(Library)]
    public static partial int SoapySDRDevice_setMasterClockRate(DeviceHandle device, double rate);

    [LibraryImport(Library)]
    public static partial double SoapySDRDevice_getMasterClockRate(DeviceHandle device);

    [LibraryImport(Library, StringMarshalling = Utf8)]
    public static partial int SoapySDRDevice_setClockSource(DeviceHandle device, string source);

    [LibraryImport(Library)]
    public static partial byte* SoapySDRDevice_getClockSource(DeviceHandle device);

    [LibraryImport(Library, StringMarshalling = Utf8)]
    public static partial byte SoapySDRDevice_hasHardwareTime(DeviceHandle device, string what);

    [LibraryImport(Library, StringMarshalling = Utf8)]
    public static partial long SoapySDRDevice_getHardwareTime(DeviceHandle device, string what);

    [LibraryImport(Library)]
    public static partial byte SoapySDRDevice_hasDCOffsetMode(DeviceHandle device, Direction direction, nuint channel);

    [LibraryImport(Library)]
    public static partial int SoapySDRDevice_setDCOffsetMode(DeviceHandle device, Direction direction, nuint channel, byte automatic);

    [LibraryImport(Library)]
    public static partial byte SoapySDRDevice_getDCOffsetMode(DeviceHandle device, Direction direction, nuint channel);

    [LibraryImport(Library)]
    public static partial byte SoapySDRDevice_hasIQBalanceMode(DeviceHandle device, Direction direction, nuint channel);

    [LibraryImport(Library)]
    public static partial byte SoapySDRDevice_getIQBalanceMode(DeviceHandle device, Direction direction, nuint channel);

    [LibraryImport(Library)]
    public static partial byte SoapySDRDevice_hasFrequencyCorrection(DeviceHandle device, Direction direction, nuint channel);

    [LibraryImport(Library)]
    public static partial int SoapySDRDevice_setFrequencyCorrection(DeviceHandle device, Direction direction, nuint channel, double ppm);

    [LibraryImport(Library)]
    public static partial double SoapySDRDevice_getFrequencyCorrection(DeviceHandle device, Direction direction, nuint channel);

    [LibraryImport(Library)]
    public static partial byte** SoapySDRDevice_listGains(DeviceHandle device, Direction direction, nuint channel, out nuint length);

    [LibraryImport(Library, StringMarshalling = Utf8)]
    public static partial int SoapySDRDevice_setGainElement(
        DeviceHandle device, Direction direction, nuint channel, string name, double value);

    [LibraryImport(Library, StringMarshalling = Utf8)]
    public static partial double SoapySDRDevice_getGainElement(DeviceHandle device, Direction direction, nuint channel, string name);

    [LibraryImport(Library, StringMarshalling = Utf8)]
    public static partial ValueRange SoapySDRDevice_getGainElementRange(
        DeviceHandle device, Direction direction, nuint channel, string name);

    [LibraryImport(Library)]
    public static partial byte** SoapySDRDevice_listFrequencies(DeviceHandle device, Direction direction, nuint channel, out nuint length);

    [LibraryImport(Library, StringMarshalling = Utf8)]
    public static partial double SoapySDRDevice_getFrequencyComponent(DeviceHandle device, Direction direction, nuint channel, string name);

    [LibraryImport(Library)]
    public static partial byte** SoapySDRDevice_listChannelSensors(
        DeviceHandle device, Direction direction, nuint channel, out nuint length);

    [LibraryImport(Library, StringMarshalling = Utf8)]
    public static partial byte* SoapySDRDevice_readChannelSensor(DeviceHandle device, Direction direction, nuint channel, string key);

    [LibraryImport(Library, StringMarshalling = Utf8)]
    public static partial int SoapySDRDevice_writeChannelSetting(
        DeviceHandle device, Direction direction, nuint channel, string key, string value);

    [LibraryImport(Library, StringMarshalling = Utf8)]
    public static partial byte* SoapySDRDevice_readChannelSetting(DeviceHandle device, Direction direction, nuint channel, string key);

    [LibraryImport(Library, StringMarshalling = Utf8)]
    public static partial int SoapySDRDevice_setTimeSource(DeviceHandle device, string source);

    [LibraryImport(Library)]
    public static partial byte* SoapySDRDevice_getTimeSource(DeviceHandle device);

    [LibraryImport(Library, StringMarshalling = Utf8)]
    public static partial int SoapySDRDevice_setHardwareTime(DeviceHandle device, long timeNs, string what);

    [LibraryImport(Library)]
    public static partial byte** SoapySDRDevice_listSensors(DeviceHandle device, out nuint length);

    [LibraryImport(Library, StringMarshalling = Utf8)]
    public static partial byte* SoapySDRDevice_readSensor(DeviceHandle device, string key);

    [LibraryImport(Library, StringMarshalling = Utf8)]
    public static partial int SoapySDRDevice_writeSetting(DeviceHandle device, string key, string value);

    [LibraryImport(Library, StringMarshalling = Utf8)]
    public static partial byte* SoapySDRDevice_readSetting(DeviceHandle device, string key);

    [LibraryImport(Library)]
    public static partial byte* SoapySDRDevice_getNativeStreamFormat(
        DeviceHandle device, Direction direction, nuint channel, ref double fullScale);

    [LibraryImport(Library, StringMarshalling = Utf8)]
    public static partial StreamHandle SoapySDRDevice_setupStream(
        DeviceHandle device, Direction direction, string format, nuint* channels, nuint count, Kwargs* args);

    [LibraryImport(Library)]
    public static partial int SoapySDRDevice_closeStream(nint device, nint stream);

    [LibraryImport(Library)]
    public static partial nuint SoapySDRDevice_getStreamMTU(DeviceHandle device, StreamHandle stream);

    [LibraryImport(Library)]
    public static partial int SoapySDRDevice_activateStream(
        DeviceHandle device, StreamHandle stream, SampleMarks flags, long timeNs, nuint count);

    [LibraryImport(Library)]
    public static partial int SoapySDRDevice_deactivateStream(DeviceHandle device, StreamHandle stream, SampleMarks flags, long timeNs);

    [LibraryImport(Library)]
    public static partial int SoapySDRDevice_readStream(
        DeviceHandle device, StreamHandle stream, nint* buffers, nuint count, ref SampleMarks flags, ref long timeNs, CLong timeoutUs);

    [LibraryImport(Library)]
    public static partial int SoapySDRDevice_writeStream(
        DeviceHandle device, StreamHandle stream, nint* buffers, nuint count, ref SampleMarks flags, long timeNs, CLong timeoutUs);

    [LibraryImport(Library)]
    public static partial int SoapySDRDevice_readStreamStatus(
        DeviceHandle device, StreamHandle stream, ref nuint channelMask, ref SampleMarks flags, ref long timeNs, CLong timeoutUs);

    [StructLayout(LayoutKind.Sequential)]
    internal struct Kwargs
    {
        public nuint Size;
        public byte** Keys, Values;
    }
}
