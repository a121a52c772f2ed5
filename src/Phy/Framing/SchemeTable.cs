using System.Collections.Concurrent;
using Uwb.Sdr.Phy.SpaceTime;
using Uwb.Sdr.Phy.SpaceTime.Fdiff;
using Uwb.Sdr.Phy.SpaceTime.Sfbc;

namespace Uwb.Sdr.Phy.Framing;

/// <summary>Every scheme, a line each.</summary>
internal static class SchemeTable
{
    private static readonly Entry[] Entries =
    [
        new(Scheme.Siso, CarriesDcm: true, (m, _) => new OrthogonalCode(CodeMatrix.Single, m)),
        new(Scheme.Dsiso, CarriesDcm: false, (m, _) => new DifferentialCode(CodeMatrix.Single, m)),
        new(Scheme.Stfc, CarriesDcm: true, (m, _) => new OrthogonalCode(CodeMatrix.Alamouti, m)),
        new(Scheme.Dstfc, CarriesDcm: true, (m, _) => new DifferentialCode(CodeMatrix.Alamouti, m)),
        new(Scheme.Ostfc4, CarriesDcm: true, (m, _) => new OrthogonalCode(CodeMatrix.Orthogonal4, m)),
        new(Scheme.Dostfc4, CarriesDcm: false, (m, _) => new DifferentialCode(CodeMatrix.Orthogonal4, m)),
        new(Scheme.Qostfc4, CarriesDcm: true, (m, _) => new PairwiseCode(CodeMatrix.QuasiOrthogonal4, m)),
        new(Scheme.Rqostfc4, CarriesDcm: true, (m, _) => new PairwiseCode(CodeMatrix.QuasiOrthogonal4, m, rotated: true)),
        new(Scheme.Sfbc, CarriesDcm: false, (m, p) => SpaceFrequencyCode.Create(m, p)),
        new(Scheme.Fdiff, CarriesDcm: false, (m, p) => FrequencyDifferentialCode.Create(m, p)),
        new(Scheme.Cdd, CarriesDcm: true, (m, p) => new CyclicDelayCode(m, p)),
        new(Scheme.Blast, CarriesDcm: true, (m, _) => new PairwiseCode(CodeMatrix.TwoStreams, m)),
    ];

    // Some codes take milliseconds to make, and each header in a stream may name another. There are about a thousand in all.
    private static readonly ConcurrentDictionary<(Scheme, Modulation, SchemeParameters), SpaceTimeCode> Codes = new();

    public static Entry Find(Scheme scheme) =>
        Array.Find(Entries, entry => entry.Scheme == scheme) ?? throw new ArgumentException($"{scheme} is not a scheme.");

    /// <exception cref="ArgumentException">The scheme cannot work with this modulation or these parameters.</exception>
    public static SpaceTimeCode Create(Scheme scheme, Modulation modulation, SchemeParameters asked) =>
        Codes.GetOrAdd((scheme, modulation, asked), static key => Build(key.Item1, key.Item2, key.Item3));

    private static SpaceTimeCode Build(Scheme scheme, Modulation modulation, SchemeParameters asked)
    {
        SpaceTimeCode code = Find(scheme).Create(modulation, asked);
        SchemeParameters used = code.Parameters;
        if (asked.Antennas != 0 && asked.Antennas != used.Antennas)
            throw new ArgumentException($"This scheme's number of transmit antennas is always {used.Antennas}, not {asked.Antennas}.");
        if (UnusedParameter(asked, used) is string unused)
            throw new ArgumentException($"This scheme has no {unused}.");
        return code;
    }

    // The first parameter that was asked for but that the scheme does not have, in the words of the message.
    private static string? UnusedParameter(SchemeParameters asked, SchemeParameters used)
    {
        if (asked.K != 0 && used.K == 0)
            return "K, which only sfbc and fdiff have";
        if (asked.G != 0 && used.G == 0)
            return "G, which only fdiff has";
        if (asked.Precoder != Precoder.Auto && used.Precoder == Precoder.Auto)
            return "precoder, which only sfbc has";
        if (asked.Repetition && !used.Repetition)
            return "repetition form, which only fdiff has";
        if (asked.Interleaved && !used.Interleaved)
            return "interleaved form, which only fdiff has";
        return null;
    }

    /// <summary>A scheme, whether the rates from 320 up use DCM under it, and how to make its code.</summary>
    internal sealed record Entry(Scheme Scheme, bool CarriesDcm, Func<Modulation, SchemeParameters, SpaceTimeCode> Create);
}
