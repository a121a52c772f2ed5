namespace Uwb.Sdr.Phy.Vectors;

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

    static abstract TSelf operator /(TSelf a, TSelf b);

    static abstract TSelf Broadcast(float value);

    /// <summary>first, first + 1, first + 2, …</summary>
    static abstract TSelf Sequence(float first);

    static abstract TSelf Load(ref float source, nint offset);

    /// <summary>a·b + c.</summary>
    static abstract TSelf MultiplyAdd(TSelf a, TSelf b, TSelf c);

    /// <summary>c − a·b.</summary>
    static abstract TSelf SubtractProduct(TSelf c, TSelf a, TSelf b);

    static abstract TSelf Max(TSelf a, TSelf b);

    static abstract TSelf Min(TSelf a, TSelf b);

    /// <summary>Replaces some vectors, a multiple of 16 in number, with the sum of each one's lanes, packed from the start.</summary>
    static virtual void SumEach(ref float vectors, nint count)
    {
        // Adding neighbours halves each vector, until one number is left of it.
        for (nint length = count * TSelf.Count / 2; length >= count; length /= 2)
        {
            for (nint i = 0; i < length; i += TSelf.Count)
            {
                (TSelf even, TSelf odd) = TSelf.Unzip(TSelf.Load(ref vectors, 2 * i), TSelf.Load(ref vectors, 2 * i + TSelf.Count));
                (even + odd).Store(ref vectors, i);
            }
        }
    }

    /// <summary>a₀ b₀ a₁ b₁ …, over two vectors.</summary>
    static abstract (TSelf Low, TSelf High) Zip(TSelf a, TSelf b);

    /// <summary>Stores a₀ b₀ c₀ d₀ a₁ b₁ …, over four vectors.</summary>
    static abstract void StoreZipped(TSelf a, TSelf b, TSelf c, TSelf d, ref float destination);

    /// <summary>As <see cref="StoreZipped"/>, four lanes at a time.</summary>
    static abstract void StoreZippedFours(TSelf a, TSelf b, TSelf c, TSelf d, ref float destination);

    /// <summary>The inverse of <see cref="StoreZipped"/>.</summary>
    static abstract (TSelf A, TSelf B, TSelf C, TSelf D) LoadUnzipped(ref float source);

    /// <summary>The same of groups of eight floats, taking from each only its first or second <paramref name="half"/>.</summary>
    static abstract (TSelf A, TSelf B, TSelf C, TSelf D) LoadUnzippedHalves(ref float source, nint half);

    /// <summary>The inverse of <see cref="Zip"/>.</summary>
    static abstract (TSelf Even, TSelf Odd) Unzip(TSelf low, TSelf high);

    void Store(ref float destination, nint offset);

    float Sum();

    TSelf Round();

    /// <summary>The lower 16 bits of each lane as an integer, times 65536.</summary>
    TSelf LowInt16();

    /// <summary>The upper 16 bits of each lane as an integer, times 65536.</summary>
    TSelf HighInt16();

    /// <summary>Zero in each lane that is NaN or whose size is not below <paramref name="limit"/>.</summary>
    TSelf ZeroUnlessBelow(float limit);
}
