namespace Uwb.Sdr.Phy;

/// <summary>
/// A vector of floats of some width. A kernel written over this runs 16 lanes wide with AVX-512
/// (<see cref="WideLanes"/>) and 8 or 4 lanes wide elsewhere (<see cref="NativeLanes"/>).
/// </summary>
internal interface ILanes<TSelf>
    where TSelf : struct, ILanes<TSelf>
{
    static abstract int Count { get; }

    static abstract TSelf operator +(TSelf a, TSelf b);

    static abstract TSelf operator -(TSelf a, TSelf b);

    static abstract TSelf operator *(TSelf a, TSelf b);

    static abstract TSelf Broadcast(float value);

    static abstract TSelf Load(ref float source, nint offset);

    /// <summary>a·b + c.</summary>
    static abstract TSelf MultiplyAdd(TSelf a, TSelf b, TSelf c);

    /// <summary>c − a·b.</summary>
    static abstract TSelf SubtractProduct(TSelf c, TSelf a, TSelf b);

    static abstract TSelf Max(TSelf a, TSelf b);

    /// <summary>a₀ b₀ a₁ b₁ …, over two vectors.</summary>
    static abstract (TSelf Low, TSelf High) Zip(TSelf a, TSelf b);

    /// <summary>As <see cref="Zip"/>, four lanes at a time.</summary>
    static abstract (TSelf Low, TSelf High) ZipFours(TSelf a, TSelf b);

    /// <summary>The inverse of <see cref="Zip"/>.</summary>
    static abstract (TSelf Even, TSelf Odd) Unzip(TSelf low, TSelf high);

    void Store(ref float destination, nint offset);

    float Sum();

    TSelf Round();

    /// <summary>Takes each lane's bits as two 16-bit integers, and gives them as floats with full scale at 1.</summary>
    (TSelf Low, TSelf High) SplitInt16();

    /// <summary>Zero in each lane that is NaN or whose size is not below <paramref name="limit"/>.</summary>
    TSelf ZeroUnlessBelow(float limit);
}
