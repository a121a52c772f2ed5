using Uwb.Sdr.Phy.Mapping;

namespace Uwb.Sdr.Phy.Coding;

/// <summary>What a codec is told of a frame's message.</summary>
/// <param name="Code">Its code.</param>
/// <param name="Bytes">Its length.</param>
/// <param name="ScramblerSeed">For a code that pads it with scrambled zeros.</param>
internal readonly record struct MessageFormat(OuterCode Code, int Bytes, int ScramblerSeed);

/// <summary>The encoder and decoder of one kind of <see cref="OuterCode"/>, with their buffers. Each thread has its own.</summary>
internal interface IOuterCodec
{
    /// <summary>Fills the grid with ±1.</summary>
    void Encode(MessageFormat format, ReadOnlySpan<byte> message, SoftGrid bits);

    /// <summary>Starts to decode a message.</summary>
    /// <param name="format">The message.</param>
    /// <param name="hard">Whether to use only the soft bits' signs.</param>
    /// <param name="noiseVariance">If the bits are weighted for coloured noise, the variance that they are weighted to.</param>
    void Begin(MessageFormat format, bool hard, float? noiseVariance);

    /// <summary>
    /// Says that the soft bits of the first so many symbols are final, for a codec that can use them while they are in cache.
    /// </summary>
    void Take(SoftGrid soft, int symbols);

    /// <summary>Writes the most likely message, once every soft bit is final. Spread bits in the grid are summed in place.</summary>
    void Finish(SoftGrid soft, Span<byte> message);

    /// <summary>Fills a grid with the last decoding's decision on each coded bit, right or wrong, as ±1.</summary>
    void WriteDecisions(SoftGrid decisions);
}
