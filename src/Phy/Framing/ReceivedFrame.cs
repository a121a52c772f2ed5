namespace Uwb.Sdr.Phy;

/// <summary>The stage at which a frame ended.</summary>
public enum FrameStatus
{
    /// <summary>The payload passed its CRC.</summary>
    Ok,

    /// <summary>A preamble was found, but the header failed its CRC.</summary>
    HeaderFailed,

    /// <summary>The header names a format that this version or this number of antennas cannot decode.</summary>
    Unsupported,

    /// <summary>The stream ended or lost samples, or another frame began, before this one was complete; or a live receiver had no time for it.</summary>
    Truncated,

    /// <summary>The payload failed its CRC.</summary>
    PayloadFailed,
}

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

    /// <summary>Signal power at one antenna over the noise in one band rate. Echoes beyond the padding count as noise, and so does what suppression left of any interference.</summary>
    public double SnrDb { get; internal init; }

    /// <summary>How far the signal's carrier lies above the receiver's.</summary>
    public double CarrierOffsetHz { get; internal init; }

    /// <summary>How much faster the transmitter's sample clock runs than the receiver's.</summary>
    public double ClockOffsetPpm { get; internal init; }

    /// <summary>The RMS error of the payload's equalised points against the decisions. NaN without a payload.</summary>
    public double EvmPercent { get; internal init; }

    /// <summary>The rounds of iterative decoding that the payload was given: 0 if the plain decoder was all.</summary>
    public int Rounds { get; internal init; }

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

/// <summary>What a person would want to see of a frame.</summary>
/// <param name="Points">A sample of the payload's equalised points.</param>
/// <param name="Channel">The response that the preamble met.</param>
internal sealed record FrameDetail(IReadOnlyList<Complex> Points, IReadOnlyList<ToneResponse> Channel);

/// <summary>The gain on each data tone from all the transmit antennas together to one receive antenna, for a transmitter at its usual level.</summary>
internal sealed record ToneResponse(int Band, int Antenna, Complex[] Gains);
