namespace Uwb.Sdr.Pipeline.Link;

/// <summary>
/// Keeps the time for a link: how long a round trip takes, whether the link is up, and when to ask the peer for feedback.
/// </summary>
/// <param name="shortestWait">The least time worth waiting for an answer, in seconds.</param>
internal sealed class PollTimer(double shortestWait)
{
    // An idle link is polled this often.
    private const double IdleSeconds = 0.25;

    // The link is down after this much time and this many round trips without an answer.
    private const double DownSeconds = 2, DownRoundTrips = 4;

    // An answer is overdue after this many round trips. That timeout doubles with each few polls that go unanswered.
    private const double TimeoutRoundTrips = 1.5;
    private const int PollsPerDoubling = 4, MaxDoublings = 20;

    // The round trip moves by this share of each sample's error, and grows by at most this share of itself.
    private const double Smoothing = 1.0 / 8, MaxGrowth = 1.0 / 4;

    private readonly double[] _sentAt = new double[4 * LinkPacket.Window];
    private double _answeredAt = double.NegativeInfinity, _waitingSince = double.NegativeInfinity;
    private uint? _heard;
    private int _unanswered;

    /// <summary>The number of the next frame.</summary>
    public uint NextFrame { get; private set; }

    /// <summary>Zero until one has been measured.</summary>
    public double RoundTrip { get; private set; }

    public bool IsUp(double now) => now < _answeredAt + DownSeconds + DownRoundTrips * RoundTrip;

    /// <summary>With segments under way, an answer is due after about a round trip. Unanswered polls slow down to the idle pace.</summary>
    public bool IsDue(double now, bool awaitsFeedback)
    {
        double timeout = Math.Max(TimeoutRoundTrips * RoundTrip, shortestWait);
        double idleWait = Math.Max(timeout, IdleSeconds);
        if (!awaitsFeedback && RoundTrip != 0)
            return now >= _waitingSince + idleWait;

        int backoff = 1 << Math.Min(_unanswered / PollsPerDoubling, MaxDoublings);
        return now >= _waitingSince + Math.Min(timeout * backoff, idleWait);
    }

    /// <summary>Notes that a frame is sent.</summary>
    /// <param name="now">The time.</param>
    /// <param name="polls">Whether it is a poll.</param>
    /// <param name="beginsWait">Whether it is the only one with a segment under way.</param>
    public void Sent(double now, bool polls, bool beginsWait)
    {
        _sentAt[NextFrame % _sentAt.Length] = now;
        NextFrame++;
        if (polls)
            _unanswered++;
        if (polls || beginsWait)
            _waitingSince = now;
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
            RoundTrip = RoundTrip == 0 ? sample : RoundTrip + Math.Min(Smoothing * (sample - RoundTrip), MaxGrowth * RoundTrip);
        _heard = heard;
        _answeredAt = now;
        _waitingSince = now;
        _unanswered = 0;
        return true;
    }
}
