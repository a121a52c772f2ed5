using System.Buffers.Binary;
using Uwb.Sdr.Phy;
using Uwb.Sdr.Phy.Format;
using Uwb.Sdr.Phy.Framing;
using Uwb.Sdr.Radio.Files;

namespace Uwb.Sdr.Pipeline.Transfer;

/// <summary>Cuts a file into frames that each say which transfer they belong to, and where in it.</summary>
internal static class FileFramer
{
    /// <summary>
    /// Frames of <paramref name="length"/> bytes, and a last one of the rest with the file's summary. An empty file gives one empty frame.
    /// </summary>
    /// <param name="input">The file. If it can seek, each pass starts from its beginning.</param>
    /// <param name="mode">How they are sent.</param>
    /// <param name="length">The bytes in a frame.</param>
    /// <param name="passes">How many times to send it.</param>
    public static IEnumerable<OutgoingFrame> Cut(Stream input, LinkMode mode, int length, int passes = 1)
    {
        ushort? identity = input.CanSeek ? Identity(HashOf(input), length) : null;
        for (int pass = 0; pass < passes; pass++)
        {
            if (input.CanSeek)
                input.Position = 0;
            foreach (OutgoingFrame frame in CutOnce(input, mode, length, identity))
                yield return frame;
        }
    }

    private static IEnumerable<OutgoingFrame> CutOnce(Stream input, LinkMode mode, int length, ushort? identity)
    {
        var hash = new Sha256();

        // One byte is read ahead, to know which frame is the last.
        byte[] buffer = new byte[length + 1];
        int held = input.ReadAtLeast(buffer, buffer.Length, throwOnEndOfStream: false);

        // A pipe cannot be read twice, so its first frame stands for it.
        identity ??= Identity(Sha256.Of(buffer.AsSpan(0, held)), length);
        for (uint sequence = 0; sequence < uint.MaxValue; sequence++)
        {
            ReadOnlyMemory<byte> payload = buffer.AsMemory(0, Math.Min(held, length));
            var header = new FrameHeader(mode, payload.Length, sequence) { Kind = FrameKind.File, Service = identity.Value };
            hash.Append(payload.Span);
            if (held <= length)
            {
                var summary = new FileSummary((long)sequence * length + held, Convert.ToHexStringLower(hash.Finish()));
                yield return new OutgoingFrame(header with { IsLast = true, Summary = summary }, payload);
                yield break;
            }

            yield return new OutgoingFrame(header, payload);
            buffer[0] = buffer[length];
            held = 1 + input.ReadAtLeast(buffer.AsSpan(1), length, throwOnEndOfStream: false);
        }

        throw new InvalidDataException($"The input needs more than 2^32 frames of {length} bytes; use longer frames.");
    }

    // A device such as /dev/zero can seek and never ends, but its length is 0.
    private static byte[] HashOf(Stream input)
    {
        input.Position = 0;
        return input.Length > 0 ? Sha256.Of(input) : Sha256.Of([]);
    }

    // The same file in frames of the same length has the same identity, so that sending it again fills a receiver's holes.
    private static ushort Identity(byte[] sha256, int length) => (ushort)(BinaryPrimitives.ReadUInt16LittleEndian(sha256) + length);
}
