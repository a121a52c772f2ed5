using Uwb.Sdr.Loopback;
using Uwb.Sdr.Phy;
using Uwb.Sdr.Phy.Samples;
using Uwb.Sdr.Pipeline;
using Uwb.Sdr.Radio;

namespace Uwb.Sdr.Lab.Simulation;

/// <summary>One error-rate curve: everything that decides its counts but the SNR. The seed is the channel's.</summary>
internal sealed record SweepSettings(LinkMode Mode, int Length, StreamInfo Stream, ChannelSettings Channel)
{
    public ReceiverKind Receiver { get; init; }

    public DecoderOptions Decoder { get; init; } = new();

    public Variant? Variant { get; init; }

    public SweepSettings AtSir(double sirDb) => this with { Channel = Channel with { SirDb = sirDb } };

    /// <exception cref="ArgumentException">The settings cannot work together; the message says why.</exception>
    public void Check()
    {
        Channel.Check();
        Mode.FrameSymbols(Length, Stream.ToWaveform());
        Checks.ReceiveAntennas(Mode, SampleLayout.CheckedAntennas(Channel.ReceiveAntennas));
        Channel.CheckCarries(Stream);
        Checks.Decoder(Decoder, Mode);
        if (Length == 0)
            throw new ArgumentException("A frame must hold at least one byte.");
        if (!Enum.IsDefined(Receiver))
            throw new ArgumentException($"{Receiver} is not a kind of receiver.");
        if (Channel.Static)
        {
            throw new ArgumentException("ChannelSettings.Static has no place in a sweep, "
                + "which averages over a new channel for each frame.");
        }

        if (Receiver == ReceiverKind.Ideal && Channel.FirstBeyondPropagation is string setting)
        {
            throw new ArgumentException($"ChannelSettings.{setting} needs ReceiverKind.Full; "
                + "the ideal receiver has perfect timing and no radio.");
        }
    }
}
