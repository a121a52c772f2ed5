using Uwb.Sdr.Phy;
using Uwb.Sdr.Phy.Format;
using Uwb.Sdr.Radio;

namespace Uwb.Sdr.Pipeline.Transfer;

/// <summary>
/// Makes one file of the frames in a stream, which may hold several transfers and stray frames in any order. The one that completes is
/// written, or else the one of which most arrived; bytes of the others never are. The file is not touched until there is something for it.
/// </summary>
/// <param name="open">Opens the file, empty, for reading, writing and seeking.</param>
/// <param name="maxBytes">Frames that lie beyond this in their file are skipped.</param>
internal sealed class FileAssembler(Func<Stream> open, long maxBytes = FileTransfer.DefaultMaxBytes) : IDisposable
{
    private readonly PieceStore _store = new(open, maxBytes);
    private readonly Dictionary<(FrameKind Kind, ushort Service), IncomingTransfer> _transfers = [];
    private readonly List<IncomingTransfer> _inOrder = [];
    private IncomingTransfer? _latest;
    private bool _isFinished;

    public long MaxBytes => maxBytes;

    /// <summary>Good frames that were skipped because of <see cref="MaxBytes"/>.</summary>
    public long FramesSkipped { get; private set; }

    /// <summary>Whether two frames of one transfer have arrived, so that it is no stray.</summary>
    public bool IsUnderWay { get; private set; }

    /// <summary>After <see cref="Finish"/>, the file that was written; null if there was none.</summary>
    public ReceivedFile? File { get; private set; }

    /// <summary>After <see cref="Finish"/>, what else the stream held.</summary>
    public IReadOnlyList<ReceivedFile> Others { get; private set; } = [];

    public bool IsComplete => File is { IsComplete: true };

    /// <summary>One that writes a plain file.</summary>
    public static FileAssembler Into(string path, long maxBytes) =>
        new(() => new FileStream(path, FileMode.Create, FileAccess.ReadWrite, FileShare.Read), maxBytes);

    public void Add(ReceivedFrame frame)
    {
        if (frame.Header is not { Kind: FrameKind.Stream or FrameKind.File } header)
            return;
        if (frame.Status != FrameStatus.Ok)
        {
            if (header.IsLast)
                TransferOf(header).AddFailedLast(header);
            return;
        }

        long offset = IncomingTransfer.OffsetOf(header);
        _latest = TransferOf(header);
        if (offset < 0 || offset > maxBytes - header.Length || !_latest.Add(header, frame.Payload.Span))
            Skip(header, offset);
        IsUnderWay |= _latest.Frames > 1;
    }

    /// <summary>The file that the last frame completed, if it did. A receiver that could listen for ever asks after each frame.</summary>
    public ReceivedFile? TakeNewlyComplete() => _latest?.TakeNewlyComplete();

    /// <summary>Chooses the file, and leaves it alone in the output.</summary>
    /// <param name="copyTo">A stream that cannot seek, to which the file then goes in order.</param>
    public void Finish(Stream? copyTo = null)
    {
        if (_isFinished)
            return;

        _isFinished = true;
        ReceivedFile[] files = [.. _inOrder.SelectMany(transfer => transfer.Files(maxBytes)).OrderByDescending(file => file.Rank)];
        if (files.Length == 0)
            return;

        _store.KeepOnly(files[0].Draft.Map);
        if (copyTo is not null)
        {
            _store.File.Position = 0;
            _store.File.CopyTo(copyTo);
            copyTo.Flush();
        }

        File = files[0];
        Others = files[1..];
    }

    public void Dispose() => _store.Dispose();

    private IncomingTransfer TransferOf(in FrameHeader header)
    {
        if (_transfers.TryGetValue((header.Kind, header.Service), out IncomingTransfer? transfer))
            return transfer;

        transfer = new IncomingTransfer(_store);
        _transfers.Add((header.Kind, header.Service), transfer);
        _inOrder.Add(transfer);
        return transfer;
    }

    private void Skip(in FrameHeader header, long offset)
    {
        FramesSkipped++;
        if (FramesSkipped > 1)
            return;
        Warnings.Raise(
            $"Frame {header.Sequence} belongs at byte {offset} and does not fit the size limit of {maxBytes} bytes, so it is skipped");
    }
}
