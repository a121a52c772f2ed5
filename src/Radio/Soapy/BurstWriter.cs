using System.Diagnostics;
using System.Numerics;
using System.Runtime.InteropServices;
using Uwb.Sdr.Radio.Profiles;
using Uwb.Sdr.Radio.Streams;

namespace Uwb.Sdr.Radio.Soapy;

/// <summary>
/// Writes a transmit stream as bursts that begin and end in zeros. A burst is timed where the radio has a running clock,
/// which is what lines its channels up. It goes by what the driver does, not by the driver's name.
/// </summary>
internal sealed class BurstWriter : IDisposable
{
    public const double StallSeconds = 5;

    /// <summary>Drivers scale and cast without clamping, and some wrap at exactly 1.</summary>
    private const float FullScale = 2047f / 2048;

    // Some drivers send only whole blocks, of up to this many samples, and ignore the end of a burst.
    private const int LargestBlock = 131072;

    // A HackRF starts with four blocks of zeros in flight, ahead of ours.
    private const int HiddenBlocks = 5;

    // Twice the deepest queue of any driver, which is a LimeSDR's.
    private const int MaxQueuedSamples = 8 << 20;

    // Pluto's driver returns this, as if it were a count, when a push fails.
    private const int FailedPush = 3;
    private const int MaxFailedPushes = 8;

    private const int MaxStarts = 4;
    private const double LeadInSeconds = 0.02;
    private const double PollSeconds = 0.005;

    // A LimeSDR calibrates itself as its stream starts, which can take many seconds.
    private const double CalibrationSeconds = 60;

    // Margins at the end of a burst: on the zeros that flush the driver, and on the wait for them to go out.
    private const int FlushMarginSamples = 4096;
    private const double DrainMarginSeconds = 0.05;

    // For this long into a burst, the computer's clock is as good as the radio's.
    private const double TrustedSeconds = 10;

    private readonly SoapyDevice _device;
    private readonly SoapyStream _stream;
    private readonly ChannelSetup[] _channels;
    private readonly RadioCounters _counters;
    private readonly ClockDrift? _drift;
    private readonly SpectrumFix? _shift;
    private readonly SampleBlock _block;
    private readonly Stopwatch _clock = Stopwatch.StartNew();
    private readonly TimeSpan _timeout;
    private readonly double _sampleRateHz;
    private readonly float _gain;
    private double _leadSeconds = 0.1;
    private double _deepestSeconds;

    // Times on the clock of Now.
    private double _burstBeganAt, _onAirUntil, _polledAt, _answerDueAt;
    private long? _startNs;
    private int _failedPushes;
    private bool? _isTimed;
    private bool _isActive, _inBurst, _needsRestart, _hasFailed;

    /// <param name="device">The radio.</param>
    /// <param name="setup">How it was set up.</param>
    /// <param name="profile">What with.</param>
    /// <param name="counters">Receives what goes wrong.</param>
    /// <param name="drift">The radio's clock against the computer's, if it is receiving too.</param>
    public BurstWriter(SoapyDevice device, RadioSetup setup, RadioProfile profile, RadioCounters counters, ClockDrift? drift)
    {
        _device = device;
        _counters = counters;
        _drift = drift;
        _sampleRateHz = profile.SampleRateHz;
        _channels = setup[Direction.Transmit];
        _gain = (float)Math.Pow(10, (profile.TransmitLevelDb - RadioProfile.DefaultLevelDb) / 20);
        _stream = setup.OpenStream(Direction.Transmit);
        _timeout = _stream.TimeoutAt(_sampleRateHz);
        _block = new SampleBlock(_channels.Length);
        if (_channels[0].Tuning.ShiftHz is double shiftHz and not 0)
            _shift = new SpectrumFix(_channels.Length, swapIq: false, shiftHz / _sampleRateHz) { RemovesDc = false };
    }

    /// <summary>How long what has been written will still be going out.</summary>
    public double QueuedSeconds => Math.Max(_onAirUntil - Now, 0);

    /// <summary>Whether a call to the driver is long overdue. Any thread may ask.</summary>
    public bool IsStuck => Now > Volatile.Read(ref _answerDueAt);

    // By the radio's clock, where that is known.
    private double Now => _clock.Elapsed.TotalSeconds + (_drift?.Seconds ?? 0);

    /// <summary>Gives the driver its time to answer afresh, beyond some seconds that are known to be needed.</summary>
    public void ExpectProgress(double seconds = 0) =>
        Volatile.Write(ref _answerDueAt, Now + seconds + _timeout.TotalSeconds + StallSeconds);

