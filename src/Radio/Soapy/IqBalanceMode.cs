using System.Runtime.InteropServices;
using Uwb.Sdr.Radio.Profiles;

namespace Uwb.Sdr.Radio.Soapy;

/// <summary>
/// Switches a driver's automatic IQ correction. SoapySDR's C function for that must not be used: it calls <c>setIQBalance</c> by
/// mistake, and so writes a fixed correction of 1 + 0j. This calls the C++ method instead, if the library's own table of virtual
/// methods has it where version 0.8 does. The table cannot be searched for it, since the linker gives many empty methods one address.
/// </summary>
internal static unsafe class IqBalanceMode
{
    // SoapySDR::Device's table and its setIQBalanceMode, as GCC and Clang name them. Elsewhere the driver's default stays.
    private const string TableSymbol = "_ZTVN8SoapySDR6DeviceE", MethodSymbol = "_ZN8SoapySDR6Device16setIQBalanceModeEimb";

    // The table opens with an offset and a type, which an object's pointer to it skips.
    private const int TableHeader = 2;

    // The method's place among the virtual ones in SoapySDR/Device.hpp, where the destructor takes two.
    private const int Slot = 40;

    public static void Set(DeviceHandle device, Direction direction, nuint channel, bool isAutomatic)
    {
        if (!IsAtSlot())
            return;

        nint instance = device.DangerousGetHandle();
        nint* methods = *(nint**)instance;
        var method = (delegate* unmanaged<nint, int, nuint, byte, void>)methods[Slot];
        method(instance, (int)direction, channel, isAutomatic ? (byte)1 : (byte)0);
        GC.KeepAlive(device);
    }

    private static bool IsAtSlot() =>
        NativeLibrary.TryGetExport(SoapyLibrary.Handle, TableSymbol, out nint table)
        && NativeLibrary.TryGetExport(SoapyLibrary.Handle, MethodSymbol, out nint method)
        && ((nint*)table)[TableHeader + Slot] == method;
}
