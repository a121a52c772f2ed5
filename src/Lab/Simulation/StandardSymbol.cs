using Uwb.Sdr.Phy;
using Uwb.Sdr.Phy.Format;
using Uwb.Sdr.Phy.Ofdm;
using Uwb.Sdr.Phy.Samples;
using Uwb.Sdr.Phy.Vectors;

namespace Uwb.Sdr.Lab.Simulation;

/// <summary>The product's symbol, with the plain overlap-add of all its padding.</summary>
internal sealed class StandardSymbol : ISymbolForm
{
    private static readonly Waveform OneBand = new(tfc: 5, oversample: 1);
    private static readonly float ToneScale = 1 / (Numerology.FftSize * SymbolModulator.ToneAmplitude);

    private readonly SymbolModulator _modulator = new(OneBand);
    private readonly SymbolDemodulator _demodulator = new(OneBand, antennas: 1);
    private readonly SamplePlanes _window = new(1, 1);
    private readonly RowGrid _bins = new();

    public StandardSymbol()
    {
        _window.Reset(0, SymbolDemodulator.Reach);
        _demodulator.Tune(0, new OverlapWindow());
        _demodulator.Level(0, dc: 0, ToneScale);
    }

    public int Samples => Numerology.SlotSamples;

    public double NoiseGain => Samples * ToneScale * ToneScale;

    public ComplexRow Window => _window.Row(0, 0, 0, Samples);

    public void Modulate(ComplexRow tones, Span<float> interleaved) => _modulator.Modulate(tones, 0, interleaved);

    public void Demodulate(ComplexRow tones)
    {
        _demodulator.Fold(_window, 0);
        _demodulator.Transform(antenna: 0, band: 0, _bins[0]);
        ToneMap.Gather(_bins[0], tones);
    }
}
