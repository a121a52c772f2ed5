using System.Runtime.InteropServices;
using Serilog;
using Uwb.Sdr.Radio.Profiles;
using static Uwb.Sdr.Radio.Soapy.Native;

namespace Uwb.Sdr.Radio.Soapy;

/// <summary>
/// One stream over several channels at once: CS16 when receiving from a driver whose native format that is, and else CF32.
/// One thread uses it at a time. Calls return a count or a <see cref="StreamCode"/>.
/// </summary>
internal sealed unsafe class SoapyStream : IDisposable
{
    // A driver that reports no MTU, or an absurd one, is given the default.
    private const int DefaultMtu = 4096, MaxMtu = 1 << 22;

    private readonly DeviceHandle _device;
    private readonly StreamHandle _handle;
    private bool _active;
    private bool _hasStatus = true;

    public SoapyStream(SoapyDevice device, Direction direction, RadioPath path)
    {
        _device = device.Handle;
        Int16FullScale = direction == Direction.Receive ? NativeFullScale(path.Channels[0]) : null;
        _handle = Setup(direction, path, Int16FullScale is null ? "CF32" : "CS16", out string? error);

        // Stream arguments can rule the native format out.
        if (_handle.IsInvalid && Int16FullScale is not null)
        {
            _handle.Dispose();
            Int16FullScale = null;
            _handle = Setup(direction, path, "CF32", out error);
        }

        Log.Debug("The {Direction:l} stream is {Format:l}", direction.Section(), Int16FullScale is double scale ? $"CS16/{scale}" : "CF32");
        if (_handle.IsInvalid)
        {
            string channels = string.Join(", ", path.Channels);
            string reason = error ?? "its driver has no such stream";
            throw new RadioException($"The radio cannot stream {direction.Section()} channels [{channels}]: {reason}");
        }

        _handle.BelongTo(_device);
        nuint mtu = SoapySDRDevice_getStreamMTU(_device, _handle);
        Mtu = mtu is 0 or > MaxMtu ? DefaultMtu : (int)mtu;
    }

    /// <summary>The value that stands for 1 in a CS16 stream, whose blocks must be 16-bit too; null in a CF32 one.</summary>
    public double? Int16FullScale { get; }

    /// <summary>The samples that the driver likes to move at once.</summary>
    public int Mtu { get; }

    /// <summary>Whether the radio's own samples have only 8 bits.</summary>
    public bool HasEightBits { get; private set; }

    /// <summary>A timeout that outlasts one of the driver's blocks. SoapyHackRF loses count of a call that times out part way.</summary>
    public TimeSpan TimeoutAt(double sampleRateHz) => TimeSpan.FromSeconds(Math.Max(0.1, 3 * Mtu / sampleRateHz));

    /// <summary>Starts the stream at a time on the device's clock, or at once.</summary>
    public int Activate(long? timeNs = null)
    {
        SampleMarks marks = timeNs is null ? SampleMarks.None : SampleMarks.HasTime;
        int result = SoapySDRDevice_activateStream(_device, _handle, marks, timeNs ?? 0, 0);
        _active |= result == 0;
        return result;
    }

    /// <summary>Stops the stream if it is running. Nothing more could be done about a failure.</summary>
    public void Deactivate()
    {
        if (_active)
            _ = SoapySDRDevice_deactivateStream(_device, _handle, SampleMarks.None, 0);
        _active = false;
    }

    public int Read(SampleBlock block, int count, out SampleMarks marks, out long timeNs, TimeSpan timeout)
    {
        nint* buffers = stackalloc nint[block.Channels];
        for (int channel = 0; channel < block.Channels; channel++)
            buffers[channel] = block.Address(channel, 0);
        marks = SampleMarks.None;
        timeNs = 0;
        int result = SoapySDRDevice_readStream(_device, _handle, buffers, (nuint)count, ref marks, ref timeNs, Microseconds(timeout));
        GC.KeepAlive(block);
        return Math.Min(result, count);
    }

    /// <summary>Writes the block from <paramref name="first"/> on.</summary>
    public int Write(SampleBlock block, int first, bool endsBurst, long? timeNs, TimeSpan timeout)
    {
        nint* buffers = stackalloc nint[block.Channels];
        for (int channel = 0; channel < block.Channels; channel++)
            buffers[channel] = block.Address(channel, first);

        // Drivers change the flags, so they are made anew for every call.
        SampleMarks marks = endsBurst ? SampleMarks.EndBurst : SampleMarks.None;
        if (timeNs is not null)
            marks |= SampleMarks.HasTime;
        int count = block.Count - first;
        int result = SoapySDRDevice_writeStream(_device, _handle, buffers, (nuint)count, ref marks, timeNs ?? 0, Microseconds(timeout));
        GC.KeepAlive(block);
        return Math.Min(result, count);
    }

    /// <summary>
    /// The next event, 0 for a harmless one, or <see cref="StreamCode.Timeout"/> if there is none or the driver reports
    /// none.
    /// </summary>
    public int NextStatus(TimeSpan timeout)
    {
        if (!_hasStatus)
            return StreamCode.Timeout;

        nuint channels = 0;
        SampleMarks marks = SampleMarks.None;
        long timeNs = 0;
        int result = SoapySDRDevice_readStreamStatus(_device, _handle, ref channels, ref marks, ref timeNs, Microseconds(timeout));
        _hasStatus = result != StreamCode.NotSupported;
        return _hasStatus ? result : StreamCode.Timeout;
    }

    public void Dispose()
    {
        Deactivate();
        _handle.Dispose();
    }

    private double? NativeFullScale(int channel)
    {
        double fullScale = 0;
        byte* format = SoapySDRDevice_getNativeStreamFormat(_device, Direction.Receive, (nuint)channel, ref fullScale);
        bool isInt16 = Marshal.PtrToStringUTF8((nint)format) == "CS16";
        SoapySDR_free(format);
        HasEightBits = fullScale is > 1 and <= 128;
        return isInt16 && fullScale is >= 1 and <= 32768 ? fullScale : null;
    }

    private StreamHandle Setup(Direction direction, RadioPath path, string format, out string? error)
    {
        Kwargs arguments = SoapySDRKwargs_fromString(path.StreamArguments);
        StreamHandle handle;
        fixed (nuint* channels = path.Channels.Select(channel => (nuint)channel).ToArray())
            handle = SoapySDRDevice_setupStream(_device, direction, format, channels, (nuint)path.Channels.Count, &arguments);
        error = SoapyLibrary.LastError();
        SoapySDRKwargs_clear(&arguments);
        return handle;
    }

    private static CLong Microseconds(TimeSpan time) => new((int)time.TotalMicroseconds);
}
