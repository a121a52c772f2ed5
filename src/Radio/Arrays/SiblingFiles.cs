namespace Uwb.Sdr.Radio.Arrays;

/// <summary>Temporary files beside a destination, since the system's folder for them may be in memory or on another disk.</summary>
internal static class SiblingFiles
{
    private const int BufferBytes = 1 << 14;

    /// <summary>Fails now, rather than after a long run, if no file can be made at a path.</summary>
    public static void CheckWritable(string path)
    {
        if (Directory.Exists(path))
            throw new IOException($"{path} is a folder.");
        try
        {
            OpenSpool(path).Dispose();
        }
        catch (DirectoryNotFoundException error)
        {
            throw new DirectoryNotFoundException($"{path} cannot be written: its folder does not exist.", error);
        }
        catch (UnauthorizedAccessException error)
        {
            throw new UnauthorizedAccessException($"{path} cannot be written: access to its folder is denied.", error);
        }
    }

    /// <summary>Opens a file that vanishes when it is closed, even if the process is killed.</summary>
    public static FileStream OpenSpool(string path)
    {
        string spoolPath = NameBeside(path);
        if (OperatingSystem.IsWindows())
            return Create(spoolPath, FileOptions.DeleteOnClose);

        FileStream spool = Create(spoolPath, FileOptions.None);
        File.Delete(spoolPath);
        return spool;
    }

    /// <summary>Writes a new file, and gives it the path only once it is whole and on the disk.</summary>
    public static void Replace(string path, Action<Stream> write)
    {
        string draftPath = NameBeside(path);
        try
        {
            using (FileStream draft = Create(draftPath, FileOptions.None))
            {
                write(draft);
                draft.Flush(flushToDisk: true);
            }

            File.Move(draftPath, path, overwrite: true);
        }
        finally
        {
            File.Delete(draftPath);
        }
    }

    private static string NameBeside(string path) => Path.Combine(Path.GetDirectoryName(path) ?? "", $".uwb-{Guid.NewGuid():N}.tmp");

    private static FileStream Create(string path, FileOptions options) =>
        new(path, FileMode.CreateNew, FileAccess.ReadWrite, FileShare.None, BufferBytes, options);
}
