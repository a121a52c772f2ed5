using Uwb.Sdr.Phy;
using Uwb.Sdr.Radio;

namespace Uwb.Sdr.Pipeline.Link;

/// <summary>A node's frames as a stream that never ends: silence fills the time between them.</summary>
/// <param name="node">Asked for a frame whenever the last has been read.</param>
/// <param name="info">The stream.</param>
/// <param name="idleSamples">How long a silence lasts before the node is asked again.</param>
internal sealed class LinkTransmitter(LinkNode node, StreamInfo info, int idleSamples) : ISampleSource, IDisposable
{
    private readonly Transmitter _frames = new(node.NextFrame, info, Transmitter.DefaultGapSymbols);

    public StreamInfo Info => info;

    /// <summary>The samples since the last frame ended.</summary>
    public long Silence { get; private set; }

    /// <summary>
    /// Modulates a frame in each mode and throws it away, so that no code is compiled and no table built while a radio
    /// waits.
    /// </summary>
    public static void Rehearse(IEnumerable<LinkMode> modes, StreamInfo info)
    {
        using var frames = new Transmitter(modes.SelectMany(mode => TestData.Frames(mode, 1, 1, 0)), info, 0);
        var block = new SampleBlock(info.Channels);
        while (frames.Read(block, CancellationToken.None))
        {
        }
    }

    public bool Read(SampleBlock block, CancellationToken cancellationToken)
    {
        if (_frames.Read(block, cancellationToken))
        {
            Silence = 0;
            return true;
        }

        block.Reset(Math.Min(idleSamples, block.Capacity));
        block.Clear();
        Silence += block.Count;
        return true;
    }

    public void Dispose() => _frames.Dispose();
}
