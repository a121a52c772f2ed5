namespace Uwb.Sdr.Phy;

/// <summary>A payload in the receiver, with what its decoder may know of the channel.</summary>
internal sealed class ReceivedPayload(DecoderOptions options, ChannelKnowledge channel) : Payload
{
    private readonly Dictionary<Type, object> _workspaces = [];

    public DecoderOptions Options { get; } = options;

    public ChannelKnowledge Channel { get; } = channel;

    public int Antennas => Tones.Columns;

    /// <summary>The power of the noise on one tone, the same on every antenna.</summary>
    public float NoisePower { get; set; }

    public EvmMeter Evm { get; } = new();

    /// <summary>The matched filter's output z = g·s + noise for each data symbol of one block.</summary>
    public RowGrid Matched { get; } = new(Numerology.MaxAntennas);

    /// <summary>The gains g, in the real planes.</summary>
    public RowGrid Gains { get; } = new(Numerology.MaxAntennas);

    /// <summary>State that a code keeps from frame to frame. Codes are shared between threads; payloads are not.</summary>
    public T Workspace<T>()
        where T : class, new() =>
        (T)(CollectionsMarshal.GetValueRefOrAddDefault(_workspaces, typeof(T), out _) ??= new T());
}