    public void Write(SampleBlock block, CancellationToken cancellationToken)
    {
        block.RequireChannels(_block.Channels);
        if (_needsRestart)
            Stop();
        if (!_inBurst)
            BeginBurst(cancellationToken);
        for (int done = 0; done < block.Count; done += _block.Count)
        {
            _block.CopyFrom(block, done);
            _shift?.Apply(_block);
            for (int channel = 0; channel < _block.Channels; channel++)
                _counters.Clipped += ScaleAndClamp(_block[channel]);
            Send(endsBurst: false, cancellationToken);
        }

        if (Now > _polledAt + PollSeconds)
            Count(Poll(TimeSpan.Zero));
    }

    /// <summary>Ends the burst and waits until it has gone out.</summary>
    public void Complete()
    {
        if (_inBurst && !_hasFailed)
            EndBurst();
    }

    public void Dispose() => _stream.Dispose();

    private static Vector<float> Clamp(Vector<float> x, ref Vector<int> clipped)
    {
        x &= Vector.AsVectorSingle(Vector.Equals(x, x));
        clipped -= Vector.GreaterThan(Vector.Abs(x), new Vector<float>(FullScale));
        return Vector.ClampNative(x, new(-FullScale), new(FullScale));
    }

    // Returns how many values were out of range. NaN becomes zero.
    private int ScaleAndClamp(Span<float> values)
    {
        Vector<int> clipped = default;
        Span<Vector<float>> vectors = MemoryMarshal.Cast<float, Vector<float>>(values);
        foreach (ref Vector<float> vector in vectors)
            vector = Clamp(vector * _gain, ref clipped);
        foreach (ref float value in values[(vectors.Length * Vector<float>.Count)..])
            value = Clamp(Vector.CreateScalar(value * _gain), ref clipped)[0];
        return Vector.Sum(clipped);
    }

    // A burst that comes late or runs dry is begun again while its zeros are all that it has lost.
    private void BeginBurst(CancellationToken cancellationToken)
    {
        // This compiles the code that follows the lead-in, while no sample is waiting for it.
        _ = ScaleAndClamp([]);
        for (int attempt = 1; ; attempt++)
        {
            Trouble trouble = SendLeadIn(cancellationToken);
            _counters.LateBursts += trouble.IsLate ? 1 : 0;
            if (trouble.IsLate && attempt == MaxStarts)
                throw Fail($"{attempt} bursts in a row reached it too late");
            if (!Upsets(trouble) || attempt == MaxStarts)
                return;
            if (trouble.IsLate)
                _leadSeconds *= 2;
            Stop();
        }
    }

    private Trouble SendLeadIn(CancellationToken cancellationToken)
    {
        if (!_isActive)
            Activate();
        _isTimed ??= ClockRuns();
        _ = Poll(TimeSpan.Zero);

        _startNs = _isTimed == true ? _device.TimeNs + (long)(_leadSeconds * 1e9) : null;
        _burstBeganAt = Now;
        _onAirUntil = Now + (_isTimed == true ? _leadSeconds : 0);
        _deepestSeconds = 0;
        _inBurst = true;
        SendZeros(Math.Max((long)(LeadInSeconds * _sampleRateHz), 2L * _stream.Mtu), endsBurst: false, cancellationToken);

        // The driver may hold far less than is queued by the clock, so this waits only a moment for a late burst's report.
        bool mayBeLate = _isTimed == true && QueuedSeconds > _leadSeconds / 2;
        return Poll(TimeSpan.FromSeconds(mayBeLate ? _leadSeconds / 10 : 0));
    }

    private void Activate()
    {
        ExpectProgress(CalibrationSeconds);
        int code = _stream.Activate();
        if (code != 0)
            throw Fail($"it would not start: {SoapyLibrary.Explain(code)}");
        _isActive = true;
        Array.ForEach(_channels, channel => channel.ApplyElementGains());
    }

    // Lime's clock stands still unless it is receiving, and a burst timed by it would never go out.
    private bool ClockRuns()
    {
        long? before = _device.TimeNs;
        Thread.Sleep(before is null ? 0 : 10);
        return _device.TimeNs > before;
    }

    // UHD's channels line up again at a new timed burst, and Lime's only when their queues are cleared by a new start.
    private void Stop()
    {
        if (_inBurst)
            EndBurst();
        _stream.Deactivate();
        _isActive = false;
        _needsRestart = false;
    }

