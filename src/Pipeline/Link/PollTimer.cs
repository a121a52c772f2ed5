namespace Uwb.Sdr.Pipeline.Link;

/// <summary>Keeps the time for a link: how long a round trip takes, whether the link is up, and when to ask the peer for feedback.</summary>
/// <param name="shortestWait">The least time worth waiting for an answer, in seconds.</param>
internal sealed class PollTimer(double shortestWait)
{
    private const double IdleSeconds = 0.25, DownSeconds = 2;

    private readonly double[] _sentAt = new double[4 * LinkPacket.Window];
    private double _answeredAt = double.NegativeInfinity, _waitingSince = double.NegativeInfinity;
    private uint? _heard;
    private int _unanswered;

    /// <summary>The number of the next frame.</summary>
    public uint NextFrame { get; private set; }

    /// <summary>Zero until one has been measured.</summary>
    public double RoundTrip { get; private set; }

    public bool IsUp(double now) => now < _answeredAt + DownSeconds + 4 * RoundTrip;

    /// <summary>With segments under way, an answer is due after about a round trip. Unanswered polls slow down to the idle pace.</summary>
    public bool IsDue(double now, bool awaitsFeedback)
    {
        double patience = Math.Max(1.5 * RoundTrip, shortestWait), idle = Math.Max(patience, IdleSeconds);
        return now >= _waitingSince + (awaitsFeedback || RoundTrip == 0 ? Math.Min(patience * (1 << Math.Min(_unanswered / 4, 20)), idle) : idle);
    }

    /// <summary>Notes that a frame is sent.</summary>
    /// <param name="now">The time.</param>
    /// <param name="polls">Whether it is a poll.</param>
    /// <param name="beginsWait">Whether it is the only one with a segment under way.</param>
    public void Sent(double now, bool polls, bool beginsWait)
    {
        _sentAt[NextFrame++ % _sentAt.Length] = now;
        _unanswered += polls ? 1 : 0;
        _waitingSince = polls || beginsWait ? now : _waitingSince;
    }

    /// <summary>Notes the latest frame that the peer has heard. False if no such frame was sent.</summary>
    public bool Answered(double now, uint heard)
    {
        uint age = NextFrame - 1 - heard;
        if (age > int.MaxValue)
            return false;
        if (heard == _heard)
            return true;

        // After an outage the first answer may be about a frame from before it, so one sample counts only so far.
        double sample = now - _sentAt[heard % _sentAt.Length];
        if (age < _sentAt.Length)
            RoundTrip = RoundTrip == 0 ? sample : RoundTrip + Math.Min((sample - RoundTrip) / 8, RoundTrip / 4);
        _heard = heard;
        _answeredAt = now;
        _waitingSince = now;
        _unanswered = 0;
        return true;
    }
}
