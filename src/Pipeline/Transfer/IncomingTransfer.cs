using Uwb.Sdr.Phy;
using Uwb.Sdr.Phy.Format;

namespace Uwb.Sdr.Pipeline.Transfer;

/// <summary>The frames of one kind and service field: in version 2, those of one identity.</summary>
internal sealed class IncomingTransfer(PieceStore store)
{
    private readonly DraftSorter _sorter = new();

    // Sorting is worth doing only once the pieces, agreeing or not, cover a file that some last frame has announced.
    private readonly ExtentMap _covered = new();
    private readonly SortedSet<long> _awaitedLengths = [];

    // A large file takes seconds to hash.
    private (Extent[] Extents, string Sha256)? _hashed;

    private int? _stride;
    private FrameHeader? _failedLast;

    public long Frames { get; private set; }

    /// <summary>Where a good frame's payload lies in its file.</summary>
    public static long OffsetOf(in FrameHeader header) => header switch
    {
        { Summary: { } summary } => summary.Length - header.Length,
        { Kind: FrameKind.Stream, Service: > 0 } => (long)header.Sequence * header.Service,
        _ => (long)header.Sequence * header.Length,
    };

    /// <summary>Takes a good frame. False if there is no room to keep it.</summary>
    public bool Add(in FrameHeader header, ReadOnlySpan<byte> payload)
    {
        const int TrustedFrames = 4;
        if (store.Put(OffsetOf(header), payload, isLone: Frames < TrustedFrames) is not { } extent)
            return false;

        Frames++;
        _covered.Add(extent with { Shift = 0 });
        if (header.IsLast)
            _awaitedLengths.Add(extent.End);
        else
            _stride = header.Length;
        _sorter.Add(new Piece(header.Sequence, extent, header.IsLast ? new FileEnding(extent.End, header.Summary?.Sha256) : null));
        return true;
    }

    /// <summary>Notes a last frame whose payload failed. Its header still tells how long the file is.</summary>
    public void AddFailedLast(in FrameHeader header) => _failedLast = header;

    /// <summary>A file that has become whole since this was last asked, if any.</summary>
    public ReceivedFile? TakeNewlyComplete()
    {
        if (_awaitedLengths.Count == 0 || !_covered.Covers(0, _awaitedLengths.Min))
            return null;

        ReceivedFile[] complete = [.. Files(long.MaxValue).Where(file => file.IsComplete && _awaitedLengths.Contains(file.Length!.Value))];
        _awaitedLengths.ExceptWith(complete.Select(file => file.Length!.Value));
        return complete.FirstOrDefault();
    }

    /// <summary>Every file that the frames may be of, checked against its hash if it is whole.</summary>
    public IEnumerable<ReceivedFile> Files(long maxBytes) => _sorter.Assemble().Select(draft =>
        new ReceivedFile(draft, draft.Ending?.Length ?? LengthFromFailedLast(draft, maxBytes), draft.IsWhole ? Hash(draft.Map) : null));

    private long? LengthFromFailedLast(FileDraft draft, long maxBytes)
    {
        if (_failedLast is not { } last)
            return null;

        long? offset = last.Kind == FrameKind.Stream ? OffsetOf(last) : (long)last.Sequence * _stride;
        long? length = offset + last.Length;
        return length >= draft.Map.End && length <= maxBytes ? length : null;
    }

    private string Hash(ExtentMap map)
    {
        if (_hashed is not { } hashed || !hashed.Extents.SequenceEqual(map.Extents))
            _hashed = ([.. map.Extents], store.Hash(map));
        return _hashed.Value.Sha256;
    }
}
