namespace Uwb.Sdr.Phy;

/// <summary>
/// Finds frames in a stream and hands each on as a <see cref="FrameCapture"/>. It works in batches at fixed places in
/// the stream, so how the caller cuts the stream changes nothing.
/// </summary>
internal sealed class FrameFinder
{
    /// <summary>The positions in one batch: 16 slots.</summary>
    public const int Batch = PreambleDetector.BatchCells * PreambleDetector.CellSamples;

    private const int Slot = Numerology.SlotSamples;

    // A peak counts once no higher one has followed for this long. That outlasts the sidelobes, and the header has arrived by then.
    private const int HoldCells = 54;

    // From the oldest peak still held back to the earliest sample that acquiring it can read.
    private const int History = (PreambleDetector.SpanCells + HoldCells) * PreambleDetector.CellSamples + 2 * Slot;

    // Noise passes this multiple of its variance about once in 10⁵ slots, and acquisition then rejects it.
    private const float Significance = 12;

    // Within a frame its own data would often pass that, so a preamble there must be plain.
    private const float WithinFrame = 0.25f;

    private readonly Waveform _waveform;
    private readonly ICaptureSink _sink;
    private readonly SamplePlanes _window;
    private readonly PreambleDetector _detector;
    private readonly PreambleAcquirer _acquirer;
    private readonly HeaderReader _header;
    private readonly float[][] _partial;
    private int _partialFloats;

    // Positions count band samples from the stream sample _origin.
    private long _origin, _position, _realEnd, _frameEnd;
    private (long Start, Complex Metric)? _peak;
    private FrameCapture? _spare, _filling;
    private long _filled;

    public FrameFinder(Waveform waveform, int antennas, ICaptureSink sink)
    {
        (_waveform, _sink) = (waveform, sink);
        _window = new SamplePlanes(CheckedAntennas(antennas), waveform.Oversample);
        _detector = new PreambleDetector(antennas, waveform.Oversample);
        _acquirer = new PreambleAcquirer(waveform, antennas);
        _header = new HeaderReader(waveform, antennas);
        _partial = [.. Enumerable.Range(0, antennas).Select(_ => new float[2 * Batch * waveform.Oversample])];
        Restart(0);
    }

    /// <summary>The stream sample of the detector's plainest peak, and how many times the noise it stood. It needs no knowledge of the TFC or carrier.</summary>
    public (long Sample, double Significance) StrongestPeak { get; private set; }

    /// <summary>Whether the next samples may come as 16-bit integers.</summary>
    public bool TakesInt16 => _partialFloats == 0 && BitOperations.IsPow2(_partial.Length);

    public static int CheckedAntennas(int antennas) => antennas is >= 1 and <= Numerology.MaxAntennas
        ? antennas
        : throw new ArgumentException($"The receiver takes 1 to {Numerology.MaxAntennas} antennas, not {antennas}.");

    /// <summary>Takes the next samples: for each antenna the same number, I and Q interleaved.</summary>
    public void Push(ReadOnlySpan<ReadOnlyMemory<float>> antennas)
    {
        int length = CheckedLength(antennas), batchFloats = _partial[0].Length;
        for (int done = 0, take; done < length; done += take)
        {
            take = Math.Min(length - done, batchFloats - _partialFloats);
            for (int antenna = 0; antenna < antennas.Length; antenna++)
            {
                ReadOnlySpan<float> samples = antennas[antenna].Span.Slice(done, take);
                if (take == batchFloats)
                    _window.Write(antenna, _position, samples);
                else
                    samples.CopyTo(_partial[antenna].AsSpan(_partialFloats));
            }

            if (take == batchFloats)
                ProcessBatch();
            else if ((_partialFloats += take) == batchFloats)
                ProcessPartial();
        }
    }

    /// <summary>Takes whole batches of 16-bit samples with the antennas taking turns, where full scale is 32768.</summary>
    public void Push(ReadOnlySpan<short> interleaved)
    {
        for (int length = _partial.Length * _partial[0].Length; !interleaved.IsEmpty; interleaved = interleaved[length..])
        {
            _window.Write(_position, interleaved[..length]);
            ProcessBatch();
        }
    }

    /// <summary>Whether every frame that starts before a stream sample has been handed on.</summary>
    public bool HasSettled(long sample)
    {
        long limit = (sample - _origin) / _waveform.Oversample + 2 * Slot;
        return _position > limit + PreambleDetector.SpanCells * PreambleDetector.CellSamples && !(_peak?.Start < limit) && !(_filling?.Reader.Acquisition.Start < limit);
    }

    /// <summary>
    /// Ends a stretch of the stream and hands on the frames still in it. The next samples are taken to
    /// follow <paramref name="lostSamples"/> later.
    /// </summary>
    public void Flush(long lostSamples = 0)
    {
        long samples = _position * _waveform.Oversample + _partialFloats / 2;
        _realEnd = samples / _waveform.Oversample;
        while (samples > 0 && _position < _realEnd + (HoldCells + 3) * PreambleDetector.CellSamples)
            ProcessPartial();
        FinishCapture();
        Restart(_origin + samples + lostSamples);
    }

