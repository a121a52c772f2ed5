namespace Uwb.Sdr.Pipeline.Link;

/// <summary>One sending of a segment: the frame's number, and the rate chosen for it at the SNR then known.</summary>
internal readonly record struct Attempt(uint Frame, int Rate, double SnrDb);

/// <summary>
/// The segments under way. Frames cannot overtake each other, so a segment is known to be lost, with no timer, once the peer has
/// heard its frame or a later one and still lacks it. Nothing is ever sent again without need.
/// </summary>
internal sealed class SendWindow
{
    private readonly Entry[] _entries = new Entry[LinkPacket.Window];
    private uint _next;
    private int _due;

    private enum State
    {
        Due,
        Flying,
        Arrived,
    }

    public uint Oldest { get; private set; }

    public bool HasRoom => _next - Oldest < LinkPacket.Window;

    public bool HasDue => _due > 0;

    /// <summary>Those in the segments that the peer has not yet passed on.</summary>
    public long Bytes { get; private set; }

    /// <summary>Segments whose fate is not yet known.</summary>
    public int Flying { get; private set; }

    public void Add(byte[] segment)
    {
        At(_next++) = new Entry { Segment = segment };
        (_due, Bytes) = (_due + 1, Bytes + segment.Length);
    }

    /// <summary>The oldest segment that is due, which then counts as sent.</summary>
    public (uint Sequence, byte[] Segment) Send(Attempt attempt)
    {
        uint sequence = Oldest;
        while (At(sequence).State != State.Due)
            sequence++;
        (At(sequence).State, At(sequence).Attempt, _due, Flying) = (State.Flying, attempt, _due - 1, Flying + 1);
        return (sequence, At(sequence).Segment);
    }

    /// <summary>Takes in feedback, and lists each attempt whose fate it tells.</summary>
    public void Acknowledge(in LinkFeedback feedback, List<(Attempt Attempt, bool Arrived)> fates)
    {
        uint taken = feedback.Expected - Oldest;
        if (taken > _next - Oldest)
            return;
        ReadOnlySpan<byte> held = feedback.Held.Span;
        for (uint sequence = Oldest; sequence != _next; sequence++)
        {
            ref Entry entry = ref At(sequence);
            int bit = (int)(sequence - feedback.Expected);
            bool arrived = bit < 0 || (bit / 8 < held.Length && (held[bit / 8] >> bit % 8 & 1) == 1);
            if (entry.State == State.Flying && (arrived || (int)(feedback.Heard - entry.Attempt.Frame) >= 0))
            {
                fates.Add((entry.Attempt, arrived));
                (entry.State, Flying, _due) = (State.Due, Flying - 1, _due + 1);
            }

            if (entry.State == State.Due && arrived)
            {
                entry.State = State.Arrived;
                _due = _due - 1;
            }

            Bytes -= bit < 0 ? entry.Segment.Length : 0;
        }

        Oldest = feedback.Expected;
    }

    /// <summary>Makes every segment due, for a peer that has forgotten those it held.</summary>
    public void Rewind()
    {
        for (uint sequence = Oldest; sequence != _next; sequence++)
            At(sequence).State = State.Due;
        _due = (int)(_next - Oldest);
        Flying = 0;
    }

    private ref Entry At(uint sequence) => ref _entries[sequence % LinkPacket.Window];

    private struct Entry
    {
        public byte[] Segment;
        public State State;
        public Attempt Attempt;
    }
}
