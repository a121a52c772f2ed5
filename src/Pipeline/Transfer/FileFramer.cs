using Uwb.Sdr.Phy;

namespace Uwb.Sdr.Pipeline;

/// <summary>Cuts a byte stream into frames that each say where in it they belong.</summary>
internal static class FileFramer
{
    /// <summary>Frames of <paramref name="length"/> bytes and a last one of the rest. An empty stream gives one empty frame.</summary>
    public static IEnumerable<OutgoingFrame> Cut(Stream input, LinkMode mode, int length)
    {
        // One byte is read ahead, to know which frame is the last.
        byte[] buffer = new byte[length + 1];
        int held = input.ReadAtLeast(buffer, buffer.Length, throwOnEndOfStream: false);
        for (uint sequence = 0; ; sequence++)
        {
            bool last = held <= length;
            if (!last && sequence == uint.MaxValue)
                throw new InvalidDataException($"The input needs more than 2^32 frames of {length} bytes; use longer frames.");
            yield return Frame(mode, buffer.AsMemory(0, Math.Min(held, length)), length, sequence, last);
            if (last)
                yield break;
            buffer[0] = buffer[length];
            held = 1 + input.ReadAtLeast(buffer.AsSpan(1), length, throwOnEndOfStream: false);
        }
    }

    /// <summary>Frames of seeded test data.</summary>
    public static IEnumerable<OutgoingFrame> TestData(LinkMode mode, int length, long frames, ulong seed)
    {
        byte[] buffer = new byte[length];
        for (long sequence = 0; sequence < frames; sequence++)
        {
            FillTestData(seed, sequence, buffer);
            yield return Frame(mode, buffer, length, (uint)sequence, sequence == frames - 1);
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

    private static OutgoingFrame Frame(LinkMode mode, ReadOnlyMemory<byte> payload, int stride, uint sequence, bool last) =>
        new(new FrameHeader(mode, payload.Length, sequence, last) { Service = (ushort)stride }, payload);
}
