namespace Uwb.Sdr.Phy;

/// <summary>Every scheme, a line each.</summary>
internal static class SchemeTable
{
    private static readonly Entry[] Entries =
    [
        new(Scheme.Dstfc, CarriesDcm: true, (modulation, _) => new DifferentialCode(CodeMatrix.Alamouti, modulation)),
    ];

    public static Entry Find(Scheme scheme) =>
        Array.Find(Entries, entry => entry.Scheme == scheme) ?? throw new ArgumentException($"{scheme} is not a scheme.");

    /// <exception cref="ArgumentException">The scheme cannot work with this modulation or these parameters.</exception>
    public static SpaceTimeCode Create(Scheme scheme, Modulation modulation, SchemeParameters parameters)
    {
        SpaceTimeCode code = Find(scheme).Create(modulation, parameters);
        if (parameters.Antennas != 0 && parameters.Antennas != code.Antennas)
            throw new ArgumentException($"{Names.Of(scheme)} always uses {code.Antennas} transmit antennas, not {parameters.Antennas}.");
        return code;
    }

    internal sealed record Entry(Scheme Scheme, bool CarriesDcm, Func<Modulation, SchemeParameters, SpaceTimeCode> Create);
}
