using Uwb.Sdr.Pipeline.Transfer;

namespace Uwb.Sdr.Pipeline;

/// <summary>How much of a file arrived, and whether it is right.</summary>
public sealed class TransferResult
{
    private readonly ReceivedFile? _file;

    internal TransferResult(FileAssembler finished)
    {
        _file = finished.File;
        Holes = [.. _file?.Holes().Select(hole => (hole.Start, hole.Length)) ?? []];
        OtherTransfers = finished.Others.Count;
        FramesSkipped = finished.FramesSkipped;
    }

    /// <summary>Whether every byte arrived, with nothing against it.</summary>
    public bool IsComplete => _file is { IsComplete: true };

    /// <summary>Whether it also has the SHA-256 that was sent. Frames of air header 1 carry none.</summary>
    public bool IsVerified => _file is { IsVerified: true };

    /// <summary>The whole file's length, if the header of its last frame was read.</summary>
    public long? Length => _file?.Length;

    /// <summary>The hash of what arrived in lower-case hexadecimal, if nothing is missing.</summary>
    public string? Sha256 => _file?.Sha256;

    /// <summary>The bytes known to be missing. Without <see cref="Length"/>, more may be missing after the last of them.</summary>
    public IReadOnlyList<(long Offset, long Length)> Holes { get; }

    /// <summary>The other transfers that the stream held, none of whose bytes were written.</summary>
    public int OtherTransfers { get; }

    /// <summary>Good frames that lay beyond the size limit.</summary>
    public long FramesSkipped { get; }
}
