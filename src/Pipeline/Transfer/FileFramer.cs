using System.Buffers.Binary;
using System.Security.Cryptography;
using Uwb.Sdr.Phy;

namespace Uwb.Sdr.Pipeline;

/// <summary>Cuts a file into frames that each say which transfer they belong to, and where in it.</summary>
internal static class FileFramer
{
    /// <summary>
    /// Frames of <paramref name="length"/> bytes, and a last one of the rest with the file's summary. An empty file gives one empty frame.
    /// </summary>
    /// <param name="input">The file. If it can seek, each pass starts from its beginning.</param>
    /// <param name="mode">Asked at each frame.</param>
    /// <param name="length">The bytes in a frame.</param>
    /// <param name="passes">How many times to send it.</param>
    public static IEnumerable<OutgoingFrame> Cut(Stream input, Func<LinkMode> mode, int length, int passes = 1)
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

    /// <summary>Frames of seeded test data.</summary>
    public static IEnumerable<OutgoingFrame> TestData(LinkMode mode, int length, long frames, ulong seed)
    {
        byte[] buffer = new byte[length];
        for (long sequence = 0; sequence < frames; sequence++)
        {
            FillTestData(seed, sequence, buffer);
            var header = new FrameHeader(mode, length, (uint)sequence, IsLast: sequence == frames - 1) { Service = (ushort)length };
            yield return new OutgoingFrame(header, buffer);
        }
    }

    /// <summary>The test data of one frame, from a 64-bit linear congruential generator.</summary>
    public static void FillTestData(ulong seed, long sequence, Span<byte> payload)
    {
        ulong state = (seed + 1) * 0x9E3779B97F4A7C15 ^ (ulong)sequence * 0xD1B54A32D192ED03;
        for (int i = 0; i < payload.Length; i++)
        {
            state = state * 6364136223846793005 + 1442695040888963407;
            payload[i] = (byte)(state >> 56);
        }
    }

    private static IEnumerable<OutgoingFrame> CutOnce(Stream input, Func<LinkMode> mode, int length, ushort? identity)
    {
        using var hash = IncrementalHash.CreateHash(HashAlgorithmName.SHA256);

        // One byte is read ahead, to know which frame is the last.
        byte[] buffer = new byte[length + 1];
        int held = input.ReadAtLeast(buffer, buffer.Length, throwOnEndOfStream: false);

        // A pipe cannot be read twice, so its first frame stands for it.
        identity ??= Identity(SHA256.HashData(buffer.AsSpan(0, held)), length);
        for (uint sequence = 0; sequence < uint.MaxValue; sequence++)
        {
            ReadOnlyMemory<byte> payload = buffer.AsMemory(0, Math.Min(held, length));
            var header = new FrameHeader(mode(), payload.Length, sequence) { Kind = FrameKind.File, Service = identity.Value };
            hash.AppendData(payload.Span);
            if (held <= length)
            {
                var summary = new FileSummary((long)sequence * length + held, Convert.ToHexStringLower(hash.GetCurrentHash()));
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
        return input.Length > 0 ? SHA256.HashData(input) : SHA256.HashData([]);
    }

    // The same file in frames of the same length has the same identity, so that sending it again fills a receiver's holes.
    private static ushort Identity(byte[] sha256, int length) => (ushort)(BinaryPrimitives.ReadUInt16LittleEndian(sha256) + length);
}