    // Zeros push the last frame through the driver's blocks, and are what a radio that holds its last sample then holds.
    private void EndBurst()
    {
        if (!_needsRestart)
            Count(Poll(TimeSpan.Zero));
        SendZeros(Math.Max(_stream.Mtu, LargestBlock) + FlushMarginSamples, endsBurst: true, CancellationToken.None);
        _inBurst = false;

        // Some drivers acknowledge a burst before it has left, and others never do. A slow radio's queue stays as deep as it began.
        double queuedSeconds = Now > _burstBeganAt + TrustedSeconds ? Math.Max(QueuedSeconds, _deepestSeconds) : QueuedSeconds;
        double hiddenSeconds = _isTimed == true ? 0 : HiddenBlocks * Math.Max(_stream.Mtu, 1) / _sampleRateHz;
        double maxQueuedSeconds = _leadSeconds + MaxQueuedSamples / _sampleRateHz;
        double waitSeconds = Math.Min(queuedSeconds, maxQueuedSeconds) + hiddenSeconds + DrainMarginSeconds;
        ExpectProgress(waitSeconds);
        Thread.Sleep(TimeSpan.FromSeconds(waitSeconds));
    }

    private void SendZeros(long count, bool endsBurst, CancellationToken cancellationToken)
    {
        for (; count > 0; count -= _block.Count)
        {
            _block.Reset((int)Math.Min(count, _block.Capacity));
            _block.Clear();
            Send(endsBurst && count == _block.Count, cancellationToken);
        }
    }

    private void Send(bool endsBurst, CancellationToken cancellationToken)
    {
        double progressAt = Now;
        for (int done = 0; done < _block.Count;)
        {
            cancellationToken.ThrowIfCancellationRequested();
            ExpectProgress();
            int result = _stream.Write(_block, done, endsBurst, _startNs, _timeout);
            bool pushFailed = result == FailedPush && _block.Count - done > FailedPush;
            _failedPushes = pushFailed ? _failedPushes + 1 : 0;
            if (_failedPushes > MaxFailedPushes)
                throw Fail("its driver could not push samples to it");
            if (result <= 0)
            {
                Retry(result, Now - progressAt);
                continue;
            }

            done += result;
            progressAt = Now;
            _startNs = null;
            _onAirUntil = Math.Max(_onAirUntil, progressAt) + result / _sampleRateHz;
            if (progressAt < _burstBeganAt + TrustedSeconds)
                _deepestSeconds = Math.Max(_deepestSeconds, QueuedSeconds);
        }
    }

    private void Retry(int code, double stalledSeconds)
    {
        if (code is StreamCode.NotSupported or StreamCode.TimeError && _startNs is not null)
        {
            _startNs = null;
            _isTimed = false;
            return;
        }

        if (code is not (0 or StreamCode.Timeout or StreamCode.Underflow))
            throw Fail(SoapyLibrary.Explain(code));
        if (stalledSeconds > StallSeconds)
            throw Fail($"it took no samples for {StallSeconds} seconds");
        Count(new Trouble(code == StreamCode.Underflow ? 1 : 0, IsLate: false));
        Thread.Sleep(1);
    }

    private Trouble Poll(TimeSpan timeout)
    {
        const int MaxEvents = 256;
        int underflows = 0;
        bool isLate = false;
        for (int i = 0; i < MaxEvents; i++)
        {
            int status = _stream.NextStatus(i == 0 ? timeout : TimeSpan.Zero);
            if (status == StreamCode.Timeout)
                break;
            isLate |= status == StreamCode.TimeError;
            underflows += status is StreamCode.Underflow or StreamCode.Corruption ? 1 : 0;
        }

        _polledAt = Now;
        return new Trouble(underflows, isLate);
    }

    private void Count(Trouble trouble)
    {
        _counters.Underflows += trouble.Underflows;
        _counters.LateBursts += trouble.IsLate ? 1 : 0;
        _needsRestart |= Upsets(trouble);
    }

    // After an underflow each channel resumes in its own time.
    private bool Upsets(Trouble trouble) => (trouble.IsLate && _isTimed == true) || (trouble.Underflows > 0 && _block.Channels > 1);

    // One last try at leaving zeros on the air.
    private RadioException Fail(string reason)
    {
        _hasFailed = true;
        _block.Reset(Math.Min(_stream.Mtu, _block.Capacity));
        _block.Clear();
        if (_inBurst)
            _ = _stream.Write(_block, 0, endsBurst: true, null, _timeout);
        return new RadioException($"The radio stopped transmitting: {reason.TrimEnd('.')}. Check its cable and power.");
    }

    /// <summary>What the driver has reported since it was last asked.</summary>
    private readonly record struct Trouble(int Underflows, bool IsLate);
}
