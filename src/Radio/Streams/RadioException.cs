namespace Uwb.Sdr.Radio;

/// <summary>A radio, its driver or SoapySDR itself failed, or would not do what the profile asks.</summary>
public sealed class RadioException(string message) : Exception(message);
