using Uwb.Sdr.Phy;

namespace Uwb.Sdr.Pipeline;

/// <summary>A range of bytes, from <paramref name="Start"/> up to but not including <paramref name="End"/>.</summary>
internal readonly record struct ByteRange(long Start, long End);

/// <summary>
/// Puts each good payload at its own offset in a file and keeps track of the holes. The file is not touched until there is
/// something to put in it.
/// </summary>
/// <param name="open">Opens the file, empty, for reading, writing and seeking.</param>
internal sealed class FileAssembler(Func<Stream> open) : IDisposable
{
    // Sorted, and neither touching nor overlapping.
    private readonly List<ByteRange> _received = [];
    private readonly byte[] _earlier = new byte[FrameHeader.MaxLength];
    private Stream? _file;

    /// <summary>The whole file's length, once the header of its last frame has been read.</summary>
    public long? Length { get; private set; }

    public bool HasWritten => _file is not null;

    /// <summary>Frames that differed from an earlier one at the same offset, and were left out.</summary>
    public long Conflicts { get; private set; }

    public bool IsComplete => HasWritten && Length is not null && Conflicts == 0 && _received.Count == 1 && _received[0] is { Start: 0 } all && all.End >= Length;

    public void Add(ReceivedFrame frame)
    {
        if (frame.Header is not { Kind: FrameKind.Stream } header)
            return;

        long start = (long)header.Sequence * (header.Service > 0 ? header.Service : header.Length);
        if (header.IsLast && (Length is null || frame.Status == FrameStatus.Ok))
            Length = start + header.Length;
        if (frame.Status != FrameStatus.Ok)
            return;

        _file ??= open();
        var range = new ByteRange(start, start + header.Length);
        int next = FirstEndingAfter(start);
        if (next < _received.Count && _received[next].Start < range.End)
        {
            Conflicts += Repeats(range, frame.Payload.Span) ? 0 : 1;
            return;
        }

        if (_file.Position != start)
            _file.Position = start;
        _file.Write(frame.Payload.Span);
        Insert(next, range);
    }

    /// <summary>The bytes known to be missing. Without <see cref="Length"/> more may be missing after the last of them.</summary>
    public IEnumerable<ByteRange> Holes()
    {
        long position = 0;
        foreach (ByteRange range in _received)
        {
            if (range.Start > position)
                yield return new ByteRange(position, range.Start);
            position = range.End;
        }

        if (Length > position)
            yield return new ByteRange(position, Length.Value);
    }

    public void Dispose() => _file?.Dispose();

    private int FirstEndingAfter(long position)
    {
        int index = _received.Count;
        while (index > 0 && _received[index - 1].End > position)
            index--;
        return index;
    }

    private bool Repeats(ByteRange range, ReadOnlySpan<byte> payload)
    {
        _file!.Position = range.Start;
        int read = _file.ReadAtLeast(_earlier.AsSpan(0, payload.Length), payload.Length, throwOnEndOfStream: false);
        return payload.SequenceEqual(_earlier.AsSpan(0, read));
    }

    private void Insert(int index, ByteRange range)
    {
        if (index < _received.Count && _received[index].Start == range.End)
        {
            range = range with { End = _received[index].End };
            _received.RemoveAt(index);
        }

        if (index > 0 && _received[index - 1].End == range.Start)
            _received[index - 1] = range with { Start = _received[index - 1].Start };
        else
            _received.Insert(index, range);
    }
}
