using Uwb.Sdr.Loopback.Settings;
using Uwb.Sdr.Radio;

namespace Uwb.Sdr.Loopback;

/// <summary>Another user of the band, for <see cref="ChannelSettings.Interferers"/>.</summary>
public sealed class Interferer
{
    private readonly InterfererText? _text;

    private Interferer(InterfererText text) => _text = text;

    private Interferer(LoopedRecording recording) => Recording = recording;

    internal LoopedRecording? Recording { get; }

    /// <summary>
    /// Reads what <c>uwb --interferer</c> takes, such as <c>tone</c> or <c>noise:at=1.2MHz,width=20,duty=0.3</c>.
    /// The kinds are <c>tone</c>, <c>drifting</c>, <c>narrow</c>, <c>noise</c>, <c>neighbour</c>, <c>jammer</c> and <c>impulse</c>.
    /// </summary>
    /// <exception cref="ArgumentException">The text is wrong; the message says where.</exception>
    public static Interferer Parse(string text) => new(InterfererText.Parse(text));

    /// <summary>Reads a source's first channel to its end, to be played in a loop. It may hold 2²⁵ samples once resampled.</summary>
    /// <param name="recording">The samples, at the rate that it states.</param>
    /// <param name="streamRateHz">The sample rate of the stream that it will disturb.</param>
    /// <param name="cancellationToken">Abandons the reading.</param>
    /// <exception cref="ArgumentException">It is too long, or holds nothing within the stream.</exception>
    public static Interferer FromRecording(ISampleSource recording, double streamRateHz, CancellationToken cancellationToken = default) =>
        new(new LoopedRecording(recording, streamRateHz, cancellationToken));

    /// <summary>What it sends in a stream.</summary>
    /// <exception cref="ArgumentException">It does not fit in that stream.</exception>
    internal Emission In(StreamInfo stream) => _text is null ? Emission.Of(Recording!, stream) : Emission.Of(_text, stream);

    /// <summary>Names several with all their values, so that equal interference has equal text.</summary>
    internal static string Describe(IEnumerable<Interferer> interferers, StreamInfo stream) =>
        string.Join(" + ", interferers.Select(interferer => interferer.In(stream).Name));
}
