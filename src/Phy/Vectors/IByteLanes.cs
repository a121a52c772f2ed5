namespace Uwb.Sdr.Phy.Vectors;

/// <summary>
/// A vector of bytes of some width, so that one kernel serves every instruction set. Signed unless a name says otherwise.
/// </summary>
internal interface IByteLanes<T>
    where T : struct, IByteLanes<T>
{
    static abstract int Count { get; }

    static abstract T operator ^(T a, T b);

    static abstract T Broadcast(sbyte value);

    static abstract T Load(ref sbyte source, nuint offset);

    static abstract T AddSaturating(T a, T b);

    static abstract T SubtractSaturating(T a, T b);

    /// <summary>The size, as an unsigned byte: that of −128 is 128.</summary>
    static abstract T Abs(T a);

    static abstract T MinUnsigned(T a, T b);

    static abstract T MaxUnsigned(T a, T b);

    /// <summary>a − b, or 0 if that is negative.</summary>
    static abstract T SubtractUnsigned(T a, T b);

    static abstract T ShiftRightUnsigned(T a, int bits);

    /// <summary>−a where <paramref name="signs"/> is negative, and else a.</summary>
    static abstract T NegateWhere(T a, T signs);

    /// <summary><paramref name="same"/> where a = b, and else <paramref name="other"/>.</summary>
    static abstract T SelectWhereEqual(T a, T b, T same, T other);

    static abstract bool AnyNegative(T a);

    void Store(ref sbyte destination, nuint offset);
}
