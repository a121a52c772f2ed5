using Uwb.Sdr.Loopback;
using Uwb.Sdr.Loopback.Impairments;
using Uwb.Sdr.Loopback.Kernels;
using Uwb.Sdr.Phy;
using Uwb.Sdr.Phy.Format;
using Uwb.Sdr.Phy.Framing;
using Uwb.Sdr.Phy.Receiving;
using Uwb.Sdr.Phy.SpaceTime;
using Uwb.Sdr.Phy.Vectors;
using Uwb.Sdr.Pipeline;

namespace Uwb.Sdr.Lab.Simulation;

/// <summary>The product's own encoders and decoders on either side of a channel that the decoder knows. Only the payload is sent.</summary>
internal abstract class PayloadLink : LinkSimulator
{
    private readonly FrameEncoder _encoder;
    private readonly PayloadDecoder _decoder = new();
    private readonly ReceivedPayload _received;
    private readonly byte[] _sent;
    private readonly byte[] _decoded;

    protected PayloadLink(SweepSettings settings, ChannelKnowledge channel)
        : base(settings)
    {
        Waveform waveform = settings.Stream.ToWaveform();
        _encoder = new FrameEncoder(waveform);
        Layout = settings.Mode.CheckedLayout(settings.Length, waveform);
        _received = new ReceivedPayload(settings.Decoder, channel);
        _received.Prepare(settings.Mode.Code, Layout, settings.Channel.ReceiveAntennas);
        _sent = new byte[settings.Length];
        _decoded = new byte[settings.Length];
    }

    protected FrameLayout Layout { get; }

    protected GaussianNoise Noise { get; } = new(new Rng(0));

    /// <summary>Takes the payload's slots through a new channel, and returns the noise variance on a tone.</summary>
    protected abstract double Carry(RowGrid sent, ChannelSettings channel, Rng rng, RowGrid received);

    protected sealed override FrameOutcome[] Run(ChannelSettings channel)
    {
        var rng = new Rng(channel.Seed);
        Noise.Reseed(rng);
        var outcomes = new FrameOutcome[BatchFrames];
        for (uint frame = 0; frame < BatchFrames; frame++)
        {
            var header = new FrameHeader(Settings.Mode, Settings.Length, frame);
            TestData.Fill(channel.Seed, frame, _sent);
            _encoder.EncodePayload(header, _sent);
            _received.NoisePower = (float)Carry(_encoder.Payload.Tones, channel, rng, _received.Tones);
            bool good = _decoder.Decode(header, _received, _decoded);
            outcomes[frame] = Compare(_sent, _decoded, good);
        }

        return outcomes;
    }
}
