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
