using Uwb.Sdr.Radio.Files;

namespace Uwb.Sdr.Radio.Recordings;

/// <summary>Chooses the recording among the members of a tar or zip archive.</summary>
internal sealed class ArchiveContents(FileExtent archive, Dictionary<string, FileExtent> members)
{
    private const int MaxNamesShown = 20;

    private readonly HashSet<string> _used = [];

    // macOS adds a hidden file for each real one.
    private IEnumerable<string> Names => members.Keys.Where(name => !IsHidden(Path.GetFileName(name)));

    /// <summary>The archive's collection, its only recording, or the one that is <paramref name="wanted"/>.</summary>
    /// <param name="wanted">A member's name or the end of it, or the base name of a SigMF pair.</param>
    /// <param name="readOther">Reads a member that is not SigMF metadata.</param>
    public Recording Read(string? wanted, Func<FileExtent, FileExtent.Sibling, Recording> readOther)
    {
        string name = Choose(wanted);
        _used.Add(name);
        FileExtent.Sibling near = Compression.OrCompressed(other => Near(name, other));
        Recording recording = Path.GetExtension(name) switch
        {
            SigMfPaths.CollectionExtension => SigMfCollection.Read(members[name], near),
            SigMfPaths.MetaExtension => SigMfMetadata.Read(members[name], near),
            _ => readOther(members[name], near),
        };
        if (wanted is null && Names.Except(_used).ToArray() is { Length: > 0 } unread)
            archive.Warn($"also holds {string.Join(", ", unread.Take(MaxNamesShown))}, which the recording does not use");
        return recording;
    }

    private static bool IsHidden(string name) => name.StartsWith("._", StringComparison.Ordinal) || name == ".DS_Store";

    private static bool EndsWithPath(string name, string end) => name == end || name.EndsWith("/" + end, StringComparison.Ordinal);

    private string[] WithExtension(string extension) => [.. Names.Where(name => Path.GetExtension(name) == extension)];

    private string Choose(string? wanted)
    {
        if (wanted is null && WithExtension(SigMfPaths.CollectionExtension) is [string collection])
            return collection;
        string[] recordings = Recordings();
        if (recordings.Length == 0)
            throw new InvalidDataException($"{archive.Name} holds no {SigMfPaths.MetaExtension} file, nor any other.");

        string[] matches = wanted is null ? recordings : [.. Names.Where(name => EndsWithPath(name, SigMfPaths.From(wanted).Meta))];
        if (wanted is not null && matches.Length == 0)
            matches = [.. Names.Where(name => EndsWithPath(name, wanted))];
        if (matches is [string only])
            return only;

        // Members of the same name are told apart by their folders.
        bool namesDiffer = recordings.DistinctBy(Path.GetFileName).Count() == recordings.Length;
        IEnumerable<string> choices = recordings.Take(MaxNamesShown)
            .Select(name => namesDiffer ? Path.GetFileName(name) : name)
            .Select(name => name.Replace(SigMfPaths.MetaExtension, "", StringComparison.Ordinal));
        string list = string.Join(", ", choices);
        throw new InvalidDataException($"{archive.Name} holds the recordings {list}; choose one as {archive.Name}/NAME.");
    }

    // SigMF if there is any, else the members that are named like recordings, else all.
    private string[] Recordings()
    {
        if (WithExtension(SigMfPaths.MetaExtension) is { Length: > 0 } metadata)
            return metadata;
        string[] likely =
            [.. Names.Where(name => RecordingNames.IsLikely(name) || members.ContainsKey(name + GnuRadioFile.HeaderExtension))];
        return likely.Length > 0 ? likely : [.. Names];
    }

    // A collection's recordings may each be in a folder of their own.
    private FileExtent? Near(string member, string name)
    {
        string beside = member[..(member.LastIndexOf('/') + 1)] + name;
        string[] found = members.ContainsKey(beside) ? [beside] : [.. members.Keys.Where(other => EndsWithPath(other, name))];
        if (found is not [string only])
            return null;
        _used.Add(only);
        return members[only];
    }
}
