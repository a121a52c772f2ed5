namespace Uwb.Sdr.Pipeline.Transfer;

/// <summary>What a last frame says of its file: the length, and the SHA-256 unless the frame is of version 1.</summary>
internal sealed record FileEnding(long Length, string? Sha256);

/// <summary>A good frame's part in its file.</summary>
/// <param name="Sequence">The frame's number.</param>
/// <param name="Extent">Its payload.</param>
/// <param name="Ending">Null unless it is the last.</param>
internal sealed record Piece(uint Sequence, Extent Extent, FileEnding? Ending);

/// <summary>Pieces that agree with one another, and so may be of one file.</summary>
internal sealed class FileDraft
{
    public ExtentMap Map { get; } = new();

    public FileEnding? Ending { get; private set; }

    /// <summary>Whether it holds nothing but what one frame brought.</summary>
    public bool IsLone { get; private set; } = true;

    public bool IsWhole => Map.Bytes == Ending?.Length;

    public static FileDraft Of(Piece piece)
    {
        var draft = new FileDraft { Ending = piece.Ending };
        draft.Map.Add(piece.Extent);
        return draft;
    }

    public FileDraft Copy()
    {
        var copy = new FileDraft();
        copy.Absorb(this);
        copy.IsLone = IsLone;
        return copy;
    }

    /// <summary>Adds a piece that lies after all the others.</summary>
    public void Append(Piece piece)
    {
        Map.Add(piece.Extent);
        Ending = piece.Ending;
        IsLone = false;
    }

    /// <summary>Adds the pieces of a draft that it <see cref="AgreesWith"/>.</summary>
    public void Absorb(FileDraft other)
    {
        long bytesBefore = Map.Bytes;
        foreach (Extent extent in other.Map.Extents)
            Map.Add(extent);
        Ending ??= other.Ending;
        IsLone &= Map.Bytes == bytesBefore;
    }

    /// <summary>Whether both can be of one file: they differ in no byte, and neither goes on past the other's end.</summary>
    public bool AgreesWith(FileDraft other)
    {
        if (Ending is not null && other.Ending is not null && Ending != other.Ending)
            return false;
        if (Map.End > other.Ending?.Length || other.Map.End > Ending?.Length)
            return false;
        return other.Map.Extents.All(theirs => Map.Overlapping(theirs.Start, theirs.End).All(ours => ours.Shift == theirs.Shift));
    }

    public bool Overlaps(FileDraft other) => other.Map.Extents.Any(theirs => Map.Overlapping(theirs.Start, theirs.End).Any());
}
