namespace Uwb.Sdr.Radio.Arrays;

/// <summary>Reads the arrays that NumPy, SciPy, MATLAB and Octave save. A file's format is told from its content.</summary>
internal static class ArrayFile
{
    /// <param name="path">A .npy, a .npz or a level 5 MAT-file.</param>
    /// <param name="wanted">Chooses by name the variables to read; null for all. The one array of a .npy is always wanted.</param>
    /// <exception cref="InvalidDataException">The file is of another format, damaged, or past <see cref="ArrayLimits"/>.</exception>
    public static ArrayFileContents Read(string path, Func<string, bool>? wanted = null)
    {
        using FileStream file = File.OpenRead(path);
        return Read(file, path, wanted);
    }

    /// <summary>Reads the whole of a stream that can seek, calling it <paramref name="name"/> in messages.</summary>
    public static ArrayFileContents Read(Stream file, string name, Func<string, bool>? wanted = null)
    {
        try
        {
            return ReadContents(file, wanted ?? (_ => true));
        }
        catch (InvalidDataException error)
        {
            // The message may quote a name from the file.
            string cause = string.Concat(error.Message.Select(letter => char.IsControl(letter) ? '?' : letter));
            throw new InvalidDataException($"{name} cannot be read: {cause}.", error);
        }
    }

    private static ArrayFileContents ReadContents(Stream file, Func<string, bool> wanted)
    {
        if (!file.CanSeek)
            throw new InvalidDataException("it is a pipe; save it as a file first");
        Span<byte> head = stackalloc byte[MatFormat.HeaderBytes];
        file.Position = 0;
        int headBytes = file.ReadAtLeast(head, head.Length, throwOnEndOfStream: false);
        file.Position = 0;

        var contents = new ArrayFileContents(ArraySignatures.Recognise(head[..headBytes]));
        switch (contents.Format)
        {
            case ArrayFormat.Npy:
                NpyReader.Read(new ByteSection(file, file.Length), "", isWanted: true, contents);
                break;
            case ArrayFormat.Npz:
                NpzReader.Read(file, wanted, contents);
                break;
            default:
                MatReader.Read(file, wanted, contents);
                break;
        }

        return contents;
    }
}
