namespace Uwb.Sdr.Phy;

/// <summary>The names that commands, logs and files use for the parts of a mode.</summary>
internal static class Names
{
    public static string Of(Scheme scheme) => scheme.ToString().ToLowerInvariant();

    public static string Of(DataRate rate) => rate switch
    {
        DataRate.Mbps53 => "53.3",
        DataRate.Mbps107 => "106.7",
        _ => rate.ToString()["Mbps".Length..],
    };

    public static string Of(Modulation modulation) => modulation switch
    {
        Modulation.Psk8 => "8psk",
        Modulation.Qam16 => "16qam",
        _ => modulation.ToString().ToLowerInvariant(),
    };

    public static string Of(CodeRate rate) => rate switch
    {
        CodeRate.OneThird => "1/3",
        CodeRate.Half => "1/2",
        CodeRate.FiveEighths => "5/8",
        CodeRate.ThreeQuarters => "3/4",
        _ => "none",
    };
}
