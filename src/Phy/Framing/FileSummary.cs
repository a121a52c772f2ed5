using System.Buffers.Binary;

namespace Uwb.Sdr.Phy.Framing;

/// <summary>The length and hash of a whole file. The last frame of a transfer carries them after its payload.</summary>
/// <param name="Length">The file's bytes.</param>
/// <param name="Sha256">Their SHA-256, in lower-case hexadecimal.</param>
internal sealed record FileSummary(long Length, string Sha256)
{
    /// <summary>Its size on the air.</summary>
    public const int Bytes = sizeof(long) + System.Security.Cryptography.SHA256.HashSizeInBytes;

    /// <summary>Null if the sender stated none, which a negative length says.</summary>
    public static FileSummary? Read(ReadOnlySpan<byte> bytes)
    {
        long length = BinaryPrimitives.ReadInt64LittleEndian(bytes);
        return length < 0 ? null : new FileSummary(length, Convert.ToHexStringLower(bytes[sizeof(long)..Bytes]));
    }

    public static void Write(FileSummary? summary, Span<byte> bytes)
    {
        bytes[..Bytes].Fill(byte.MaxValue);
        if (summary is null)
            return;

        BinaryPrimitives.WriteInt64LittleEndian(bytes, summary.Length);
        Convert.FromHexString(summary.Sha256).CopyTo(bytes[sizeof(long)..]);
    }
}
