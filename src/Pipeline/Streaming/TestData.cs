using Uwb.Sdr.Phy;

namespace Uwb.Sdr.Pipeline;

/// <summary>Seeded payloads, as <c>uwb tx --frames</c> sends them.</summary>
public static class TestData
{
    /// <summary>Numbered frames for a <see cref="Transmitter"/>. Each payload is overwritten by the next.</summary>
    /// <param name="mode">How they are sent.</param>
    /// <param name="length">Payload bytes in each.</param>
    /// <param name="frames">How many.</param>
    /// <param name="seed">The same seed gives the same payloads.</param>
    public static IEnumerable<OutgoingFrame> Frames(LinkMode mode, int length, long frames, ulong seed = 1)
    {
        byte[] buffer = new byte[length];
        for (long sequence = 0; sequence < frames; sequence++)
        {
            Fill(seed, sequence, buffer);
            var header = new FrameHeader(mode, length, (uint)sequence, IsLast: sequence == frames - 1) { Service = (ushort)length };
            yield return new OutgoingFrame(header, buffer);
        }
    }

    /// <summary>The payload of one frame, from a 64-bit linear congruential generator.</summary>
    internal static void Fill(ulong seed, long sequence, Span<byte> payload)
    {
        ulong state = (seed + 1) * 0x9E3779B97F4A7C15 ^ (ulong)sequence * 0xD1B54A32D192ED03;
        for (int i = 0; i < payload.Length; i++)
        {
            state = state * 6364136223846793005 + 1442695040888963407;
            payload[i] = (byte)(state >> 56);
        }
    }
}
