using System.IO.Compression;
using System.IO.Hashing;

namespace Uwb.Sdr.Radio.Arrays;

/// <summary>Reads a .npz: a zip archive with a .npy file for each variable.</summary>
internal static class NpzReader
{
    private const string Extension = ".npy";

    public static void Read(Stream file, Func<string, bool> wanted, ArrayFileContents contents)
    {
        using ZipArchive archive = Guard("the zip directory at its end cannot be read", () => OpenArchive(file));
        foreach (ZipArchiveEntry entry in archive.Entries)
        {
            if (!entry.FullName.EndsWith(Extension, StringComparison.Ordinal))
            {
                contents.List(entry.FullName, "a file that is not an array");
                continue;
            }

            string name = entry.FullName[..^Extension.Length];
            if (entry.IsEncrypted)
                throw new InvalidDataException($"variable {name} is encrypted; save it with numpy.savez");

            using Stream member = Guard($"variable {name} cannot be unpacked", entry.Open);
            using var source = ByteSection.Unpacked(member, Math.Clamp(entry.CompressedLength, 0, file.Length));
            source.EndAfter(entry.Length);
            source.Checksum = new Crc32();
            if (!NpyReader.Read(source, name, wanted(name), contents))
                continue;

            source.Finish();
            if (source.Checksum.GetCurrentHashAsUInt32() != entry.Crc32)
                throw new InvalidDataException($"it is damaged: variable {name} does not match its CRC");
        }
    }

    private static ZipArchive OpenArchive(Stream file)
    {
        var archive = new ZipArchive(file, ZipArchiveMode.Read, leaveOpen: true);

        // The directory is read when it is first asked for.
        _ = archive.Entries;
        return archive;
    }

    // A bad offset or length in an archive surfaces as whatever the seek or the read that follows it throws.
    private static T Guard<T>(string fault, Func<T> open)
    {
        try
        {
            return open();
        }
        catch (Exception error) when (error is not OutOfMemoryException)
        {
            throw new InvalidDataException($"it is cut off or damaged: {fault}", error);
        }
    }
}
