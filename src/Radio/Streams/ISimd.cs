namespace Uwb.Sdr.Radio.Streams;

/// <summary>A vector of floats, so that a filter is written once for every width. Loads and stores are not checked.</summary>
internal interface ISimd<T>
    where T : struct, ISimd<T>
{
    static abstract int Count { get; }

    static abstract T operator +(T a, T b);

    static abstract T operator -(T a, T b);

    static abstract T operator *(T a, T b);

    static abstract T Broadcast(float value);

    static abstract T Load(ref float source, nint offset);

    /// <summary>c + a·b.</summary>
    static abstract T AddProduct(T c, T a, T b);

    /// <summary>c − a·b.</summary>
    static abstract T SubtractProduct(T c, T a, T b);

    /// <summary>sum += a·b[offset]. Unlike <see cref="AddProduct"/>, it compiles to a single instruction.</summary>
    static abstract void Accumulate(ref T sum, T a, ref float b, nint offset);

    static abstract T Sqrt(T a);

    /// <summary>Splits positive normal numbers into mantissa·2^exponent, with the mantissa from √½ to √2.</summary>
    static abstract (T Mantissa, T Exponent) Split(T a);

    /// <summary>a₀ b₀ a₁ b₁ …, over two vectors.</summary>
    static abstract (T Low, T High) Zip(T a, T b);

    /// <summary>Undoes <see cref="Zip"/>.</summary>
    static abstract (T Even, T Odd) Unzip(T low, T high);

    /// <summary>
    /// Like <see cref="Zip"/>, it puts the low halves of both vectors in one, and the high halves in the other, but in whatever order
    /// is cheapest. Each later step does the same for the blocks half as long that the last one left.
    /// </summary>
    static abstract (T Low, T High) Regroup(T a, T b, bool isFirstStep);

    /// <summary>Undoes <see cref="Regroup"/>.</summary>
    static abstract (T A, T B) Ungroup(T low, T high, bool isFirstStep);

    void Store(ref float destination, nint offset);
}
