using System.Diagnostics;
using System.Numerics;
using Serilog;

namespace Uwb.Sdr.Radio;

/// <summary>
/// Writes a transmit stream as bursts that begin and end in zeros. A burst is timed where the radio has a running clock,
/// which is what lines its channels up. It goes by what the driver does, not by the driver's name.
/// </summary>
internal sealed class RadioTransmitter : ISampleSink, IDisposable
{
    /// <summary>Drivers scale and cast without clamping, and some wrap at exactly 1.</summary>
    private const float FullScale = 2047f / 2048;

    // Some drivers send only whole blocks, of up to this many samples, and ignore the end of a burst.
    private const int LargestBlock = 131072;

    // Pluto's driver returns this, as if it were a count, when a push fails.
    private const int FailedPush = 3;
    private const int MaxLateStarts = 4;
    private const double LeadInSeconds = 0.02, MaxQueuedSeconds = 3;

    private static readonly TimeSpan WriteTimeout = TimeSpan.FromSeconds(0.1), Stall = TimeSpan.FromSeconds(5);

    private readonly SoapyDevice _device;
    private readonly SoapyStream _stream;
    private readonly RadioCounters _counters;
    private readonly SampleBlock _block;
    private readonly Stopwatch _clock = Stopwatch.StartNew();
    private readonly double _sampleRateHz;
    private readonly float _gain;
    private double _leadSeconds = 0.1, _onAirUntil, _polledAt;
    private long? _startNs;
    private int _failedPushes;
    private bool _active, _timed, _inBurst, _needsNewBurst, _failed;

    public RadioTransmitter(SoapyDevice device, RadioProfile profile, RadioCounters counters)
    {
        (_device, _counters, _sampleRateHz) = (device, counters, profile.SampleRateHz);
        _gain = (float)Math.Pow(10, (profile.TransmitLevelDb - RadioProfile.UsualLevelDb) / 20);
        _stream = new SoapyStream(device, Direction.Transmit, profile.Tx!);
        _block = new SampleBlock(profile.Tx!.Channels.Count);
    }

    /// <summary>How long what has been written will still be going out, by the host's clock.</summary>
    public double QueuedSeconds => Math.Max(_onAirUntil - Now, 0);

    private double Now => _clock.Elapsed.TotalSeconds;

    public void Write(SampleBlock block, CancellationToken cancellationToken)
    {
        block.RequireChannels(_block.Channels);
        if (_needsNewBurst && block.StartsFrame)
            EndBurst();
        if (!_inBurst)
            BeginBurst(cancellationToken);
        for (int done = 0; done < block.Count; done += _block.Count)
        {
            _block.CopyFrom(block, done);
            for (int channel = 0; channel < _block.Channels; channel++)
                _counters.Clipped += ScaleAndClamp(_block[channel]);
            Send(endsBurst: false, cancellationToken);
        }

        if (Now > _polledAt + 0.005)
            PollStatus(TimeSpan.Zero);
    }

    /// <summary>Ends the burst and waits until it has gone out.</summary>
    public void Complete()
    {
        if (_inBurst && !_failed)
            EndBurst();
    }

    public void Dispose()
    {
        try
        {
            Complete();
        }
        catch (RadioException error)
        {
            Log.Debug(error, "The last burst could not be ended");
        }

        _stream.Dispose();
    }

    // Returns how many values were out of range. NaN becomes zero.
    private int ScaleAndClamp(Span<float> values)
    {
        Vector<int> clipped = default;
        Span<Vector<float>> vectors = System.Runtime.InteropServices.MemoryMarshal.Cast<float, Vector<float>>(values);
        foreach (ref Vector<float> vector in vectors)
            vector = Clamp(vector * _gain, ref clipped);
        foreach (ref float value in values[(vectors.Length * Vector<float>.Count)..])
            value = Clamp(Vector.CreateScalar(value * _gain), ref clipped)[0];
        return Vector.Sum(clipped);

        static Vector<float> Clamp(Vector<float> x, ref Vector<int> count)
        {
            x &= Vector.AsVectorSingle(Vector.Equals(x, x));
            count -= Vector.GreaterThan(Vector.Abs(x), new Vector<float>(FullScale));
            return Vector.ClampNative(x, new(-FullScale), new(FullScale));
        }
    }

