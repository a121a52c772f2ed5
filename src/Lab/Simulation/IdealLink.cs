using System.Runtime.InteropServices;
using Uwb.Sdr.Loopback;
using Uwb.Sdr.Loopback.Channels;
using Uwb.Sdr.Loopback.Kernels;
using Uwb.Sdr.Phy.Format;
using Uwb.Sdr.Phy.Vectors;
using Uwb.Sdr.Radio.Streams;

namespace Uwb.Sdr.Lab.Simulation;

/// <summary>
/// The papers' link, with perfect timing, the true channel and the full overlap-add. Each band is its own baseband channel
/// and is convolved in full, so echoes past the padding interfere.
/// </summary>
internal sealed class IdealLink : PayloadLink
{
    private readonly ISymbolForm _symbol;
    private readonly TrueChannel _channel;

    // What each band carries from the payload's start, silent in the other bands' slots; and one slot as received.
    private readonly Planes?[] _bands;
    private readonly Planes _heard;
    private readonly float[] _interleaved;

    public IdealLink(SweepSettings settings, ISymbolForm symbol)
        : this(settings, symbol, new TrueChannel(settings))
    {
    }

    private IdealLink(SweepSettings settings, ISymbolForm symbol, TrueChannel channel)
        : base(settings, channel)
    {
        _symbol = symbol;
        _channel = channel;
        _interleaved = new float[2 * symbol.Samples];
        Planes? Carried(int band) =>
            Layout.Waveform.Visits(band) ? new Planes(settings.Mode.TransmitAntennas, Offset(Layout.Slots + 1)) : null;
        _bands = [.. Enumerable.Range(0, Numerology.Bands).Select(Carried)];
        _heard = new Planes(settings.Channel.ReceiveAntennas, symbol.Samples);
    }

    protected override double Carry(RowGrid sent, ChannelSettings channel, Rng rng, RowGrid received)
    {
        double noiseVariance = channel.NoisePower(oversample: 1);
        _channel.Draw(rng);
        for (int slot = Layout.PayloadStart; slot < Layout.Slots; slot++)
            Send(sent, slot);
        for (int slot = Layout.PayloadStart; slot < Layout.Slots; slot++)
            Receive(slot, (float)Math.Sqrt(noiseVariance / 2), received);
        return noiseVariance * _symbol.NoiseGain;
    }

    private int Offset(int slot) => MultipathFilter.MaxTaps + (slot - Layout.PayloadStart) * _symbol.Samples;

    private void Send(RowGrid tones, int slot)
    {
        Planes band = _bands[Layout.Waveform.Band(slot)]!;
        for (int antenna = 0; antenna < band.Antennas; antenna++)
        {
            _symbol.Modulate(tones[slot, antenna], _interleaved);
            band.Deinterleave(antenna, Offset(slot), _interleaved);
        }
    }

    private void Receive(int slot, float noiseDeviation, RowGrid tones)
    {
        int band = Layout.Waveform.Band(slot);
        int windowStart = Offset(slot) + _channel.WindowStart;
        long time = (long)slot * _symbol.Samples;
        _channel.Filter(band).Apply(_bands[band]!, windowStart, _symbol.Samples, time, _heard, 0);
        for (int antenna = 0; antenna < _heard.Antennas; antenna++)
        {
            AddNoise(_heard.Re(antenna), noiseDeviation, ref _symbol.Window.Re);
            AddNoise(_heard.Im(antenna), noiseDeviation, ref _symbol.Window.Im);
            _symbol.Demodulate(tones[slot, antenna]);
        }
    }

    private void AddNoise(float[] clean, float deviation, ref float destination)
    {
        Span<float> noisy = MemoryMarshal.CreateSpan(ref destination, _symbol.Samples);
        clean.AsSpan(0, noisy.Length).CopyTo(noisy);
        Noise.Add(noisy, deviation);
    }
}
