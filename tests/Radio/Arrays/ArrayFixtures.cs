using System.IO.Compression;
using System.Text;
using Uwb.Sdr.Radio.Arrays;

namespace Uwb.Sdr.Tests;

/// <summary>The files that tests/ArrayFiles/make.py wrote, and hand-built ones that NumPy and SciPy cannot write.</summary>
internal static class ArrayFixtures
{
    public static string PathOf(string name) => Path.Combine(Scratch.Repository, "tests", "ArrayFiles", name);

    public static byte[] Bytes(string name) => File.ReadAllBytes(PathOf(name));

    /// <summary>The taps of every channel file, whose shape is [3, 2, 2, 5].</summary>
    public static Complex Tap(int draw, int rx, int tx, int tap)
    {
        int weight = 1 + draw + 2 * rx + 3 * tx;
        return Complex.FromPolarCoordinates(weight * Math.Pow(0.5, tap), weight * tap * 0.3);
    }

    public static ArrayFileContents Read(byte[] file, Func<string, bool> wanted = null) =>
        ArrayFile.Read(new MemoryStream(file), "sample", wanted);

    public static byte[] Npy(string dtype, string shape, params byte[] values)
    {
        byte[] header = Encoding.ASCII.GetBytes($"{{'descr': '{dtype}', 'fortran_order': False, 'shape': ({shape})}}\n");
        return [0x93, .. "NUMPY"u8, 1, 0, (byte)header.Length, 0, .. header, .. values];
    }

    public static byte[] BigEndianMat(params byte[][] variables) =>
        [.. Encoding.ASCII.GetBytes("MATLAB 5.0 MAT-file".PadRight(124)), 1, 0, .. "MI"u8, .. variables.SelectMany(bytes => bytes)];

    public static byte[] Variable(string name, int flags, int[] shape, params byte[][] parts) =>
        Element(14, [.. Element(6, Words(flags, 0)), .. Element(5, Words(shape)), .. Name(name), .. parts.SelectMany(bytes => bytes)]);

    public static byte[] Name(string name) => Element(1, Encoding.ASCII.GetBytes(name));

    public static byte[] Element(int type, params byte[] data)
    {
        if (data.Length is > 0 and <= 4)
            return [.. Words(data.Length << 16 | type), .. data, .. new byte[4 - data.Length]];
        return [.. Words(type, data.Length), .. data, .. new byte[-data.Length & 7]];
    }

    public static byte[] Compressed(byte[] element)
    {
        var packed = new MemoryStream();
        using (var encoder = new ZLibStream(packed, CompressionLevel.Optimal, leaveOpen: true))
            encoder.Write(element);
        return [.. Words(15, (int)packed.Length), .. packed.ToArray()];
    }

    public static byte[] Words(params int[] words) =>
        [.. words.SelectMany(word => new[] { (byte)(word >> 24), (byte)(word >> 16), (byte)(word >> 8), (byte)word })];
}
