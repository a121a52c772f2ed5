using Microsoft.Win32.SafeHandles;

namespace Uwb.Sdr.Radio.Soapy;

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
