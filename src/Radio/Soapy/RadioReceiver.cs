using System.Diagnostics;
using Serilog;
using Uwb.Sdr.Radio.Profiles;
using Uwb.Sdr.Radio.Streams;

namespace Uwb.Sdr.Radio.Soapy;

/// <summary>
/// Reads a receive stream on a thread that does nothing else and never waits for the reader: what does not fit in its buffer
/// is counted as lost. It goes by what the driver does, not by the driver's name.
/// </summary>
internal sealed class RadioReceiver : IInt16Source, IDisposable
{
    private const int MaxRestarts = 3;
    private const double GainSettlingSeconds = 0.01;

    // A read takes this much time, but never less than one of the driver's packets, up to this many samples.
    private const double ReadSeconds = 0.002;
    private const int MaxPacketSamples = 1 << 17;

    // A reader waits through this many further timeouts before it takes the stream to have ended or failed.
    private const int GraceTimeouts = 3;

    private static readonly TimeSpan ReadTimeout = TimeSpan.FromSeconds(0.1);
    private static readonly TimeSpan Silence = TimeSpan.FromSeconds(5);
    private static readonly TimeSpan Shutdown = TimeSpan.FromSeconds(2);

    private readonly SoapyDevice _device;
    private readonly SoapyStream _stream;
    private readonly ChannelSetup[] _channels;
    private readonly SpectrumFix? _shift;
    private readonly TimeSpan _timeout;
    private readonly SamplePipe _pipe;
    private readonly LossDetector _loss;
    private readonly RadioCounters _counters;
    private readonly Thread _thread;
    private readonly Lock _startLock = new();
    private TimeSpan _startLead = TimeSpan.FromSeconds(0.1);
    private long _lastSamplesAt, _streamSamples;
    private int _restarts;
    private bool _hasRead;
    private volatile bool _stopping;
    private volatile RadioException? _failure;

    public RadioReceiver(SoapyDevice device, RadioSetup setup, RadioProfile profile, RadioCounters counters)
    {
        StreamInfo info = profile.Stream(Direction.Receive);
        _device = device;
        _counters = counters;
        _channels = setup[Direction.Receive];
        _stream = setup.OpenStream(Direction.Receive);
        _timeout = _stream.TimeoutAt(info.SampleRateHz);
        _pipe = SamplePipe.ForLive(info, _stream.Int16FullScale);
        _loss = new LossDetector(info.SampleRateHz, counters);
        _thread = new Thread(Run) { Name = "radio receive", IsBackground = true, Priority = ThreadPriority.Highest };
        Drift = new ClockDrift(info.SampleRateHz);
        if (_channels[0].Tuning.ShiftHz is double shiftHz and not 0)
            _shift = new SpectrumFix(info.Channels, swapIq: false, -shiftHz / info.SampleRateHz);
        if (profile.Rx!.IsGainAutomatic)
        {
            long settling = 2L * _stream.Mtu + (long)(GainSettlingSeconds * info.SampleRateHz);
            ChannelSetup first = _channels[0];
            Gain = new AutomaticGain(SetGain, first.GainRange, first.GainDb!.Value, info.SampleRateHz, settling, _stream.HasEightBits);
        }
    }

    public StreamInfo Info => _pipe.Info;

    public double? Int16FullScale => _shift is null ? _pipe.Int16FullScale : null;

    public ClockDrift Drift { get; }

    /// <summary>Null unless the gain is automatic.</summary>
    public AutomaticGain? Gain { get; }

    /// <summary>When the first samples arrived.</summary>
    public DateTime? StartedAt { get; private set; }

    private bool IsRunning => !_thread.ThreadState.HasFlag(System.Threading.ThreadState.Unstarted);

    /// <summary>Starts the stream, if no read has yet.</summary>
    public void Start()
    {
        lock (_startLock)
        {
            if (IsRunning)
                return;
            Activate();
            _lastSamplesAt = Stopwatch.GetTimestamp();
            _thread.Start();
        }
    }

    /// <summary>Ends the stream. What is already buffered can still be read.</summary>
    public void Stop() => _stopping = true;

    /// <summary>Waits until the samples of a moment this far ahead have been read, which on a busy computer takes longer.</summary>
    public async Task CatchUpAsync(TimeSpan ahead, CancellationToken cancellationToken)
    {
        TimeSpan target = DateTime.UtcNow + ahead - (StartedAt ?? DateTime.UtcNow);
        await Task.Delay(ahead, cancellationToken).ConfigureAwait(false);

        // Samples that a driver lost without a count never come.
        var waited = Stopwatch.StartNew();
        bool IsBehind() => Volatile.Read(ref _streamSamples) / Info.SampleRateHz < target.TotalSeconds;
        while (IsBehind() && _thread.IsAlive && waited.Elapsed < Shutdown)
            await Task.Delay(10, cancellationToken).ConfigureAwait(false);
    }

