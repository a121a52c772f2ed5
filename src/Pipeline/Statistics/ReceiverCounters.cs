using Uwb.Sdr.Phy;

namespace Uwb.Sdr.Pipeline;

/// <summary>What a receiver has seen so far, with failures counted by stage. Any thread may read it.</summary>
public sealed class ReceiverCounters
{
    private readonly long[] _frames = new long[Enum.GetValues<FrameStatus>().Length];

    internal ReceiverCounters()
    {
    }

    /// <summary>Samples taken in, on each channel.</summary>
    public long Samples { get; internal set; }

    /// <summary>Samples that the source reported missing.</summary>
    public long SamplesLost { get; internal set; }

    /// <summary>Preambles found.</summary>
    public long FramesDetected => _frames.Sum();

    /// <summary>Headers that passed their check and were understood.</summary>
    public long HeadersOk { get; private set; }

    /// <summary>Payloads that passed their check.</summary>
    public long FramesOk => this[FrameStatus.Ok];

    /// <summary>Those among them that passed only after iterative decoding.</summary>
    public long FramesRescued { get; private set; }

    /// <summary>The bytes in those payloads.</summary>
    public long BytesOk { get; private set; }

    /// <summary>The frames that ended at a stage.</summary>
    public long this[FrameStatus status] => _frames[(int)status];

    /// <summary>Frames of a costly code that a live receiver dropped, so as to lose no samples.</summary>
    internal long FramesShed { get; private set; }

    internal long FramesFailed => _frames.Where((_, status) => status != (int)FrameStatus.Ok).Sum();

    internal void Add(ReceivedFrame frame)
    {
        _frames[(int)frame.Status]++;
        HeadersOk += frame.Header is null ? 0 : 1;
        FramesRescued += frame is { Status: FrameStatus.Ok, Rounds: > 0 } ? 1 : 0;
        FramesShed += frame.WasShed ? 1 : 0;
        BytesOk += frame.Payload.Length;
    }
}
