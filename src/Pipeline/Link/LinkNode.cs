using Uwb.Sdr.Phy;
using Uwb.Sdr.Phy.Format;
using Uwb.Sdr.Radio;

namespace Uwb.Sdr.Pipeline.Link;

/// <summary>
/// One end of the packet link: datagrams in, frames out, and the reverse. It owns no thread and does no I/O, and any thread may call it.
/// Every frame carries feedback; one with no segment goes at the slowest rate, so that feedback passes when data cannot.
/// </summary>
internal sealed class LinkNode
{
    private const int ShortestWaitSlots = 400;

    // A frame's SNR scatters with its channel. One this far from the mean is taken for a real change, and starts a new mean.
    private const double JumpDb = 5;
    private const int SnrFrames = 16;

    private readonly Lock _lock = new();
    private readonly LinkSettings _settings;
    private readonly Func<double> _clock;
    private readonly uint _session;
    private readonly LinkCounters _counters = new();
    private readonly DatagramQueue _queue;
    private readonly SendWindow _sending = new();
    private readonly ReceiveWindow _receiving;
    private readonly PollTimer _timer;
    private readonly List<(Attempt, bool Arrived)> _fates = [];
    private IReadOnlyList<LinkMode> _modes;
    private RateControl _rates;
    private LinkMode _slowest;
    private uint _peerSession, _heard;
    private double _heardSnrDb;
    private int _averaged;
    private bool _owesFeedback, _owesAnswer, _justPolled, _peerDecodesLdpc;

    /// <summary>Starts a node.</summary>
    /// <param name="settings">What it is.</param>
    /// <param name="clock">The time in seconds.</param>
    /// <param name="deliver">Takes each datagram from the peer, in order.</param>
    /// <exception cref="ArgumentException">A full frame would be too long in one of the modes.</exception>
    public LinkNode(LinkSettings settings, Func<double> clock, Action<ReadOnlySpan<byte>> deliver)
    {
        _settings = settings;
        _clock = clock;
        _queue = new DatagramQueue(settings.QueueBytes);
        _session = settings.Session ?? (uint)Random.Shared.NextInt64(1, 1L << 32);
        _timer = new PollTimer(ShortestWaitSlots * Numerology.SlotSamples / settings.Waveform.BandRateHz);
        _receiving = new ReceiveWindow((datagram, isReply) =>
        {
            _counters.DatagramsDelivered++;
            _counters.BytesDelivered += datagram.Length;
            if (!isReply || DeliverReply?.Invoke(datagram) != true)
                deliver(datagram);
        });
        Use(settings.Modes);
    }

    /// <summary>Takes the datagrams that the peer marked as replies. Those that it refuses are delivered like any other.</summary>
    public Func<ReadOnlySpan<byte>, bool>? DeliverReply { get; init; }

    public LinkCounters Counters
    {
        get
        {
            lock (_lock)
            {
                return _counters with
                {
                    DatagramsBroken = _receiving.Broken,
                    QueuedBytes = _queue.Bytes + _sending.Bytes,
                    IsUp = _timer.IsUp(_clock()),
                    RateMbps = _rates.Modes[_rates.Best].NominalMbps,
                    RoundTripSeconds = _timer.RoundTrip > 0 ? _timer.RoundTrip : double.NaN,
                };
            }
        }
    }

    /// <summary>Changes to other modes, whose chances are then learnt afresh.</summary>
    [System.Diagnostics.CodeAnalysis.MemberNotNull(nameof(_modes), nameof(_rates), nameof(_slowest))]
    public void Use(IReadOnlyList<LinkMode> modes)
    {
        lock (_lock)
        {
            _modes = modes;
            IReadOnlyList<LinkMode> usable = _peerDecodesLdpc ? modes : RateLadder.WithoutLdpc(modes);
            _rates = new RateControl(usable, _settings.SegmentLength + LinkPacket.MaxOverhead, _settings.Waveform);
            _slowest = SlowestOf(modes);
        }
    }

    /// <summary>Queues a datagram for the peer. False, and counted, if there is no room.</summary>
    public bool Offer(ReadOnlySpan<byte> datagram, bool isReply = false)
    {
        lock (_lock)
        {
            bool queued = _queue.TryAdd(datagram, isReply);
            _counters.DatagramsOffered++;
            if (!queued)
                _counters.DatagramsDropped++;
            return queued;
        }
    }