    // A driver may block for ever, whatever its timeout, so the silence is timed here.
    public bool Read(SampleBlock block, CancellationToken cancellationToken)
    {
        Start();
        for (int idle = 0; ; idle++)
        {
            bool? hasSamples = _pipe.TryRead(block, (int)ReadTimeout.TotalMilliseconds, cancellationToken);
            if (hasSamples == true)
            {
                _shift?.Apply(block);
                return true;
            }

            if (hasSamples == false)
                return _failure is { } failure ? throw failure : false;
            if (idle <= GraceTimeouts)
                continue;
            if (_stopping)
                return false;
            if (Stopwatch.GetElapsedTime(Volatile.Read(ref _lastSamplesAt)) > Silence)
            {
                throw new RadioException($"The radio sent no samples for {Silence.TotalSeconds} seconds. "
                    + "Check its cable and power, and that it has its clock reference.");
            }
        }
    }

    // A thread that is stuck in the driver keeps the stream, since closing it under the call could crash.
    public void Dispose()
    {
        Stop();
        if (IsRunning && !_thread.Join(Shutdown))
            return;
        _stream.Dispose();
        _pipe.Dispose();
    }

    private void SetGain(double gainDb) => Array.ForEach(_channels, channel => channel.SetGain(gainDb));

    private void Activate()
    {
        _loss.Start();
        _hasRead = false;
        StartStream();
        Array.ForEach(_channels, channel => channel.ApplyElementGains());
    }

    // UHD refuses an immediate start on several channels, and others refuse a timed one.
    private void StartStream()
    {
        string timedFailure = "";
        if (_device.TimeNs is long now)
        {
            int result = _stream.Activate(now + (long)_startLead.TotalNanoseconds);
            if (result == 0)
                return;
            timedFailure = $"; and with a timed start: {SoapyLibrary.Explain(result)}";
        }

        int code = _stream.Activate();
        if (code != 0)
            throw new RadioException($"The radio would not start receiving: {SoapyLibrary.Explain(code)}{timedFailure}");
    }

    private void Run()
    {
        try
        {
            int timedSamples = (int)Math.Min(Info.SampleRateHz * ReadSeconds, SampleBlock.DefaultCapacity);
            int packetSamples = Math.Min(_stream.Mtu, MaxPacketSamples);
            var block = new SampleBlock(Info.Channels, Math.Max(timedSamples, packetSamples), _pipe.Int16FullScale);
            while (!_stopping)
                ReadOnce(block);
        }
        catch (RadioException failure)
        {
            _failure = failure;
        }
        finally
        {
            _pipe.Complete();
            _stream.Deactivate();
        }
    }

    private void ReadOnce(SampleBlock block)
    {
        int result = _stream.Read(block, block.Capacity, out SampleMarks marks, out long timeNs, _timeout);
        if (result > 0)
        {
            block.Reset(result);
            Take(block, marks, timeNs);
        }
        else if (result is 0 or StreamCode.Timeout)
        {
            _pipe.Publish();
            Thread.Sleep(1);
        }
        else if (result == StreamCode.Overflow || (result == StreamCode.Corruption && Info.Channels == 1))
        {
            if (StartedAt is not null)
                _loss.Break();
        }
        else
        {
            // A start that came late, channels out of line, or a radio that has gone.
            string reason = SoapyLibrary.Explain(result);
            if (StartedAt is null)
                _startLead *= 2;
            Restart(reason);
        }
    }

    private void Take(SampleBlock block, SampleMarks marks, long timeNs)
    {
        _restarts = 0;
        Volatile.Write(ref _lastSamplesAt, Stopwatch.GetTimestamp());

        // A two-channel bladeRF reports a false overflow just after its first read. The stream begins with the read after that.
        bool isFirst = !_hasRead && marks.HasFlag(SampleMarks.HasTime) && !marks.HasFlag(SampleMarks.MoreFragments) && Info.Channels > 1;
        _hasRead = true;
        if (isFirst && StartedAt is null)
            return;

        block.LostBefore = _loss.Measure(block.Count, marks, timeNs);
        Interlocked.Add(ref _streamSamples, block.LostBefore + block.Count);
        Drift.Observe(block.LostBefore + block.Count, Stopwatch.GetElapsedTime(0).TotalSeconds);
        StartedAt ??= DateTime.UtcNow - TimeSpan.FromSeconds(block.Count / Info.SampleRateHz);
        if (block.LostBefore > 0 && Info.Channels > 1 && FifoOverran())
        {
            // Each channel's queue overflows by itself, so they may now hold different instants.
            block.LostBefore += block.Count;
            block.Resize(0);
            Restart("its channels may have slipped apart");
        }

        _pipe.Offer(block);
        _counters.SamplesDropped = _pipe.Dropped;
        Gain?.Add(block);
    }

    private bool FifoOverran()
    {
        const int MaxEvents = 16;
        bool overran = false;
        for (int i = 0; i < MaxEvents; i++)
        {
            int status = _stream.NextStatus(TimeSpan.Zero);
            if (status == StreamCode.Timeout)
                break;
            overran |= status == StreamCode.Overflow;
        }

        return overran;
    }

    private void Restart(string reason)
    {
        Log.Debug("Restarting the receive stream: {Reason:l}", reason);
        try
        {
            _restarts++;
            if (_restarts > MaxRestarts)
                throw new RadioException($"{MaxRestarts} restarts did not help");
            _stream.Deactivate();
            Activate();
            if (StartedAt is not null)
                _loss.Break();
        }
        catch (RadioException failure)
        {
            Log.Debug(failure, "The restart failed");
            throw new RadioException($"The radio stopped receiving: {reason.TrimEnd('.')}. Check its cable and power.");
        }
    }
}
