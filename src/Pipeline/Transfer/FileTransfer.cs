using Uwb.Sdr.Phy;
using Uwb.Sdr.Pipeline.Transfer;

namespace Uwb.Sdr.Pipeline;

/// <summary>Sends and receives a file one way, with its length and SHA-256. Nothing is acknowledged: a lost frame leaves a hole.</summary>
public static class FileTransfer
{
    /// <summary>The largest file that is received unless more is allowed: 4 GiB.</summary>
    public const long DefaultMaxBytes = 4L << 30;

    /// <summary>A file as frames for a <see cref="Transmitter"/>. It is read only as they are asked for.</summary>
    /// <param name="file">The file. If it can seek, it is sent from its beginning.</param>
    /// <param name="mode">How the frames are sent.</param>
    /// <param name="frameLength">Payload bytes in a frame.</param>
    /// <param name="passes">How many times to send it all, so that a receiver can fill its holes.</param>
    /// <exception cref="ArgumentException">A number is out of range, or several passes are asked of a stream that cannot seek.</exception>
    public static IEnumerable<OutgoingFrame> Frames(Stream file, LinkMode mode, int frameLength = 1024, int passes = 1)
    {
        ArgumentOutOfRangeException.ThrowIfNegativeOrZero(passes);
        ArgumentOutOfRangeException.ThrowIfNegativeOrZero(frameLength);
        ArgumentOutOfRangeException.ThrowIfGreaterThan(frameLength, FrameHeader.MaxLength);
        if (passes > 1 && !file.CanSeek)
            throw new ArgumentException("Several passes need a file that can be read more than once.", nameof(passes));
        return FileFramer.Cut(file, mode, frameLength, passes);
    }

    /// <summary>
    /// Receives until a file is complete or the stream ends, and writes the file of which most arrived. Holes read as zeros.
    /// </summary>
    /// <param name="receiver">A receiver that has not been read.</param>
    /// <param name="path">The file to write. It is not touched unless a frame of a transfer arrives.</param>
    /// <param name="maxBytes">Frames that lie beyond this in their file are skipped.</param>
    /// <param name="cancellationToken">Ends the reception, with the result so far.</param>
    public static async Task<TransferResult> ReceiveAsync(
        Receiver receiver, string path, long maxBytes = DefaultMaxBytes, CancellationToken cancellationToken = default)
    {
        using var assembler = FileAssembler.Into(path, maxBytes);
        try
        {
            await foreach (ReceivedFrame frame in receiver.ReadAllAsync(cancellationToken).ConfigureAwait(false))
            {
                assembler.Add(frame);
                if (assembler.TakeNewlyComplete() is { MayBeStray: false })
                    break;
            }
        }
        catch (OperationCanceledException) when (cancellationToken.IsCancellationRequested)
        {
            // The result says what is missing.
        }
        finally
        {
            assembler.Finish();
        }

        return new TransferResult(assembler);
    }
}
