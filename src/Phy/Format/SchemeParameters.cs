namespace Uwb.Sdr.Phy;

/// <summary>The choices that some schemes offer. A zero leaves that choice to the scheme.</summary>
public readonly record struct SchemeParameters
{
    private const int RepetitionBit = 1;
    private const int InterleavedBit = 2;

    /// <summary>
    /// The number of transmit antennas, for <see cref="Scheme.Sfbc"/>, <see cref="Scheme.Fdiff"/> and <see cref="Scheme.Cdd"/>.
    /// </summary>
    public int Antennas { get; init; }

    /// <summary>
    /// For <see cref="Scheme.Sfbc"/>, the tones that each antenna has in a codeword; for <see cref="Scheme.Fdiff"/>, the
    /// symbols in one.
    /// </summary>
    public int K { get; init; }

    /// <summary>For <see cref="Scheme.Fdiff"/>, the adjacent tones that each antenna has in a codeword.</summary>
    public int G { get; init; }

    /// <summary>For <see cref="Scheme.Sfbc"/>, the precoder.</summary>
    public Precoder Precoder { get; init; }

    /// <summary>For <see cref="Scheme.Fdiff"/>, repeat one codeword in the K symbols rather than code across them.</summary>
    public bool Repetition { get; init; }

    /// <summary>
    /// For <see cref="Scheme.Fdiff"/>, spread a codeword's tones over the band. With several antennas or G above 1, that avoids
    /// a high error floor.
    /// </summary>
    public bool Interleaved { get; init; }

    /// <summary>The header's two bits for the choices that are not numbers.</summary>
    internal int Variant
    {
        get
        {
            int repetition = Repetition ? RepetitionBit : 0;
            int interleaved = Interleaved ? InterleavedBit : 0;
            return repetition | interleaved | (int)Precoder;
        }
    }

    internal SchemeParameters WithVariant(Scheme scheme, int variant)
    {
        if (scheme != Scheme.Fdiff)
            return this with { Precoder = (Precoder)variant };
        return this with { Repetition = (variant & RepetitionBit) != 0, Interleaved = (variant & InterleavedBit) != 0 };
    }
}
