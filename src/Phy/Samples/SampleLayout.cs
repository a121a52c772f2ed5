using Uwb.Sdr.Phy.Format;

namespace Uwb.Sdr.Phy.Samples;

/// <summary>The form in which a stream's samples reach the receiver. They stay in it until a kernel unpacks them.</summary>
/// <param name="Antennas">1 to 4.</param>
/// <param name="Encoding">How they lie in memory.</param>
/// <param name="FullScale">The 16-bit value that stands for an amplitude of 1.</param>
internal readonly record struct SampleLayout(int Antennas, SampleEncoding Encoding = SampleEncoding.Float, double FullScale = 32768)
{
    public int Planes => Encoding == SampleEncoding.Int16Interleaved ? 1 : Antennas;

    /// <summary>The words that one instant takes in a plane.</summary>
    public int WordsPerSample => Encoding switch
    {
        SampleEncoding.Float => 2,
        SampleEncoding.Int16 => 1,
        _ => Antennas,
    };

    /// <summary>
    /// The true amplitude of an unpacked value of 1. Integers are unpacked in the upper half of a word, which saves a
    /// multiplication.
    /// </summary>
    public double Unit => Encoding == SampleEncoding.Float ? 1 : 1 / (FullScale * 65536);

    /// <summary>
    /// For a file of 16-bit samples: its own order, if <see cref="Unpacker"/> has a kernel for so many antennas that take
    /// turns.
    /// </summary>
    public static SampleLayout OfInt16File(int antennas, int oversample)
    {
        bool canInterleave = antennas is 2 or 4 && antennas * oversample <= Unpacker.MaxWidth;
        return new SampleLayout(antennas, canInterleave ? SampleEncoding.Int16Interleaved : SampleEncoding.Int16);
    }

    /// <exception cref="ArgumentException">The receiver cannot take so many.</exception>
    public static int CheckedAntennas(int antennas) => antennas is >= 1 and <= Numerology.MaxAntennas
        ? antennas
        : throw new ArgumentException($"The receiver takes 1 to {Numerology.MaxAntennas} antennas, not {antennas}.");
}
