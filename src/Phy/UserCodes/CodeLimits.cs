using Uwb.Sdr.Phy.Format;

namespace Uwb.Sdr.Phy.UserCodes;

/// <summary>How large a user's code may be.</summary>
internal static class CodeLimits
{
    public const int MaxSlots = 8;

    /// <summary>As many as four receive antennas can separate in the longest block.</summary>
    public const int MaxPoints = MaxSlots * Numerology.MaxAntennas;

    /// <summary>Characters in the code's name, and in each name under [let].</summary>
    public const int MaxNameLength = 64;

    /// <summary>Names under [let].</summary>
    public const int MaxDefinitions = 64;

    public const int MaxExpressionLength = 2000;

    /// <summary>Characters in all the expressions together.</summary>
    public const int MaxTotalLength = 50_000;

    /// <summary>Brackets inside brackets. A name under [let] that must be worked out on the way counts as one.</summary>
    public const int MaxNesting = 32;
}
