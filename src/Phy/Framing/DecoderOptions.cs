using Uwb.Sdr.Phy.SpaceTime;

namespace Uwb.Sdr.Phy;

/// <summary>The receiver's own choices. The transmitter need not know them.</summary>
public sealed record DecoderOptions : IDecoderChoices
{
    internal const int MaxMemory = 16;

    /// <summary>Give the outer decoder only the sign of each payload bit, as the papers do. It costs about 2 dB.</summary>
    public bool HardDecisions { get; init; }

    /// <summary>
    /// The blocks that the decoder of a time-differential scheme sees, 2 to 16. Above 2 it feeds its decisions back, which lowers
    /// the error floor in fast fading but loses a little on a coded link near its threshold. Other schemes ignore it.
    /// </summary>
    public int Memory
    {
        get;
        init
        {
            if (value is < 2 or > MaxMemory)
                throw new ArgumentException($"The memory must be from 2 to {MaxMemory} blocks, not {value}.");
            field = value;
        }
    } = 2;

    /// <summary>
    /// The Doppler shift that decision feedback is designed for. By default it is estimated from each frame's pilots.
    /// </summary>
    public double? DopplerHz { get; init; }

    /// <summary>The SNR that decision feedback is designed for. By default it is measured in each frame.</summary>
    public double? SnrDb { get; init; }

    /// <summary>
    /// Decode a <see cref="Scheme.Dstfc"/> frame of convolutionally coded QPSK or DCM again, iteratively and from soft values, if its CRC
    /// fails. That costs some milliseconds for such a frame and nothing for the others. On a live radio it uses only the
    /// time that is left over.
    /// </summary>
    public bool Iterative { get; init; }

    /// <summary>
    /// Learn and suppress interference where the samples show some, which is the default. Without it the receiver takes all noise
    /// to be white, as the papers do.
    /// </summary>
    public bool SuppressesInterference { get; init; } = true;

    /// <summary>
    /// The users' codes that frames may be sent with. A frame of any other is <see cref="FrameStatus.Unsupported"/>, and says which
    /// in <see cref="ReceivedFrame.MissingCode"/>.
    /// </summary>
    public IReadOnlyList<UserCode> Codes { get; init; } = [];

    /// <summary>
    /// Give each frame whose payload was tried its <see cref="ReceivedFrame.Insides"/>. That takes some milliseconds a frame, so on a live
    /// radio only the frames that there is time for get them.
    /// </summary>
    public bool KeepsInsides { get; init; }

    bool IDecoderChoices.HoldsTraining => HoldsTraining;

    bool IDecoderChoices.IsOverdue => IsOverdue;

    Func<bool>? IDecoderChoices.HasTime => HasTime;

    /// <summary>
    /// Asked before each piece of costly work: whitening, another try at a frame, a round of iteration. Null for no
    /// limit.
    /// </summary>
    internal Func<bool>? HasTime { get; init; }

    /// <summary>
    /// How far a live receiver is behind: up to 0 it is comfortable, and from 1 its buffers are close to full. A costly
    /// code's frame is begun only in the first case, and dropped in the second. Null for a stream that can wait.
    /// </summary>
    internal Func<double>? Lateness { get; init; }

    internal bool IsLate => Lateness?.Invoke() > 0;

    internal bool IsOverdue => Lateness?.Invoke() >= 1;

    /// <summary>
    /// Which frames, by sequence number, have their interference measured. That takes about a quarter as long as decoding
    /// a clean frame.
    /// </summary>
    internal Func<uint, bool>? MeasuresInterference { get; init; }

    /// <summary>
    /// Take every header at its word and jump to the frame's end, reporting nothing: to time the synchroniser alone.
    /// </summary>
    internal bool SkipsPayloads { get; init; }

    /// <summary>Let a coherent scheme keep the channel that its training gave, however that changes.</summary>
    internal bool HoldsTraining { get; init; }

    /// <summary>Keep each frame's equalised points and channel.</summary>
    internal bool KeepsDetail { get; init; }

    /// <summary>Asked before each frame whether to keep its detail all the same.</summary>
    internal Func<bool>? WantsDetail { get; init; }
}
