using Uwb.Sdr.Phy;
using Uwb.Sdr.Pipeline.Link;
using Uwb.Sdr.Radio;

namespace Uwb.Sdr.Pipeline;

/// <summary>One node of a <see cref="PacketLink"/>.</summary>
public sealed record LinkOptions
{
    /// <summary>Its own address, 1 to 255.</summary>
    public required int Address { get; init; }

    /// <summary>The only address that it sends to and listens to. By default 2 for node 1, else 1.</summary>
    public int? Peer { get; init; }

    /// <summary>How data is sent. LDPC is used only once the peer has said that it decodes it.</summary>
    public LinkMode Mode { get; init; } = new(Scheme.Dstfc, DataRate.Mbps320);

    /// <summary>Adapt among the rates of the mode's scheme and outer code, rather than keep to the mode itself.</summary>
    public bool AdaptsRate { get; init; } = true;

    /// <summary>The bytes of datagrams in a frame, 16 to 3939.</summary>
    public int FrameLength { get; init; } = 1024;

    /// <summary>The bytes that may wait to be sent. More are dropped.</summary>
    public long QueueBytes { get; init; } = LinkSettings.DefaultQueueBytes;

    /// <summary>How far ahead of the air a <see cref="SoapyRadio"/> is fed. Less is quicker, but risks underflows.</summary>
    public TimeSpan Lead { get; init; } = TimeSpan.FromMilliseconds(40);

    /// <summary>The modes to choose among, slowest first.</summary>
    internal LinkMode[] Ladder() => RateLadder.For(Mode, AdaptsRate);

    /// <exception cref="ArgumentException">An option is out of range.</exception>
    internal LinkSettings ToSettings(Waveform waveform)
    {
        int peer = Peer ?? (Address == 1 ? 2 : 1);
        if (Address is < 1 or > byte.MaxValue || peer is < 1 or > byte.MaxValue)
            throw new ArgumentException($"LinkOptions.Address and LinkOptions.Peer must be from 1 to {byte.MaxValue}.");
        if (peer == Address)
        {
            throw new ArgumentException(
                "LinkOptions.Peer must differ from LinkOptions.Address, or the node could not tell its own frames.");
        }

        if (FrameLength is < LinkSettings.MinSegment or > LinkSettings.MaxSegment)
        {
            throw new ArgumentException($"LinkOptions.FrameLength {FrameLength}: "
                + $"a link's frames hold {LinkSettings.MinSegment} to {LinkSettings.MaxSegment} bytes of datagrams.");
        }

        if (QueueBytes < 1 || Lead <= TimeSpan.Zero)
            throw new ArgumentException("LinkOptions.QueueBytes and LinkOptions.Lead must be above 0.");

        LinkMode[] modes = Ladder();
        try
        {
            modes[0].FrameSymbols(FrameLength + LinkPacket.MaxOverhead, waveform);
        }
        catch (ArgumentException error)
        {
            throw new ArgumentException($"LinkOptions.FrameLength: {error.Message}", error);
        }

        return new LinkSettings((byte)Address, (byte)peer, waveform, modes) { SegmentLength = FrameLength, QueueBytes = QueueBytes };
    }
}
