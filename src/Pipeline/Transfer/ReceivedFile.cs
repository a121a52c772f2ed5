namespace Uwb.Sdr.Pipeline.Transfer;

/// <summary>A file as far as it has arrived, and the verdict on it.</summary>
/// <param name="Draft">Its pieces.</param>
/// <param name="Length">The whole file's, if the header of its last frame was read.</param>
/// <param name="Sha256">The hash of what arrived, if nothing is missing.</param>
internal sealed record ReceivedFile(FileDraft Draft, long? Length, string? Sha256)
{
    /// <summary>Whether every byte arrived, and has the hash that the sender stated.</summary>
    public bool IsVerified => Sha256 is not null && Sha256 == Draft.Ending?.Sha256;

    /// <summary>Whether every byte arrived, but has another hash than the sender stated.</summary>
    public bool IsCorrupt => Sha256 is not null && Draft.Ending?.Sha256 is not null && !IsVerified;

    /// <summary>
    /// Whether every byte arrived, with nothing against it. A file of version 1 frames can be complete, but never verified.
    /// </summary>
    public bool IsComplete => Draft.IsWhole && !IsCorrupt;

    /// <summary>Whether it is one frame without a hash, which may be a whole file but is more often a test frame.</summary>
    public bool MayBeStray => Draft.IsLone && !IsVerified;

    /// <summary>How it ranks against the stream's other files: the highest is written.</summary>
    public (int Standing, long Bytes) Rank => (Standing, Draft.Map.Bytes);

    private int Standing => this switch
    {
        { IsVerified: true, Draft.IsLone: false } => 5,
        { IsComplete: true, Draft.IsLone: false } => 4,
        { IsVerified: true } => 3,
        { Draft.IsLone: false } => 2,
        { IsComplete: true } => 1,
        _ => 0,
    };

    /// <summary>The bytes known to be missing. Without <see cref="Length"/> more may be missing after the last of them.</summary>
    public IEnumerable<ByteRange> Holes() => Draft.Map.Gaps(0, Length ?? Draft.Map.End);
}
