using System.Runtime.InteropServices;
using Microsoft.Win32.SafeHandles;

namespace Uwb.Sdr.Radio;

/// <summary>SoapySDR's stream flags.</summary>
[Flags]
internal enum SampleMarks
{
    None = 0,
    EndBurst = 2,
    HasTime = 4,
    EndAbrupt = 8,
    MoreFragments = 32,
}

/// <summary>What SoapySDR's stream calls return in place of a count.</summary>
internal static class StreamCode
{
    public const int Timeout = -1, StreamError = -2, Corruption = -3, Overflow = -4, NotSupported = -5, TimeError = -6, Underflow = -7;
}

[StructLayout(LayoutKind.Sequential)]
internal readonly record struct ValueRange(double Minimum, double Maximum, double Step)
{
    public bool Holds(double value) => value >= Minimum - 1e-9 * Math.Abs(Minimum) && value <= Maximum + 1e-9 * Math.Abs(Maximum);
}

internal sealed class DeviceHandle() : SafeHandleZeroOrMinusOneIsInvalid(ownsHandle: true)
{
    protected override bool ReleaseHandle() => Native.SoapySDRDevice_unmake(handle) == 0;
}

/// <summary>A stream, which keeps its device open until it is closed itself.</summary>
internal sealed class StreamHandle() : SafeHandleZeroOrMinusOneIsInvalid(ownsHandle: true)
{
    private DeviceHandle? _device;

    public void BelongTo(DeviceHandle device)
    {
        bool added = false;
        device.DangerousAddRef(ref added);
        _device = device;
    }

    protected override bool ReleaseHandle()
    {
        bool closed = _device is not null && Native.SoapySDRDevice_closeStream(_device.DangerousGetHandle(), handle) == 0;
        _device?.DangerousRelease();
        return closed;
    }
}
