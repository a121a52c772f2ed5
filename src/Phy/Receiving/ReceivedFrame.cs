using Uwb.Sdr.Phy.Receiving;

namespace Uwb.Sdr.Phy;

/// <summary>A frame that the receiver found, with what it measured.</summary>
public sealed class ReceivedFrame
{
    internal ReceivedFrame()
    {
    }

    /// <summary>The stage at which the frame ended.</summary>
    public FrameStatus Status { get; internal set; }

    /// <summary>The header, if it was read.</summary>
    public FrameHeader? Header { get; internal init; }

    /// <summary>The header's sequence number, or 0 without a header.</summary>
    public uint Sequence => Header?.Sequence ?? 0;

    /// <summary>The payload. Empty unless <see cref="Status"/> is <see cref="FrameStatus.Ok"/>.</summary>
    public ReadOnlyMemory<byte> Payload => Status == FrameStatus.Ok ? Decoded.AsMemory(0, Header!.Value.Length) : default;

    /// <summary>The stream sample at which the frame's energy begins. Lost samples count.</summary>
    public long SampleStart { get; internal set; }

    /// <summary>The frame's length in stream samples; without a header, that of the preamble and header.</summary>
    public int SampleCount { get; internal init; }

    /// <summary>
    /// Signal power at one antenna over the noise in one band rate. Echoes beyond the padding count as noise, and so does what
    /// suppression left of any interference.
    /// </summary>
    public double SnrDb { get; internal init; }

    /// <summary>How far the signal's carrier lies above the receiver's.</summary>
    public double CarrierOffsetHz { get; internal init; }

    /// <summary>How much faster the transmitter's sample clock runs than the receiver's.</summary>
    public double ClockOffsetPpm { get; internal init; }

    /// <summary>The RMS error of the payload's equalised points against the decisions. NaN without a payload.</summary>
    public double EvmPercent { get; internal init; }

    /// <summary>The rounds of iterative decoding that the payload was given: 0 if the plain decoder was all.</summary>
    public int Rounds { get; internal init; }

    /// <summary>
    /// The <see cref="UserCode.Fingerprint"/> that the header names, if no code in <see cref="DecoderOptions.Codes"/> has it.
    /// </summary>
    public string? MissingCode { get; internal init; }

    /// <summary>The points, LLRs, channel and noise, if <see cref="DecoderOptions.KeepsInsides"/> asked for them.</summary>
    public FrameInsides? Insides { get; internal init; }

    /// <summary>The decoder's output, right or wrong: the payload and any summary after it.</summary>
    internal byte[] Decoded { get; init; } = [];

    /// <summary>Whether the receiver met more than white noise, and worked against it.</summary>
    internal bool WasSuppressed { get; set; }

    /// <summary>Whether a live receiver had no time for its payload.</summary>
    internal bool WasShed { get; set; }

    /// <summary>Null if there was none, or <see cref="DecoderOptions.MeasuresInterference"/> passed the frame by.</summary>
    internal FrameInterference? Interference { get; set; }

    /// <summary>The signal's mean power at an antenna, against a full scale of 1. It is 0 unless the interference was measured.</summary>
    internal double SignalPower { get; set; }

    internal FrameDetail? Detail { get; init; }
}
