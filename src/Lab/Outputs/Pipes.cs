using Microsoft.Win32.SafeHandles;

namespace Uwb.Sdr.Lab.Outputs;

/// <summary>Outputs that are no plain file and can only be written in order: standard output, a named pipe, a device.</summary>
internal static class Pipes
{
    private const int StandardOutputDescriptor = 1;

    public static bool IsStandardOutput(string path) => path is "-" or "/dev/stdout";

    public static string Name(string path) => IsStandardOutput(path) ? "standard output" : path;

    /// <summary>Opens an output that is written from start to end, whatever it is.</summary>
    public static Stream Create(string path) =>
        IsStandardOutput(path) ? OpenStandardOutput() : new FileStream(path, FileMode.Create, FileAccess.Write, FileShare.Read);

    /// <summary>
    /// Opens an output unless it is a plain file, or nothing yet. A named pipe waits here for its reader, and is opened only this once,
    /// as the reader would take a close for the end.
    /// </summary>
    public static Stream? OpenUnlessPlain(string path)
    {
        if (IsStandardOutput(path))
            return OpenStandardOutput();
        if (!File.Exists(path) && !path.StartsWith(@"\\.\pipe\", StringComparison.OrdinalIgnoreCase))
            return null;

        var file = new FileStream(path, FileMode.Open, FileAccess.Write, FileShare.ReadWrite, bufferSize: 0);
        if (!IsPlain(file))
            return file;
        file.Dispose();
        return null;
    }

    /// <summary>Devices and pipes have no length to set.</summary>
    public static bool IsPlain(FileStream file)
    {
        try
        {
            if (file.Length == 0)
                file.SetLength(0);
            return true;
        }
        catch (Exception error) when (error is IOException or NotSupportedException)
        {
            return false;
        }
    }

    // The console's own stream keeps quiet when its reader has gone, so a sender would go on for ever.
    // But only it shares its position with the shell, as a redirection to a file needs.
    private static Stream OpenStandardOutput()
    {
        if (OperatingSystem.IsWindows())
            return Console.OpenStandardOutput();

        var pipe = new FileStream(new SafeFileHandle(StandardOutputDescriptor, ownsHandle: false), FileAccess.Write, bufferSize: 0);
        if (!pipe.CanSeek)
            return pipe;
        pipe.Dispose();
        return Console.OpenStandardOutput();
    }
}
