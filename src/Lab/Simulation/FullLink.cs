using Uwb.Sdr.Loopback;
using Uwb.Sdr.Phy;
using Uwb.Sdr.Pipeline;
using Uwb.Sdr.Radio;

namespace Uwb.Sdr.Lab.Simulation;

/// <summary>The real transmitter, emulator and receiver. A frame whose header is not read counts half its bits as wrong.</summary>
internal sealed class FullLink : LinkSimulator
{
    private readonly List<ReceivedFrame> _frames = [];
    private readonly SampleBlock _block;
    private readonly byte[] _sent;
    private readonly int _frameSymbols;
    private FrameDemodulator? _receiver;

    public FullLink(SweepSettings settings)
        : base(settings)
    {
        _frameSymbols = settings.Mode.FrameSymbols(settings.Length, settings.Stream.ToWaveform());
        _block = new SampleBlock(settings.Channel.ReceiveAntennas);
        _sent = new byte[settings.Length];
    }

    protected override FrameOutcome[] Run(ChannelSettings channel)
    {
        // What a receiver has learnt of one batch's interferers must not reach the next, which another thread might have run.
        if (_receiver is null || channel.Interferers.Count > 0)
        {
            DecoderOptions decoder = Settings.Decoder with { Codes = Settings.Mode.UserCode is { } code ? [code] : [] };
            _receiver = new FrameDemodulator(Settings.Stream.ToWaveform(), channel.ReceiveAntennas, _frames.Add, decoder);
        }

        _frames.Clear();
        channel = channel with { FrameSymbols = _frameSymbols, EntersRecordingsAnywhere = true };
        IEnumerable<OutgoingFrame> batch = TestData.Frames(Settings.Mode, Settings.Length, BatchFrames, channel.Seed);
        using var transmitter = new Transmitter(batch, Settings.Stream);
        var air = new EmulatedChannel(transmitter, channel);
        while (air.Read(_block, CancellationToken.None))
            _receiver.Push(_block.AsMemories());
        _receiver.Flush();

        var outcomes = new FrameOutcome[BatchFrames];
        int bits = 8 * Settings.Length;
        Array.Fill(outcomes, new FrameOutcome(bits, bits / 2, Failed: true));
        foreach (ReceivedFrame frame in _frames.Where(frame => frame.Decoded.Length == Settings.Length && frame.Sequence < BatchFrames))
        {
            TestData.Fill(channel.Seed, frame.Sequence, _sent);
            outcomes[frame.Sequence] = Compare(_sent, frame.Decoded, frame.Status == FrameStatus.Ok);
        }

        return outcomes;
    }
}
