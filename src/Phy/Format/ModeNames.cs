namespace Uwb.Sdr.Phy;

/// <summary>The names that commands, logs and files use for the parts of a mode.</summary>
public static class ModeNames
{
    /// <summary>For example <c>dstfc</c>.</summary>
    public static string Of(Scheme scheme) => Enum.IsDefined(scheme) ? scheme.ToString().ToLowerInvariant() : "user";

    /// <summary>For example <c>53.3</c>.</summary>
    public static string Of(DataRate rate) => rate switch
    {
        DataRate.Mbps53 => "53.3",
        DataRate.Mbps107 => "106.7",
        _ => rate.ToString()["Mbps".Length..],
    };

    /// <summary>For example <c>16qam</c>.</summary>
    public static string Of(Modulation modulation) => modulation switch
    {
        Modulation.Psk8 => "8psk",
        Modulation.Qam16 => "16qam",
        _ => modulation.ToString().ToLowerInvariant(),
    };

    /// <summary>For example <c>5/8</c>.</summary>
    public static string Of(CodeRate rate) => rate switch
    {
        CodeRate.OneThird => "1/3",
        CodeRate.Half => "1/2",
        CodeRate.FiveEighths => "5/8",
        CodeRate.ThreeQuarters => "3/4",
        CodeRate.TwoThirds => "2/3",
        CodeRate.FiveSixths => "5/6",
        _ => "none",
    };

    /// <summary><c>conv</c> or <c>ldpc</c>.</summary>
    public static string Of(Fec fec) => fec == Fec.Ldpc ? "ldpc" : "conv";

    /// <summary>For example <c>(K=2, unitary)</c>; nothing for a scheme without such choices.</summary>
    internal static string Of(SchemeParameters parameters)
    {
        if (parameters.K == 0)
            return "";
        string adjacentTones = parameters.G > 0 ? $"G={parameters.G}, " : "";
        return $"({adjacentTones}K={parameters.K}, {Form(parameters)})";
    }

    /// <summary>The precoder or the form of the code; nothing for a scheme with neither.</summary>
    internal static string Form(SchemeParameters parameters)
    {
        if (parameters.Precoder != Precoder.Auto)
            return parameters.Precoder.ToString().ToLowerInvariant();
        if (parameters.G == 0)
            return "";
        string coding = parameters.Repetition ? "repetition" : "joint";
        return parameters.Interleaved ? $"{coding} interleaved" : coding;
    }
}
