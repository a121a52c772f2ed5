using Serilog;

namespace Uwb.Sdr.Radio;

/// <summary>The samples of a recording's datasets side by side, as they are stored. The shortest dataset ends the stream.</summary>
internal sealed class RecordedSamples : IInt16Source, IDisposable
{
    private readonly Recording _recording;
    private readonly List<DatasetReader> _readers = [];
    private long _position;
    private int _frame;

    /// <summary>Opens the datasets.</summary>
    /// <param name="recording">What to read.</param>
    /// <param name="info">What the samples are.</param>
    /// <param name="quiet">Leave warnings to another pass over the same files.</param>
    public RecordedSamples(Recording recording, StreamInfo info, bool quiet)
    {
        (_recording, Info) = (recording, info);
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

        Length = _readers.Exists(reader => reader.Length is null) ? null : _readers.Min(reader => reader.Length);
        if (!quiet && _readers.Max(reader => reader.Length) > Length)
            Log.Warning("The antennas' files differ in length; only the {Length} samples that all have are read", Length);
    }

    public StreamInfo Info { get; }

    public double? Int16FullScale =>
        BitConverter.IsLittleEndian && _recording.Datasets.All(dataset => dataset.Format == SampleFormat.Ci16) ? SampleFormat.Ci16FullScale : null;

    /// <summary>The samples on each channel, if the size is known.</summary>
    public long? Length { get; }

    /// <summary>Begin a block at each annotated frame, for the emulator to change channel there.</summary>
    public bool MarksFrames { get; set; }

    /// <summary>Measures every sample read.</summary>
    public LevelMeter? Meter { get; set; }

    /// <summary>The samples for reading in any order, if they are one unread run with nothing to check or report on the way.</summary>
    public RandomAccessSamples? Split() =>
        _recording.Datasets is [{ Sha512: null } only] && Length is long length && _position == 0 && Meter is null && _readers[0].EndsOnASample
        && only.Segments.All(segment => segment is { LostBefore: 0, HeaderBytes: 0 })
            ? new RandomAccessSamples(only, length)
            : null;

    public bool Read(SampleBlock block, CancellationToken cancellationToken)
    {
        cancellationToken.ThrowIfCancellationRequested();
        (long lost, long count, bool startsFrame) = (0, block.Capacity, false);
        foreach (DatasetReader reader in _readers)
        {
            (lost, long ahead) = reader.Enter();
            count = Math.Min(count, ahead);
        }

        IReadOnlyList<FrameAnnotation> frames = _recording.Frames;
        for (; MarksFrames && _frame < frames.Count && frames[_frame].Start <= _position; _frame++)
            startsFrame = true;
        block.Reset((int)(MarksFrames && _frame < frames.Count ? Math.Min(count, frames[_frame].Start - _position) : count));
        (block.LostBefore, block.StartsFrame) = (lost, startsFrame);
        for (int i = 0, channel = 0; i < _readers.Count; channel += _recording.Datasets[i++].Channels)
            _readers[i].Read(block, channel);
        _position += block.Count;
        Meter?.Add(block);
        return block.Count > 0;
    }

    public void Dispose() => _readers.ForEach(reader => reader.Dispose());
}
