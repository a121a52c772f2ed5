namespace Uwb.Sdr.Radio.Arrays;

/// <summary>Tells an array file's format from its first bytes, and names the look-alikes that are not read.</summary>
internal static class ArraySignatures
{
    private const string SaveAsV7 = "save it with -v7";

    /// <param name="head">The first <see cref="MatFormat.HeaderBytes"/> bytes, or all of a shorter file.</param>
    public static ArrayFormat Recognise(ReadOnlySpan<byte> head)
    {
        if (head.StartsWith(NpyHeader.Mark))
            return ArrayFormat.Npy;
        if (head is [(byte)'P', (byte)'K', 3, 4, ..] or [(byte)'P', (byte)'K', 5, 6, ..])
            return ArrayFormat.Npz;
        if (MatVersion(head) == 1)
            return ArrayFormat.Mat;
        throw new InvalidDataException(Refusal(head));
    }

    private static int? MatVersion(ReadOnlySpan<byte> head) => head[Math.Min(head.Length, MatFormat.VersionOffset)..] switch
    {
        [0, byte version, (byte)'I', (byte)'M'] => version,
        [byte version, 0, (byte)'M', (byte)'I'] => version,
        _ => null,
    };

    private static string Refusal(ReadOnlySpan<byte> head) => head switch
    {
        [] => "it is empty",
        _ when MatVersion(head) == 2 || head.StartsWith("MATLAB 7.3"u8) => $"it is a version 7.3 MAT-file, which is HDF5; {SaveAsV7}",
        _ when head.StartsWith("MATLAB"u8) => "it is cut off or damaged: its MAT-file header is not whole",
        _ when head.StartsWith("# Created by Octave"u8) || head.StartsWith("# name:"u8) => $"it is in Octave's text format; {SaveAsV7}",
        _ when head.StartsWith("Octave-1-"u8) => $"it is in Octave's binary format; {SaveAsV7}",
        _ when IsLevel4(head, isBigEndian: false) || IsLevel4(head, isBigEndian: true) => $"it is a level 4 MAT-file; {SaveAsV7}",
        [0x89, (byte)'H', (byte)'D', (byte)'F', ..] => $"it is an HDF5 file; {SaveAsV7}, or with numpy.savez",
        [0x80, >= 2 and <= 5, ..] => "it is a Python pickle, which can run code and is never loaded; save it with numpy.savez",
        [0x1F, 0x8B, ..] => "it is compressed with gzip; decompress it first",
        _ => "it is not a .npy, .npz or MAT-file",
    };

    // Level 4 has no mark. It starts with five integers: a type code, rows, columns, whether it is complex, and the name's length.
    private static bool IsLevel4(ReadOnlySpan<byte> head, bool isBigEndian)
    {
        if (head.Length < 20)
            return false;
        var word = new NumberType('u', 4, isBigEndian);
        return word.Decode(head) < 5000 && word.Decode(head[12..]) <= 1 && word.Decode(head[16..]) is >= 2 and <= 64;
    }
}
