using System.IO.Compression;
using System.IO.Hashing;

namespace Uwb.Sdr.Radio.Files;

/// <summary>Lists the files in a zip archive. Each is unpacked as it is read, and checked against its CRC.</summary>
internal static class ZipMembers
{
    public static bool Recognises(ReadOnlySpan<byte> head) => head is [(byte)'P', (byte)'K', 3, 4, < 100, _, _, _, < 100, 0, ..];

    /// <param name="zip">The whole of a source that can seek.</param>
    public static Dictionary<string, FileExtent> List(FileExtent zip)
    {
        using ZipArchive archive = Open(zip);
        if (archive.Entries.Count > TarMembers.MaxMembers)
            throw new InvalidDataException($"{zip.Name} has more than {TarMembers.MaxMembers} members, the limit.");

        var members = new Dictionary<string, FileExtent>();
        foreach ((int index, ZipArchiveEntry entry) in archive.Entries.Index())
        {
            string name = entry.FullName.Replace('\\', '/');
            if (!name.EndsWith('/'))
                members[name] = zip.Member(name, 0, Math.Max(entry.Length, 0), () => new MemberReader(zip, index, members[name]));
        }

        return members;
    }

    private static ZipArchive Open(FileExtent zip)
    {
        Stream source = zip.OpenSource();
        try
        {
            var archive = new ZipArchive(source, ZipArchiveMode.Read);

            // The directory is read when it is first asked for.
            _ = archive.Entries;
            return archive;
        }
        catch (InvalidDataException error)
        {
            source.Dispose();
            throw new InvalidDataException($"{zip.Name} is cut off or damaged: the directory at its end cannot be read.", error);
        }
    }

    private sealed class MemberReader(FileExtent zip, int index, FileExtent member) : UnpackingStream(member)
    {
        private readonly ZipArchive _archive = Open(zip);
        private readonly Crc32 _crc = new();
        private Stream? _stream;

        protected override int Unpack(Span<byte> buffer)
        {
            ZipArchiveEntry entry = _archive.Entries[index];
            _stream ??= OpenEntry(entry);
            int read = _stream.Read(buffer);
            if (read == 0 && Unpacked < entry.Length)
                throw new EndOfStreamException();
            _crc.Append(buffer[..read]);
            if (Unpacked + read >= entry.Length && _crc.GetCurrentHashAsUInt32() != entry.Crc32)
                Packed.Warn("does not match its CRC, so it is damaged");
            return read;
        }

        protected override void Dispose(bool disposing)
        {
            if (disposing)
            {
                _stream?.Dispose();
                _archive.Dispose();
            }

            base.Dispose(disposing);
        }

        private static Stream OpenEntry(ZipArchiveEntry entry)
        {
            try
            {
                return entry.IsEncrypted ? throw new NotSupportedException("it is encrypted.") : entry.Open();
            }
            catch (InvalidDataException error)
            {
                throw new NotSupportedException(error.Message, error);
            }
        }
    }
}
