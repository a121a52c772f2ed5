using Uwb.Sdr.Phy;
using Uwb.Sdr.Phy.Format;

namespace Uwb.Sdr.Pipeline.Stretches;

/// <summary>
/// Joins the frames of consecutive stretches. Neighbours overlap, so both may report a frame near their border;
/// and a stretch that begins inside a frame may take a part of it for a preamble.
/// </summary>
internal sealed class FrameMerger(Waveform waveform)
{
    // Two reports of one frame lie closer than this, and two frames further apart.
    private readonly long _margin = FrameLayout.PreambleSlots / 2 * waveform.SamplesPerSymbol;

    private ReceivedFrame? _last, _lastOfEarlier;
    private long _origin;

    /// <summary>Goes on to the frames of the next stretch.</summary>
    public void Enter(Stretch stretch)
    {
        // A frame that lost samples cut short claims nothing after them.
        if (stretch.Origin != _origin)
            _last = null;
        _lastOfEarlier = _last;
        _origin = stretch.Origin;
    }

    /// <summary>Whether a frame is new.</summary>
    public bool Admits(ReceivedFrame frame)
    {
        if (_lastOfEarlier is { } earlier && frame.SampleStart < FirstStartAfter(earlier, frame))
            return false;
        _last = frame;
        return true;
    }

    // Only a good header may begin inside another frame, and only inside one that failed.
    private long FirstStartAfter(ReceivedFrame earlier, ReceivedFrame frame) =>
        earlier.Status != FrameStatus.Ok && frame.Header is not null
            ? earlier.SampleStart + _margin
            : earlier.SampleStart + earlier.SampleCount - _margin;
}
