using System.Runtime.InteropServices;
using Uwb.Sdr.Loopback;
using Uwb.Sdr.Phy;
using Uwb.Sdr.Pipeline;
using Uwb.Sdr.Radio;

namespace Uwb.Sdr.Lab;

/// <summary>
/// The papers' link: the product's own encoders and decoders, with perfect timing, the true channel and the full overlap-add.
/// Each band is its own baseband channel and is convolved in full, so echoes past the padding interfere. Only the payload is sent.
/// </summary>
internal sealed class IdealLink : LinkSimulator
{
    private const int Slot = Numerology.SlotSamples, History = MultipathFilter.MaxTaps;

    private static readonly Waveform OneBand = new(tfc: 5, oversample: 1);
    private static readonly float ToneScale = 1 / (Numerology.FftSize * SymbolModulator.ToneAmplitude);

    private readonly FrameEncoder _encoder;
    private readonly FrameLayout _layout;
    private readonly SymbolModulator _modulator = new(OneBand);
    private readonly SymbolDemodulator _demodulator = new(OneBand);
    private readonly PayloadCoder _coder = new();
    private readonly TrueChannel _channel;
    private readonly ReceivedPayload _received;
    private readonly GaussianNoise _noise = new(new Rng(0));

    // What each band carries from the payload's start, silent in the other bands' slots; and one slot as received.
    private readonly Planes?[] _bands;
    private readonly Planes _heard;
    private readonly SamplePlanes _window;
    private readonly RowGrid _bins = new();
    private readonly float[] _interleaved = new float[2 * Slot];
    private readonly byte[] _sent, _decoded;

    public IdealLink(SweepSettings settings)
        : base(settings)
    {
        Waveform waveform = settings.Stream.ToWaveform();
        int antennas = settings.Channel.ReceiveAntennas;
        (_encoder, _layout, _channel) = (new FrameEncoder(waveform), FrameLayout.Checked(settings.Mode, settings.Length, waveform), new TrueChannel(settings));
        _received = new ReceivedPayload(settings.Decoder, _channel);
        _received.Prepare(_layout, antennas);
        _bands = [.. Enumerable.Range(0, 3).Select(band => waveform.Visits(band) ? new Planes(settings.Mode.TransmitAntennas, Offset(_layout.Slots + 1)) : null)];
        _heard = new Planes(antennas, Slot);
        _window = new SamplePlanes(antennas, 1);
        _window.Reset(0, SymbolDemodulator.Reach);
        _demodulator.Tune(0, new OverlapWindow());
        (_sent, _decoded) = (new byte[settings.Length], new byte[settings.Length]);
    }

    protected override FrameOutcome[] Run(ChannelSettings channel)
    {
        var rng = new Rng(channel.Seed);
        _noise.Reseed(rng);
        double noise = channel.NoisePower(oversample: 1);
        _received.NoisePower = (float)(noise * Slot * ToneScale * ToneScale);
        var outcomes = new FrameOutcome[BatchFrames];
        for (uint frame = 0; frame < BatchFrames; frame++)
        {
            var header = new FrameHeader(Settings.Mode, Settings.Length, frame);
            FileFramer.FillTestData(channel.Seed, frame, _sent);
            _encoder.EncodePayload(header, _sent);
            _channel.Draw(rng);
            for (int slot = _layout.PayloadStart; slot < _layout.Slots; slot++)
                Send(slot);
            for (int slot = _layout.PayloadStart; slot < _layout.Slots; slot++)
                Receive(slot, (float)Math.Sqrt(noise / 2));
            Settings.Mode.Code.Decode(_received);
            bool good = _coder.Decode(header, _received.Bits, Settings.Decoder.HardDecisions, _decoded);
            outcomes[frame] = Compare(_sent, _decoded, good);
        }

        return outcomes;
    }

    private int Offset(int slot) => History + (slot - _layout.PayloadStart) * Slot;

    private void Send(int slot)
    {
        Planes band = _bands[_layout.Waveform.Band(slot)]!;
        for (int antenna = 0; antenna < band.Antennas; antenna++)
        {
            _modulator.Modulate(_encoder.Payload.Tones[slot, antenna], 0, _interleaved);
            band.Deinterleave(antenna, Offset(slot), _interleaved);
        }
    }

    private void Receive(int slot, float noiseDeviation)
    {
        int band = _layout.Waveform.Band(slot);
        _channel.Filter(band).Apply(_bands[band]!, Offset(slot) + _channel.WindowStart, Slot, (long)slot * Slot, _heard, 0);
        for (int antenna = 0; antenna < _heard.Antennas; antenna++)
        {
            ComplexRow window = _window.Row(antenna, 0, 0, Slot);
            AddNoise(_heard.Re(antenna), noiseDeviation, ref window.Re);
            AddNoise(_heard.Im(antenna), noiseDeviation, ref window.Im);
            _demodulator.Demodulate(_window, antenna, 0, 0, 0, ToneScale, _bins[0]);
            ToneMap.Gather(_bins[0], _received.Tones[slot, antenna]);
        }
    }

    private void AddNoise(float[] clean, float deviation, ref float destination)
    {
        Span<float> noisy = MemoryMarshal.CreateSpan(ref destination, Slot);
        clean.AsSpan(0, Slot).CopyTo(noisy);
        _noise.Add(noisy, deviation);
    }
}
