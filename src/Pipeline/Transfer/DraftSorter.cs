namespace Uwb.Sdr.Pipeline.Transfer;

/// <summary>
/// Sorts frames whose headers cannot tell them apart into the files that they may be of. Version 1 frames have no identity, and two
/// identities may be equal by chance. What is left to go by is order and content: a sender's sequence numbers rise through each pass,
/// and two passes of one file agree wherever they overlap.
/// </summary>
internal sealed class DraftSorter
{
    // Beyond this many, the smallest draft is joined to another or forgotten.
    private const int MaxDrafts = 16;

    private readonly List<FileDraft> _finished = [];

    // The pass under way and its latest piece.
    private FileDraft? _pass;
    private Piece? _latest;

    // A piece out of turn. The one after it shows whether it followed a loss, began a new pass, or was a stray.
    private Piece? _pending;

    public void Add(Piece piece)
    {
        // A pass of one piece may itself be the stray.
        bool followsPending = Follows(_pending, piece);
        if (Follows(_latest, piece) && !(followsPending && _pass!.IsLone))
        {
            SetPendingAside();
            Append(piece);
            return;
        }

        bool resumesPass = IsAfter(_latest, piece) && !IsAfter(_latest, _pending);
        if (followsPending || (IsAfter(_pending, piece) && !resumesPass))
            AdmitPending();
        else
            SetPendingAside();

        if (followsPending)
            Append(piece);
        else
            _pending = piece;
    }

    /// <summary>The files that the pieces so far make, the largest first. Each draft is in the first that it agrees with.</summary>
    public List<FileDraft> Assemble()
    {
        IEnumerable<FileDraft?> drafts = [.. _finished, _pass, _pending is null ? null : FileDraft.Of(_pending)];
        var files = new List<FileDraft>();
        foreach (FileDraft draft in drafts.OfType<FileDraft>().OrderByDescending(draft => draft.Map.Bytes))
        {
            if (files.Find(draft.AgreesWith) is { } file)
                file.Absorb(draft);
            else
                files.Add(draft.Copy());
        }

        return files;
    }

    private static bool IsAfter(Piece? earlier, Piece? later) =>
        earlier is { Ending: null } && later is not null && later.Sequence > earlier.Sequence && later.Extent.Start >= earlier.Extent.End;

    private static bool Follows(Piece? earlier, Piece later) => IsAfter(earlier, later) && later.Sequence == earlier!.Sequence + 1;

    private void Append(Piece piece)
    {
        _pass!.Append(piece);
        _latest = piece;
    }

    private void AdmitPending()
    {
        Piece piece = _pending!;
        _pending = null;
        if (IsAfter(_latest, piece))
        {
            Append(piece);
            return;
        }

        if (_pass is not null)
            Finish(_pass);
        _pass = FileDraft.Of(piece);
        _latest = piece;
    }

    private void SetPendingAside()
    {
        if (_pending is not null)
            Finish(FileDraft.Of(_pending));
        _pending = null;
    }

    // Only an overlap shows that two drafts are of one file. Others stay apart, so that a stray fills a hole only if nothing else does.
    private void Finish(FileDraft draft)
    {
        if (_finished.Find(earlier => earlier.Overlaps(draft) && earlier.AgreesWith(draft)) is { } same)
        {
            same.Absorb(draft);
            return;
        }

        _finished.Add(draft);
        if (_finished.Count <= MaxDrafts)
            return;

        FileDraft smallest = _finished.MinBy(each => each.Map.Bytes)!;
        _finished.Remove(smallest);
        _finished.Where(smallest.AgreesWith).MaxBy(each => each.Map.Bytes)?.Absorb(smallest);
    }
}
