using Uwb.Sdr.Radio.Profiles;

namespace Uwb.Sdr.Radio.Soapy;

/// <summary>How a channel reaches its carrier. An LO offset or a frequency correction that the driver lacks is done here instead.</summary>
/// <param name="CarrierHz">Where the signal is on the air.</param>
/// <param name="DriverOffsetHz">How far above it the driver puts its local oscillator.</param>
/// <param name="ShiftHz">How far above it we tune the radio, and shift the samples back.</param>
/// <param name="ScalingPpm">How fast the radio's oscillator runs, if we allow for that by asking for less.</param>
internal sealed record Tuning(double CarrierHz, double DriverOffsetHz, double ShiftHz, double ScalingPpm)
{
    /// <summary>The frequency to ask the driver for.</summary>
    public double AskedHz => (CarrierHz + ShiftHz) / (1 + 1e-6 * ScalingPpm);

    public static Tuning For(SoapyChannel channel, RadioProfile profile, Direction direction)
    {
        double offsetHz = profile[direction]!.LoOffsetHz;
        bool driverOffsets = offsetHz != 0 && channel.HasDigitalTuner;
        bool driverCorrects = profile.CorrectionPpm is not null && channel.HasFrequencyCorrection;
        double carrierHz = profile.Stream(direction).FrequencyHz!.Value;
        double scalingPpm = driverCorrects ? 0 : profile.CorrectionPpm ?? 0;
        return driverOffsets
            ? new Tuning(carrierHz, DriverOffsetHz: offsetHz, ShiftHz: 0, scalingPpm)
            : new Tuning(carrierHz, DriverOffsetHz: 0, ShiftHz: offsetHz, scalingPpm);
    }

    /// <summary>The carrier that a frequency reported by the driver stands for.</summary>
    public double CarrierAt(double reportedHz) => reportedHz * (1 + 1e-6 * ScalingPpm) - ShiftHz;
}
