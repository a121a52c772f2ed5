using Uwb.Sdr.Phy;
using Uwb.Sdr.Pipeline;

namespace Uwb.Sdr.Lab.Runs;

/// <summary>How to decode, and the files that received frames go to.</summary>
internal sealed record ReceptionPlan(DecoderOptions Decoder, string? Output = null, string? FrameLog = null, string? Pcap = null)
{
    public long MaxFileBytes { get; init; } = FileTransfer.DefaultMaxBytes;

    /// <summary>Whether the frame log includes each frame's channel estimate.</summary>
    public bool LogsChannel { get; init; }

    /// <summary>The .npz or .mat file for each frame's insides.</summary>
    public string? Export { get; init; }

    public string?[] Files => [Output, FrameLog, Pcap, Export];
}