    private int CheckedLength(ReadOnlySpan<ReadOnlyMemory<float>> antennas)
    {
        if (antennas.Length != _partial.Length)
            throw new ArgumentException($"The receiver has {_partial.Length} antennas, but was given samples for {antennas.Length}.");
        foreach (ReadOnlyMemory<float> antenna in antennas)
        {
            if (antenna.Length != antennas[0].Length || antenna.Length % 2 != 0)
                throw new ArgumentException("Every antenna needs the same number of samples, each an I and a Q.");
        }

        return antennas[0].Length;
    }

    /// <summary>Begins afresh at a stream sample, dropping whatever is under way.</summary>
    public void Restart(long origin)
    {
        (_origin, _spare, _filling) = (origin, _spare ?? _filling, null);
        (_position, _realEnd, _frameEnd, _peak, _partialFloats) = (0, long.MaxValue, long.MinValue, null, 0);
        _window.Reset(-History, History + 8 * Batch / _waveform.Oversample + 2 * Batch);
    }

    private void ProcessPartial()
    {
        for (int antenna = 0; antenna < _partial.Length; antenna++)
            _window.Write(antenna, _position, _partial[antenna]);
        long end = _position + _partialFloats / (2 * _waveform.Oversample), recent = Math.Max(end - Batch, 0);
        _window.Pad(end, (int)(_position + Batch - end), recent, (int)(end - recent));
        _partialFloats = 0;
        ProcessBatch();
    }

    private void ProcessBatch()
    {
        if (_position == 0)
        {
            _window.Pad(-History, History, 0, Batch);
            _detector.Start(_window);
        }

        _detector.Process(_window, _position);
        long firstStart = _position - (PreambleDetector.SpanCells - 1) * PreambleDetector.CellSamples;
        _position += Batch;
        FillCapture();
        ComplexRow metrics = _detector.Metric;
        Vector<float> highest = default;
        for (int cell = 0; cell < PreambleDetector.BatchCells; cell += ComplexVector.Count)
            highest = Vector.Max(highest, metrics[cell].Power);
        bool quiet = _peak is null && Vector.LessThanAll(highest, new Vector<float>(0.99f * Math.Min(WithinFrame * WithinFrame, Significance * _detector.NoiseVariance)));
        for (int cell = 0; cell < PreambleDetector.BatchCells && !quiet; cell++)
            Consider(firstStart + cell * PreambleDetector.CellSamples, metrics.Get(cell));

        if (_position + Batch > _window.Origin + _window.Capacity)
            _window.Slide(_position - History, History);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private void Consider(long start, Complex metric)
    {
        double power = metric.Power();
        if (power > (IsWithinFrame(start) ? WithinFrame * WithinFrame : Significance * _detector.NoiseVariance)
            && start > -2 * Slot && power > (_peak?.Metric.Power() ?? 0))
        {
            _peak = (start, metric);
        }
        else if (_peak is { } peak && start - peak.Start >= HoldCells * PreambleDetector.CellSamples)
        {
            _peak = null;
            if (peak.Metric.Power() / _detector.NoiseVariance > StrongestPeak.Significance)
                StrongestPeak = (_origin + peak.Start * _waveform.Oversample, peak.Metric.Power() / _detector.NoiseVariance);
            Acquire(peak.Start, peak.Metric.Turns());
        }
    }

    private bool IsWithinFrame(long start) => start + 2 * Slot < _frameEnd;

    private void Acquire(long guess, double turnsPerRepeat)
    {
        FrameCapture capture = _spare ??= _sink.Rent();
        Acquisition acquisition = capture.Reader.Acquisition;
        if (!_acquirer.TryAcquire(_window, guess, turnsPerRepeat, acquisition))
            return;

        _header.Read(_window, capture);
        if (capture.Layout is null && IsWithinFrame(guess))
            return;

        // A good header inside the frame before means that frame was cut short.
        if (_filling is not null && IsWithinFrame(acquisition.Start))
            _filling.Status = FrameStatus.Truncated;
        FinishCapture();
        _spare = null;
        capture.StreamOrigin = _origin;
        if (capture.Layout is not { } layout)
        {
            if (acquisition.SlotStart(FrameLayout.HeaderEnd - 1) > _realEnd)
                capture.Status = FrameStatus.Truncated;
            _sink.Submit(capture);
            return;
        }

        int drift = (int)(PhaseTracker.MaxClockOffset * layout.Slots * Slot) + 1;
        _frameEnd = acquisition.SlotStart(layout.Slots);
        _filled = acquisition.SlotStart(FrameLayout.HeaderEnd) - SlotReader.ReachBefore - drift;
        capture.Samples.Reset(_filled, (int)(_frameEnd - Slot + SymbolDemodulator.Reach + drift - _filled));
        _filling = capture;
        FillCapture();
    }

    private void FillCapture()
    {
        if (_filling is null)
            return;

        long end = _filling.Samples.Origin + _filling.Samples.Capacity;
        int count = (int)(Math.Min(end, _position) - _filled);
        _window.CopyTo(_filling.Samples, _filled, count);
        _filled += count;
        if (_filled == end)
            FinishCapture();
    }

    private void FinishCapture()
    {
        if (_filling is not { } capture)
            return;

        SamplePlanes samples = capture.Samples;
        samples.Pad(_filled, (int)(samples.Origin + samples.Capacity - _filled), samples.Origin, (int)(_filled - samples.Origin));
        if (_frameEnd - Slot / 2 > _realEnd)
            capture.Status = FrameStatus.Truncated;
        _filling = null;
        _sink.Submit(capture);
    }
}
