using Uwb.Sdr.Phy.Format;

namespace Uwb.Sdr.Phy.Coding;

/// <summary>
/// The convolutional code, or none, with the standard's interleaver and spreading. A message fills whole groups of symbols.
/// </summary>
internal sealed class ConvolutionalOuterCode(Modulation modulation, CodeRate rate, Spreading spreading) : OuterCode
{
    public CodeRate Rate => rate;

    public BitPlacement Placement { get; } = BitPlacement.For(modulation, rate, spreading);

    public override double BitsPerSymbol => (double)Placement.GroupSteps / Numerology.GroupSymbols;

    /// <summary>The trellis steps that carry a message: its bits and the tail.</summary>
    public int Steps(int messageBytes) => 8 * messageBytes + (rate == CodeRate.None ? 0 : ConvolutionalCode.TailBits);

    public int Groups(int messageBytes) => (Steps(messageBytes) - 1) / Placement.GroupSteps + 1;

    public override int Symbols(int messageBytes) => Groups(messageBytes) * Numerology.GroupSymbols;
}
