using Uwb.Sdr.Phy.UserCodes;

namespace Uwb.Sdr.Phy;

/// <summary>
/// How good a <see cref="UserCode"/> is under one modulation, and what it costs to decode. D is the difference of two codewords, with
/// unit-power points and unit power in a mean slot. Under DCM the rank and determinant are those on one tone of a pair.
/// </summary>
public sealed class CodeAnalysis
{
    internal CodeAnalysis(Dispersion code, Modulation modulation, bool isDifferential)
    {
        AxisGroup[] groups = AxisGroup.Find(code, modulation);
        var search = new DifferenceSearch(code, Alphabet.Of(modulation), groups);
        MinRank = search.MinRank;
        MinDeterminant = MinRank == code.Antennas ? search.MinDeterminant : 0;
        IsExhaustive = search.IsExhaustive;
        Groups = [.. groups.Select(group => new DecodingGroup(group.Bits, isDifferential ? DecodingMethod.ClosedForm : group.Method))];
    }

    /// <summary>The least rank of D: the order of transmit diversity.</summary>
    public int MinRank { get; }

    /// <summary>The least det(Dᴴ·D), which is 0 unless the code has full diversity.</summary>
    public double MinDeterminant { get; }

    /// <summary>False if there were too many differences and only a sample was tried. The two figures are then upper bounds.</summary>
    public bool IsExhaustive { get; }

    /// <summary>The groups of a block's bits that decode apart.</summary>
    public IReadOnlyList<DecodingGroup> Groups { get; }

    /// <summary>The most candidates that the decoder tries on each tone of a block, over all the groups.</summary>
    public int CandidatesPerTone => Groups.Sum(group => group.Candidates);
}
