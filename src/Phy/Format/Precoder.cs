namespace Uwb.Sdr.Phy;

/// <summary>The family of Vandermonde precoders that <see cref="Scheme.Sfbc"/> uses. The values are those sent in the header.</summary>
public enum Precoder
{
    /// <summary>The first that fits of <see cref="Unitary"/>, <see cref="Cyclotomic"/> and <see cref="General"/>.</summary>
    Auto = 0,

    /// <summary>The primitive P-th roots of 1, for a size that is Euler's φ(P) with P no multiple of 4.</summary>
    Cyclotomic = 1,

    /// <summary>The roots of xⁿ = j, for a size n that is a power of two.</summary>
    Unitary = 2,

    /// <summary>The roots of xⁿ = 1 + j, for any size.</summary>
    General = 3,
}
