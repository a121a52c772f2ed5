using Uwb.Sdr.Radio.Streams;

namespace Uwb.Sdr.Radio.Recordings;

/// <summary>The samples of a recording's datasets side by side, as they are stored. The shortest dataset ends the stream.</summary>
internal sealed class RecordedSamples : IInt16Source, IDisposable
{
    // Between looks at the cancellation token.
    private const int SamplesPerSkip = 1 << 20;

    // One program may feed several pipes in turn. Waiting on one for more than another can hold, 64 KB, would stop both ends.
    private const int MaxPipeStepBytes = 1 << 15;

    private readonly Recording _recording;
    private readonly List<DatasetReader> _readers = [];
    private readonly bool _quiet;
    private readonly int _maxStep = int.MaxValue;
    private long _position;
    private int _frame;
    private bool _ended;

    /// <summary>Opens the datasets.</summary>
    /// <param name="recording">What to read.</param>
    /// <param name="info">What the samples are.</param>
    /// <param name="quiet">Leave warnings to another pass over the same files.</param>
    public RecordedSamples(Recording recording, StreamInfo info, bool quiet)
    {
        _recording = recording;
        _quiet = quiet;
        Info = info;
        try
        {
            foreach (Dataset dataset in recording.Datasets)
                _readers.Add(new DatasetReader(dataset, quiet));
        }
        catch
        {
            Dispose();
            throw;
        }

        if (recording.Datasets.Count(dataset => dataset.Bytes.Pipe is not null) > 1)
            _maxStep = MaxPipeStepBytes / recording.Datasets.Max(dataset => dataset.Format.SampleBytes * dataset.Channels);
        Length = _readers.Exists(reader => reader.Length is null) ? null : _readers.Min(reader => reader.Length);
        if (_readers.Max(reader => reader.Length) > Length)
            WarnOfLengths(Length.Value);
    }

    public StreamInfo Info { get; }

    public double? Int16FullScale =>
        BitConverter.IsLittleEndian && _recording.Datasets.All(dataset => dataset.Format == SampleFormat.Ci16)
            ? SampleFormat.Ci16FullScale
            : null;

    /// <summary>The samples on each channel, if that is known before they are read. A pipe or a compressed file may not say.</summary>
    public long? Length { get; }

    /// <summary>Begin a block at each annotated frame, for the emulator to change channel there.</summary>
    public bool MarksFrames { get; set; }

    /// <summary>Measures every sample read.</summary>
    public LevelMeter? Meter { get; set; }

    /// <summary>The samples for reading in any order, if they are one unread run with nothing to check or report on the way.</summary>
    public RandomAccessSamples? Split()
    {
        if (_recording.Datasets is not [{ Sha512: null, Runs: null, Bytes.IsInPlace: true } only] || Length is not long length)
            return null;
        bool isOneRun = _readers[0].EndsOnASample && only.Segments.All(segment => segment is { LostBefore: 0, HeaderBytes: 0 });
        return isOneRun && _position == 0 && Meter is null ? new RandomAccessSamples(only.Bytes, only.Format, only.Channels, length) : null;
    }

    public bool Read(SampleBlock block, CancellationToken cancellationToken)
    {
        cancellationToken.ThrowIfCancellationRequested();
        (long lost, long count) = Enter(block.Capacity);

        bool startsFrame = false;
        if (MarksFrames)
        {
            IReadOnlyList<FrameAnnotation> frames = _recording.Frames;
            for (; _frame < frames.Count && frames[_frame].Start <= _position; _frame++)
                startsFrame = true;
            if (_frame < frames.Count)
                count = Math.Min(count, frames[_frame].Start - _position);
        }

        block.Reset((int)count);
        block.LostBefore = lost;
        block.StartsFrame = startsFrame;
        int firstChannel = 0;
        for (int i = 0; i < _readers.Count; i++)
        {
            _readers[i].Read(block, firstChannel);
            firstChannel += _recording.Datasets[i].Channels;
        }

        _position += block.Count;
        if (block.Count == 0)
            End();
        Meter?.Add(block);
        return block.Count > 0;
    }

    /// <summary>Passes over all the samples, in place of reading them, to find how many there are and where some were lost.</summary>
    public (long Length, IReadOnlyList<Segment> Gaps) Outline(CancellationToken cancellationToken)
    {
        var gaps = new List<Segment>();
        while (true)
        {
            cancellationToken.ThrowIfCancellationRequested();
            (long lost, long count) = Enter(SamplesPerSkip);
            foreach (DatasetReader reader in _readers)
                count = reader.Skip(count);
            if (count == 0)
                return (_position, gaps);
            if (lost > 0)
                gaps.Add(new Segment(_position, lost));
            _position += count;
        }
    }

    public void Dispose() => _readers.ForEach(reader => reader.Dispose());

    // Returns the samples lost just before this place, and how many can be read from it.
    private (long Lost, long Count) Enter(long count)
    {
        long? lost = null;
        count = Math.Min(count, _maxStep);
        for (int i = 0; i < _readers.Count; i++)
        {
            (long lostHere, long ahead) = _readers[i].Enter();
            count = Math.Min(count, ahead);
            if (ahead == long.MaxValue)
                continue;
            lost ??= lostHere;
            if (lost != lostHere)
            {
                throw new InvalidDataException($"{_recording.Datasets[i].Bytes.Name} and {_recording.Datasets[0].Bytes.Name} differ in "
                    + $"the samples lost before sample {_position}, so they cannot be antennas of one recording.");
            }
        }

        return (lost ?? 0, count);
    }

    // Only the shortest dataset has met its end. The others meet theirs here, and check their hashes, unless they have more.
    private void End()
    {
        if (_ended)
            return;
        _ended = true;
        _readers.ForEach(reader => reader.Skip(1));
        if (Length is null && _readers.Exists(reader => reader.Position > _position))
            WarnOfLengths(_position);
    }

    private void WarnOfLengths(long length)
    {
        if (!_quiet)
            Warnings.Raise($"The antennas' files differ in length; only the {length} samples that all have are read");
    }
}
