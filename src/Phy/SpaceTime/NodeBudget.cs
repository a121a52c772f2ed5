namespace Uwb.Sdr.Phy.SpaceTime;

/// <summary>
/// Bounds the mean size of a payload's tree searches. What an easy search leaves unused goes to the hard ones after it.
/// </summary>
internal sealed class NodeBudget
{
    public const int Unlimited = int.MaxValue;

    private long _savedNodes;

    /// <summary>The nodes that each search adds to the budget.</summary>
    public int MeanNodes { get; set; } = Unlimited;

    public void Reset() => _savedNodes = 0;

    /// <summary>The nodes that the next search may visit.</summary>
    public int Grant(int maxNodes)
    {
        _savedNodes += Math.Min(MeanNodes, maxNodes);
        return (int)Math.Min(_savedNodes, maxNodes);
    }

    public void Spend(int nodes) => _savedNodes -= nodes;
}