    /// <summary>The frame to send now, if any. While the link is down, only polls go out.</summary>
    public OutgoingFrame? NextFrame()
    {
        lock (_lock)
        {
            double now = _clock();
            bool hasData = _timer.IsUp(now) && (_sending.HasDue || (_sending.HasRoom && !_queue.IsEmpty));
            bool dataGoesFirst = hasData && (_justPolled || _sending.InFlight == 0);
            bool polls = _timer.IsDue(now, awaitsFeedback: _sending.InFlight > 0) && !dataGoesFirst;
            if (!hasData && !polls && !_owesFeedback)
                return null;

            bool sendsSegment = hasData && !polls && !_owesAnswer;
            (LinkMode mode, uint sequence, byte[] segment) = sendsSegment ? TakeSegment() : (_slowest, 0, []);
            var feedback = new LinkFeedback(_peerSession, _heard, _heardSnrDb, _receiving.Expected, _receiving.Held());
            byte[] payload = new LinkPacket(_session, polls, _sending.Oldest, feedback, sequence, segment).ToBytes();
            var header = new FrameHeader(mode, payload.Length, _timer.NextFrame)
            {
                Kind = FrameKind.Link,
                Service = ServiceField(from: _settings.Address, to: _settings.Peer),
            };
            _timer.Sent(now, polls, beginsWait: segment.Length > 0 && _sending.InFlight == 1);
            _owesFeedback = false;
            _owesAnswer = false;
            _justPolled = polls;
            return new OutgoingFrame(header, payload);
        }
    }

    /// <summary>Takes any frame that the receiver found. One whose payload failed still tells of its loss and its SNR.</summary>
    public void Receive(ReceivedFrame frame)
    {
        if (frame.Header is not { Kind: FrameKind.Link } header)
            return;
        if (header.Service != ServiceField(from: _settings.Peer, to: _settings.Address))
            return;
        lock (_lock)
        {
            _averaged = Math.Abs(frame.SnrDb - _heardSnrDb) > JumpDb ? 1 : Math.Min(_averaged + 1, SnrFrames);
            _heard = header.Sequence;
            _heardSnrDb += (frame.SnrDb - _heardSnrDb) / _averaged;
            if (LinkPacket.Read(frame.Payload) is { } packet)
                Take(packet);
            else
                _owesFeedback |= frame.Status != FrameStatus.Ok;
        }
    }

    private static ushort ServiceField(byte from, byte to) => (ushort)(from << 8 | to);

    // The foot of a ladder of rates. Beside a single mode, the slowest differential one that its antennas allow.
    private static LinkMode SlowestOf(IReadOnlyList<LinkMode> modes)
    {
        if (modes.Count > 1)
            return modes[0];
        return new LinkMode(modes[0].TransmitAntennas > 1 ? Scheme.Dstfc : Scheme.Dsiso, DataRate.Mbps53);
    }

    private (LinkMode, uint, byte[]) TakeSegment()
    {
        if (!_sending.HasDue)
            _sending.Add(_queue.TakeSegment(_settings.SegmentLength));
        int rate = _rates.Choose(_counters.SnrDb);
        (uint sequence, byte[] segment) = _sending.Send(new Attempt(_timer.NextFrame, rate, _counters.SnrDb));
        _counters.SegmentsSent++;
        return (_rates.Modes[rate], sequence, segment);
    }

    private void FollowPeer(bool decodesLdpc)
    {
        bool hasChanged = decodesLdpc != _peerDecodesLdpc;
        _peerDecodesLdpc = decodesLdpc;
        if (_modes[^1].Fec != Fec.Ldpc)
            return;
        if (hasChanged)
            Use(_modes);
        if (!decodesLdpc)
            Warnings.Raise("The peer cannot decode LDPC, so this node sends the convolutional code");
    }

    private void Take(in LinkPacket packet)
    {
        if (packet.Session != _peerSession)
        {
            _counters.PeerRestarts += _peerSession == 0 ? 0 : 1;
            _peerSession = packet.Session;
            _receiving.Restart(packet.Oldest);
            _sending.Rewind();
            FollowPeer(packet.DecodesLdpc);
        }
        else if ((int)(packet.Oldest - _receiving.Expected) > 0)
        {
            // This node's own earlier session acknowledged them.
            _receiving.Restart(packet.Oldest);
        }

        if (packet.Feedback.Session == _session && _timer.Answered(_clock(), packet.Feedback.Heard))
        {
            _fates.Clear();
            _sending.Acknowledge(packet.Feedback, _fates);
            _counters.SnrDb = packet.Feedback.SnrDb;
            _counters.SegmentsLost += _fates.Count(fate => !fate.Arrived);
            _rates.Learn(_fates, packet.Feedback.SnrDb);
        }

        if (!packet.Segment.IsEmpty)
            _receiving.Add(packet.Sequence, packet.Segment);
        _owesAnswer |= packet.Polls;
        _owesFeedback |= packet.Polls || !packet.Segment.IsEmpty;
    }
}
