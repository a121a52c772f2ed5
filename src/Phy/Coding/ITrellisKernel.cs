namespace Uwb.Sdr.Phy.Coding;

/// <summary>
/// The 64 path costs of the Viterbi decoder as saturating bytes, and the steps on them that depend on the instruction set.
/// A state is the last six inputs, newest highest, so state s follows state 2s or 2s + 1 (mod 64).
/// </summary>
internal interface ITrellisKernel<TSelf>
    where TSelf : struct, ITrellisKernel<TSelf>
{
    /// <summary>
    /// How many steps the least cost is held before it is subtracted, so that no step waits for the search. That is safe, as it
    /// never falls, but it pays only with registers to spare.
    /// </summary>
    static virtual int NormalizingLag => 0;

    /// <summary>
    /// Writes eight costs for each step: cost[o] is the summed size of the soft bits that disagree with outputs o.
    /// <paramref name="steps"/> is a multiple of 8.
    /// </summary>
    static abstract void BranchCosts(ref sbyte soft, nint steps, ref ulong costs);

    /// <summary>Add, compare, select. Bit s of <paramref name="decisions"/> is set if state s came from the odd state.</summary>
    static abstract TSelf Step(TSelf paths, in ulong costs, out ulong decisions);

    /// <summary>The least cost, in every state.</summary>
    static abstract TSelf Least(TSelf paths);

    static abstract TSelf Subtract(TSelf paths, TSelf least);
}
