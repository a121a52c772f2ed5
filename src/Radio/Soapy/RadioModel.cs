namespace Uwb.Sdr.Radio.Soapy;

/// <summary>
/// The few radios whose faults no call reveals, so that they must be known by name. All else goes by what the driver does.
/// </summary>
internal enum RadioModel
{
    Other,

    /// <summary>Its USB buffers hold about 2 ms unless asked for more, and it cannot run two channels one way and one the other.</summary>
    UsrpB200,

    /// <summary>A new bandwidth resets its transceiver's tuning and gain, while the driver goes on reporting the old ones.</summary>
    UsrpN300,

    /// <summary>Its receive LNA moves in steps of 8 dB, though the driver reports whatever it was told.</summary>
    HackRf,

    /// <summary>From driver 0.4.2, one channel and two have different stream formats, and both directions must have the same.</summary>
    BladeRf,

    /// <summary>On one carrier both directions share the transmitter's oscillator, and the receiver's is off.</summary>
    Lime,

    /// <summary>As <see cref="Lime"/>, with its two transmit ports the other way round.</summary>
    LimeMini,
}

internal static class RadioModels
{
    private static readonly (string Name, RadioModel Model)[] Names =
    [
        ("B20", RadioModel.UsrpB200), ("B21", RadioModel.UsrpB200), ("N300", RadioModel.UsrpN300), ("N310", RadioModel.UsrpN300),
        ("HackRF", RadioModel.HackRf), ("bladeRF", RadioModel.BladeRf), ("LimeSDR-Mini", RadioModel.LimeMini), ("Lime", RadioModel.Lime),
    ];

    public static RadioModel Of(string hardware) =>
        Array.Find(Names, known => hardware.Contains(known.Name, StringComparison.OrdinalIgnoreCase)).Model;
}