    private void BeginBurst(CancellationToken cancellationToken)
    {
        if (!_active && _stream.Activate() is int code and not 0)
            throw Fail($"it would not start: {SoapyLibrary.Explain(code)}");
        _timed = _active ? _timed : ClockRuns();
        _active = true;

        // A late burst is reported while its zeros are all that it has lost.
        for (int attempt = 1; ; attempt++)
        {
            long late = _counters.LateBursts;
            _startNs = _timed ? _device.TimeNs + (long)(_leadSeconds * 1e9) : null;
            (_onAirUntil, _inBurst) = (Now + (_timed ? _leadSeconds : 0), true);
            SendZeros((long)(LeadInSeconds * _sampleRateHz) + 1, endsBurst: false, cancellationToken);
            PollStatus(TimeSpan.FromSeconds(Math.Min(QueuedSeconds / 8, _timed ? 0.02 : 0)));
            _needsNewBurst = false;
            if (_counters.LateBursts == late)
                return;
            if (attempt == MaxLateStarts)
                throw Fail($"{attempt} bursts in a row reached it too late");
            EndBurst();
            _leadSeconds *= 2;
        }
    }

    // Lime's clock stands still unless it is receiving, and a burst timed by it would never go out.
    private bool ClockRuns()
    {
        long? before = _device.TimeNs;
        Thread.Sleep(before is null ? 0 : 10);
        return _device.TimeNs > before;
    }

    // Zeros push the last frame through the driver's blocks, and are what a radio that holds its last sample then holds.
    private void EndBurst()
    {
        SendZeros(Math.Max(_stream.Mtu, LargestBlock) + 4096, endsBurst: true, CancellationToken.None);
        _inBurst = false;

        // Some drivers acknowledge a burst before it has left, and others never do.
        Thread.Sleep(TimeSpan.FromSeconds(Math.Min(QueuedSeconds, MaxQueuedSeconds) + 0.05));
        PollStatus(TimeSpan.Zero);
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
            int result = _stream.Write(_block, done, endsBurst, _startNs, WriteTimeout);
            _failedPushes = result == FailedPush && _block.Count - done > FailedPush ? _failedPushes + 1 : 0;
            if (_failedPushes > 8)
                throw Fail("its driver could not push samples to it");
            if (result > 0)
                (done, _startNs, progressAt, _onAirUntil) = (done + result, null, Now, Math.Max(_onAirUntil, Now) + result / _sampleRateHz);
            else if (result is StreamCode.NotSupported or StreamCode.TimeError && _startNs is not null)
                (_startNs, _timed) = (null, false);
            else if (result is not (0 or StreamCode.Timeout or StreamCode.Underflow))
                throw Fail(SoapyLibrary.Explain(result));
            else if (Now > progressAt + Stall.TotalSeconds)
                throw Fail($"it took no samples for {Stall.TotalSeconds} seconds");
            else
                Wait(result);
        }
    }

    private void Wait(int result)
    {
        _counters.Underflows += result == StreamCode.Underflow ? 1 : 0;
        Thread.Sleep(1);
    }

    // After an underflow or a late packet, only a new timed burst lines the channels up again.
    private void PollStatus(TimeSpan timeout)
    {
        bool late = false;
        for (int i = 0, status; i < 256 && (status = _stream.NextStatus(i == 0 ? timeout : TimeSpan.Zero)) != StreamCode.Timeout; i++)
        {
            late |= status == StreamCode.TimeError;
            _counters.Underflows += status is StreamCode.Underflow or StreamCode.Corruption ? 1 : 0;
            _needsNewBurst |= _timed && (late || (status is StreamCode.Underflow or StreamCode.Corruption && _block.Channels > 1));
        }

        _counters.LateBursts += late && _inBurst ? 1 : 0;
        _polledAt = Now;
    }

    // One last try at leaving zeros on the air.
    private RadioException Fail(string reason)
    {
        _failed = true;
        _block.Reset(Math.Min(_stream.Mtu, _block.Capacity));
        _block.Clear();
        if (_inBurst)
            _ = _stream.Write(_block, 0, endsBurst: true, null, WriteTimeout);
        return new RadioException($"The radio stopped transmitting: {reason.TrimEnd('.')}. Check its cable and power.");
    }
}
