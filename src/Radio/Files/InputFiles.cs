namespace Uwb.Sdr.Radio.Files;

/// <summary>
/// The files of one recording. A named pipe loses its writer when it is closed, so each is opened once and held here.
/// </summary>
internal sealed class InputFiles : IDisposable
{
    private readonly Dictionary<string, FileExtent> _files = [];
    private readonly List<Pipe> _pipes = [];

    /// <summary>The file, pipe or standard input at a path; null if there is none.</summary>
    public FileExtent? Find(string path)
    {
        if (_files.TryGetValue(path, out FileExtent? known))
            return known;
        if (path != FileExtent.StandardInput && !File.Exists(path))
            return null;

        var file = FileExtent.Whole(path);
        Stream stream = file.OpenSource();
        if (stream.CanSeek)
        {
            stream.Dispose();
        }
        else
        {
            Pipe pipe = Hold(stream, file.Name);
            file = file with { Source = pipe.Open, Pipe = pipe };
        }

        _files[path] = file;
        return file;
    }

    /// <summary>Finds files in one folder.</summary>
    public FileExtent.Sibling In(string folder) => name =>
    {
        string path = Path.Combine(folder, name);
        return Find(path == FileExtent.StandardInput ? "./-" : path);
    };

    /// <summary>
    /// The same bytes as the whole of a source that can seek: the file itself if it is one, or else a temporary copy.
    /// </summary>
    public FileExtent Seekable(FileExtent bytes)
    {
        if (bytes is { IsInPlace: true, Offset: 0, Length: null })
            return bytes;
        bytes.Pipe?.StopKeeping();
        Pipe copy = Hold(bytes.Open(), bytes.Name);
        return bytes with { Source = copy.OpenWhole, Offset = 0, Length = null, Pipe = copy };
    }

    public void Dispose() => _pipes.ForEach(pipe => pipe.Dispose());

    private Pipe Hold(Stream stream, string name)
    {
        _pipes.Add(new Pipe(stream, name));
        return _pipes[^1];
    }
}
