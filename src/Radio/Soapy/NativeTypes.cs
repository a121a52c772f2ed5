using System.Runtime.InteropServices;
using Microsoft.Win32.SafeHandles;
using static System.FormattableString;

namespace Uwb.Sdr.Radio.Soapy;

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
    public const int Timeout = -1;
    public const int StreamError = -2;
    public const int Corruption = -3;
    public const int Overflow = -4;
    public const int NotSupported = -5;
    public const int TimeError = -6;
    public const int Underflow = -7;
}

[StructLayout(LayoutKind.Sequential)]
internal readonly record struct ValueRange(double Minimum, double Maximum, double Step)
{
    /// <summary>For example <c>70 to 6000 MHz</c>, or <c>1, 2, 4 MS/s</c>.</summary>
    public static string Describe(ValueRange[] ranges, double unit, string unitName)
    {
        const int MaxListed = 8;
        IEnumerable<string> parts = (ranges.Length > MaxListed ? [Over(ranges)] : ranges).Select(range => range.In(unit));
        return ranges.Length == 0 ? "not reported" : $"{string.Join(", ", parts)} {unitName}";
    }

    /// <summary>Lists of rates are often samples of a range, so only what lies outside them all is refused unseen.</summary>
    public static bool Spans(ValueRange[] ranges, double value) => ranges.Length == 0 || Over(ranges).Contains(value);

    public bool Contains(double value) => value >= Minimum - 1e-9 * Math.Abs(Minimum) && value <= Maximum + 1e-9 * Math.Abs(Maximum);

    private static ValueRange Over(ValueRange[] ranges) => new(ranges.Min(range => range.Minimum), ranges.Max(range => range.Maximum), 0);

    private string In(double unit) =>
        Minimum == Maximum ? Invariant($"{Minimum / unit:G6}") : Invariant($"{Minimum / unit:G6} to {Maximum / unit:G6}");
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
