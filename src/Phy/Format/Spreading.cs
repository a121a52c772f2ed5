namespace Uwb.Sdr.Phy.Format;

/// <summary>How often each coded bit is repeated. The values are those sent in the header.</summary>
internal enum Spreading
{
    None = 0,
    Time = 1,
    TimeAndFrequency = 2,
}

internal static class SpreadingExtensions
{
    public static int Copies(this Spreading spreading) => 1 << (int)spreading;
}
