namespace Uwb.Sdr.Phy;

internal static class Tune
{
    public static readonly float A = Get("A", 1), B = Get("B", 16), C = Get("C", 4), D = Get("D", 2), E = Get("E", 0), F = Get("F", 0);

    private static float Get(string name, float value) => Environment.GetEnvironmentVariable("T" + name) is string text ? float.Parse(text, System.Globalization.CultureInfo.InvariantCulture) : value;
}
