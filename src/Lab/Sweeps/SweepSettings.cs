using Uwb.Sdr.Loopback;
using Uwb.Sdr.Phy;
using Uwb.Sdr.Radio;

namespace Uwb.Sdr.Lab;

/// <summary>Which receiver a sweep measures.</summary>
public enum ReceiverKind
{
    /// <summary>The papers' receiver: perfect timing, the true channel and the full overlap-add.</summary>
    Ideal,

    /// <summary>The real one, which gets samples and nothing else.</summary>
    Full,
}

/// <summary>One error-rate curve: everything that decides its counts but the SNR. The seed is the channel's.</summary>
internal sealed record SweepSettings(LinkMode Mode, int Length, StreamInfo Stream, ChannelSettings Channel)
{
    public ReceiverKind Receiver { get; init; }

    public DecoderOptions Decoder { get; init; } = new();

    public Variant? Variant { get; init; }

    public SweepSettings AtSir(double sirDb) => this with { Channel = Channel with { SirDb = sirDb } };
}

/// <summary>A link that only an experiment uses.</summary>
/// <param name="Name">All that sets it apart, since rows with the same settings and name are taken for one curve.</param>
/// <param name="CreateLink">Makes its simulator.</param>
internal sealed record Variant(string Name, Func<SweepSettings, LinkSimulator> CreateLink);

/// <summary>A point ends after this many frames or this many frame errors, whichever comes first.</summary>
internal readonly record struct StopRule(long MaxFrames, long FrameErrors = long.MaxValue)
{
    public bool IsMet(ErrorCounts counts) => counts.Frames >= MaxFrames || counts.FrameErrors >= FrameErrors;
}
