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

/// <summary>The choices that some schemes offer. A zero leaves that choice to the scheme.</summary>
public readonly record struct SchemeParameters
{
    /// <summary>The number of transmit antennas, for <see cref="Scheme.Sfbc"/>, <see cref="Scheme.Fdiff"/> and <see cref="Scheme.Cdd"/>.</summary>
    public int Antennas { get; init; }

    /// <summary>For <see cref="Scheme.Sfbc"/>, the tones that each antenna has in a codeword; for <see cref="Scheme.Fdiff"/>, the symbols in one.</summary>
    public int K { get; init; }

    /// <summary>For <see cref="Scheme.Fdiff"/>, the adjacent tones that each antenna has in a codeword.</summary>
    public int G { get; init; }

    /// <summary>For <see cref="Scheme.Sfbc"/>, the precoder.</summary>
    public Precoder Precoder { get; init; }

    /// <summary>For <see cref="Scheme.Fdiff"/>, repeat one codeword in the K symbols rather than code across them.</summary>
    public bool Repetition { get; init; }

    /// <summary>For <see cref="Scheme.Fdiff"/>, spread a codeword's tones over the band. With several antennas or G above 1, that avoids a high error floor.</summary>
    public bool Interleaved { get; init; }

    /// <summary>The header's two bits for the choices that are not numbers.</summary>
    internal int Variant => (Repetition ? 1 : 0) | (Interleaved ? 2 : 0) | (int)Precoder;

    internal SchemeParameters WithVariant(Scheme scheme, int variant) =>
        scheme == Scheme.Fdiff ? this with { Repetition = (variant & 1) != 0, Interleaved = (variant & 2) != 0 } : this with { Precoder = (Precoder)variant };
}
