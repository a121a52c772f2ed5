namespace Uwb.Sdr.Phy;

/// <summary>The names that commands, logs and files use for the parts of a mode.</summary>
internal static class Names
{
    public static string Of(Scheme scheme) => scheme.ToString().ToLowerInvariant();

    /// <summary>For example <c>(K=2, unitary)</c>; nothing for a scheme without such choices.</summary>
    public static string Of(SchemeParameters p) =>
        p.K == 0 ? "" : $"({(p.G > 0 ? $"G={p.G}, " : "")}K={p.K}, {Form(p)})";

    /// <summary>The precoder or the form of the code; nothing for a scheme with neither.</summary>
    public static string Form(SchemeParameters p) =>
        p.Precoder != Precoder.Auto ? p.Precoder.ToString().ToLowerInvariant() : p.G == 0 ? "" : (p.Repetition ? "repetition" : "joint") + (p.Interleaved ? " interleaved" : "");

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
