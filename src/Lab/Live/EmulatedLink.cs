using System.Diagnostics;
using Uwb.Sdr.Lab.Survey;
using Uwb.Sdr.Loopback;
using Uwb.Sdr.Loopback.Emulator;
using Uwb.Sdr.Phy;
using Uwb.Sdr.Pipeline;
using Uwb.Sdr.Pipeline.Link;
using Uwb.Sdr.Pipeline.Stages;
using Uwb.Sdr.Radio;

namespace Uwb.Sdr.Lab.Live;

/// <summary>
/// Two nodes in one process, with a real transmitter, an emulated channel and a real receiver in each direction. The directions keep
/// in step, on the caller's thread. Their clock is the time on air, and silence on both is skipped rather than emulated.
/// </summary>
internal sealed class EmulatedLink : IDisposable
{
    private const int IdleSlots = 16;

    // A receiver has handed on a frame by this long after its end.
    private const int QuietSlots = 64;

    private readonly Direction _forward;
    private readonly Direction _back;
    private double _skippedSeconds;

    /// <summary>Sets up both nodes alike.</summary>
    /// <param name="near">The first node. The second has its addresses exchanged.</param>
    /// <param name="stream">What each transmits.</param>
    /// <param name="channel">Both directions' channel, as it is at the time.</param>
    /// <param name="decoder">How both decode.</param>
    /// <param name="deliver">Take the datagrams that arrive at each node.</param>
    /// <param name="scope">Shown what the second node receives.</param>
    public EmulatedLink(
        LinkSettings near,
        StreamInfo stream,
        Func<ChannelSettings> channel,
        DecoderOptions decoder,
        (Action<ReadOnlySpan<byte>> Near, Action<ReadOnlySpan<byte>> Far) deliver,
        ScopeFeed? scope = null)
    {
        double Clock() => _skippedSeconds + AirSeconds;
        Near = new LinkNode(near with { Session = 1 }, Clock, deliver.Near);
        Far = new LinkNode(near with { Address = near.Peer, Peer = near.Address, Session = 2 }, Clock, deliver.Far);
        StageLoads loads = scope?.Loads ?? new StageLoads();
        _forward = new Direction(Near, Far, stream, channel, decoder, loads, scope);
        _back = new Direction(Far, Near, stream, channel, decoder, loads, scope: null, number: 1);
        scope?.Interference = Survey.Recent;
    }

    public LinkNode Near { get; }

    public LinkNode Far { get; }

    /// <summary>The interference at the second node.</summary>
    public InterferenceSurvey Survey => _forward.Survey;

    /// <summary>The time that has been emulated.</summary>
    public double AirSeconds => Math.Min(_forward.Seconds, _back.Seconds);

    /// <summary>Emulates a few symbols. False if neither node has anything to send, so that time may be skipped.</summary>
    public bool Step()
    {
        if (!_forward.IsQuiet || !_back.IsQuiet)
        {
            Direction behind = _forward.Seconds <= _back.Seconds ? _forward : _back;
            behind.Step();
            return true;
        }

        _forward.Step();
        _back.Step();
        return !_forward.IsQuiet || !_back.IsQuiet;
    }

    public void Skip(double seconds) => _skippedSeconds += seconds;

    /// <summary>Runs as fast as it can while there is traffic, and follows the computer's clock while there is none.</summary>
    public void Run(Action beforeStep, CancellationToken stop)
    {
        while (!stop.IsCancellationRequested)
        {
            beforeStep();
            if (Step())
                continue;
            long before = Stopwatch.GetTimestamp();
            stop.WaitHandle.WaitOne(5);
            Skip(Stopwatch.GetElapsedTime(before).TotalSeconds);
        }
    }

    public void Dispose()
    {
        _forward.Dispose();
        _back.Dispose();
    }

    private sealed class Direction : IDisposable
    {
        private readonly LinkTransmitter _transmitter;
        private readonly AdjustableChannel _air;
        private readonly FrameDemodulator _receiver;
        private readonly SampleBlock _block;
        private readonly StageLoads.Meter _emulating;
        private readonly StageLoads.Meter _receiving;
        private readonly ScopeFeed? _scope;
        private readonly SnapshotTap _tap;
        private readonly int _slotSamples;
        private long _samples;

        public Direction(
            LinkNode from,
            LinkNode to,
            StreamInfo stream,
            Func<ChannelSettings> channel,
            DecoderOptions decoder,
            StageLoads loads,
            ScopeFeed? scope,
            ulong number = 0)
        {
            Waveform waveform = stream.ToWaveform();
            _slotSamples = waveform.SamplesPerSymbol;
            _scope = scope;
            _emulating = loads[ScopeFeed.Emulating];
            _receiving = loads["receive"];
            _transmitter = new LinkTransmitter(from, stream, IdleSlots * _slotSamples);
            _air = new AdjustableChannel(_transmitter, channel, number);
            _block = new SampleBlock(_air.Info.Channels);
            Survey = new InterferenceSurvey(_air.Info);
            _tap = new SnapshotTap(Survey, _air.Info);
            decoder = InterferenceSurvey.Watch(decoder, everyFrame: false);
            _receiver = new FrameDemodulator(waveform, _block.Channels, frame =>
            {
                scope?.Add(frame);
                Survey.Add(frame);
                to.Receive(frame);
            }, scope?.Watch(decoder) ?? decoder);
        }

        public InterferenceSurvey Survey { get; }

        public double Seconds => _samples / _air.Info.SampleRateHz;

        public bool IsQuiet => _transmitter.Silence >= QuietSlots * _slotSamples;

        public void Step()
        {
            long start = Stopwatch.GetTimestamp();
            _air.Read(_block, CancellationToken.None);
            _samples += _block.Count;
            _tap.Add(_block);
            if (!IsQuiet)
                _scope?.Add(_block);
            start = _emulating.AddSince(start);
            _receiver.Push(_block.AsMemories());
            _receiving.AddSince(start);
        }

        public void Dispose() => _transmitter.Dispose();
    }
}
