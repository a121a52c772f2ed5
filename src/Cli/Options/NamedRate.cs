using Uwb.Sdr.Phy;

namespace Uwb.Sdr.Cli.Options;

/// <summary>A value of <c>--rate</c>, and what it means under each outer code that has it.</summary>
internal sealed record NamedRate(string Name, DataRate? Standard, (Modulation Modulation, CodeRate CodeRate)? Ldpc = null)
{
    public static readonly NamedRate Usual = Of(DataRate.Mbps320, (Modulation.Qpsk, CodeRate.Half));

    public static readonly NamedRate[] All =
    [
        Of(DataRate.Mbps53),
        Of(DataRate.Mbps80),
        Of(DataRate.Mbps107),
        Of(DataRate.Mbps160, (Modulation.Bpsk, CodeRate.Half)),
        Of(DataRate.Mbps200),
        Usual,
        Of(DataRate.Mbps400),
        new("426.7", null, (Modulation.Qpsk, CodeRate.TwoThirds)),
        Of(DataRate.Mbps480, (Modulation.Qpsk, CodeRate.ThreeQuarters)),
        new("533.3", null, (Modulation.Qpsk, CodeRate.FiveSixths)),
        new("640", null, (Modulation.Qam16, CodeRate.Half)),
        new("853.3", null, (Modulation.Qam16, CodeRate.TwoThirds)),
        new("960", null, (Modulation.Qam16, CodeRate.ThreeQuarters)),
        new("1066.7", null, (Modulation.Qam16, CodeRate.FiveSixths)),
    ];

    /// <summary>The rate of that name. One of LDPC's own may be rounded to a whole number, as in 1067.</summary>
    public static NamedRate? Find(string text) => Array.Find(All, rate =>
        rate.Name == text || (rate.Standard is null && $"{Opt.ParseNumber(rate.Name):F0}" == text));

    private static NamedRate Of(DataRate rate, (Modulation, CodeRate)? ldpc = null) => new(ModeNames.Of(rate), rate, ldpc);
}
