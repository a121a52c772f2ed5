using Uwb.Sdr.Phy.Vectors;

namespace Uwb.Sdr.Lab.Simulation;

/// <summary>How the ideal link turns one slot's tones into samples at the band rate, and back.</summary>
internal interface ISymbolForm
{
    int Samples { get; }

    /// <summary>The noise on a tone, for unit noise on a sample.</summary>
    double NoiseGain { get; }

    /// <summary>Where the samples for <see cref="Demodulate"/> are put.</summary>
    ComplexRow Window { get; }

    void Modulate(ComplexRow tones, Span<float> interleaved);

    void Demodulate(ComplexRow tones);
}
