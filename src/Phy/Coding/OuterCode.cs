namespace Uwb.Sdr.Phy.Coding;

/// <summary>
/// An error-correcting code at one rate, with its way of laying bits on one constellation's points. It holds no state, so threads can
/// share it; the work is done by an <see cref="IOuterCodec"/>. A <i>message</i> is a payload and its CRC, scrambled.
/// </summary>
internal abstract class OuterCode
{
    /// <summary>The message bits that a data symbol carries, but for rounding at the end.</summary>
    public abstract double BitsPerSymbol { get; }

    /// <summary>The data symbols that a message needs.</summary>
    public abstract int Symbols(int messageBytes);
}
