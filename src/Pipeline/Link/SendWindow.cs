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
        InFlight,
        Arrived,
    }

    public uint Oldest { get; private set; }

    public bool HasRoom => _next - Oldest < LinkPacket.Window;

    public bool HasDue => _due > 0;

    /// <summary>Those in the segments that the peer has not yet passed on.</summary>
    public long Bytes { get; private set; }

    /// <summary>Segments whose fate is not yet known.</summary>
    public int InFlight { get; private set; }

    public void Add(byte[] segment)
    {
        At(_next) = new Entry { Segment = segment };
        _next++;
        _due++;
        Bytes += segment.Length;
    }

    /// <summary>The oldest segment that is due, which then counts as sent.</summary>
    public (uint Sequence, byte[] Segment) Send(Attempt attempt)
    {
        uint sequence = Oldest;
        while (At(sequence).State != State.Due)
            sequence++;

        ref Entry entry = ref At(sequence);
        entry.State = State.InFlight;
        entry.Attempt = attempt;
        _due--;
        InFlight++;
        return (sequence, entry.Segment);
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
            bool isPassedOn = bit < 0;
            bool arrived = isPassedOn || IsSet(held, bit);
            bool peerHeardThatFar = (int)(feedback.Heard - entry.Attempt.Frame) >= 0;
            if (entry.State == State.InFlight && (arrived || peerHeardThatFar))
            {
                fates.Add((entry.Attempt, arrived));
                entry.State = State.Due;
                InFlight--;
                _due++;
            }

            if (entry.State == State.Due && arrived)
            {
                entry.State = State.Arrived;
                _due--;
            }

            if (isPassedOn)
                Bytes -= entry.Segment.Length;
        }

        Oldest = feedback.Expected;
    }

    /// <summary>Makes every segment due, for a peer that has forgotten those it held.</summary>
    public void Rewind()
    {
        for (uint sequence = Oldest; sequence != _next; sequence++)
            At(sequence).State = State.Due;
        _due = (int)(_next - Oldest);
        InFlight = 0;
    }

    private static bool IsSet(ReadOnlySpan<byte> bits, int index) => index / 8 < bits.Length && (bits[index / 8] & (1 << (index % 8))) != 0;

    private ref Entry At(uint sequence) => ref _entries[sequence % LinkPacket.Window];

    private struct Entry
    {
        public byte[] Segment;
        public State State;
        public Attempt Attempt;
    }
}
