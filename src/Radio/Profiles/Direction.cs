namespace Uwb.Sdr.Radio.Profiles;

/// <summary>The values are SoapySDR's.</summary>
internal enum Direction
{
    Transmit = 0,
    Receive = 1,
}

internal static class DirectionExtensions
{
    public static string Section(this Direction direction) => direction == Direction.Receive ? "rx" : "tx";
}
