using System.IO.Compression;
using System.Text;
using Uwb.Sdr.Radio.Arrays;

namespace Uwb.Sdr.Tests;

public sealed class ArrayWritingTests : IDisposable
{
    private readonly Scratch _scratch = new();

    public void Dispose() => _scratch.Dispose();

    [Fact]
    public void The_members_of_an_npz_equal_those_that_NumPy_wrote()
    {
        using var writer = ArrayFileWriter.Create(_scratch["out.npz"]);
        AddNumbers(writer);
        TextColumn schemes = writer.BeginText("scheme", 6);
        schemes.Append("stfc");
        schemes.Append("µs");
        writer.AddText("note", "hall");
        writer.Complete();
        Assert.Equal(Members(ArrayFixtures.PathOf("written.npz")), Members(_scratch["out.npz"]));
    }

    [Fact]
    public void A_mat_file_equals_the_one_that_SciPy_wrote_after_its_description()
    {
        using var writer = ArrayFileWriter.Create(_scratch["out.mat"]);
        AddNumbers(writer);
        writer.Complete();
        Assert.Equal(ArrayFixtures.Bytes("written.mat")[116..], File.ReadAllBytes(_scratch["out.mat"])[116..]);
    }

    [Fact]
    public void Strings_in_a_mat_file_are_the_rows_of_a_char_matrix()
    {
        using var writer = ArrayFileWriter.Create(_scratch["out.mat"]);
        TextColumn schemes = writer.BeginText("scheme", 4);
        schemes.Append("stfc");
        schemes.Append("µs");
        Assert.Throws<ArgumentException>(() => schemes.Append("dstfc"));
        writer.Complete();
        Assert.Equal("sµtsf c ", Encoding.Unicode.GetString(File.ReadAllBytes(_scratch["out.mat"])[^16..]));
    }

    [Theory]
    [InlineData("out.npz", 30, 700)]
    [InlineData("out.mat", 1030, 345)]
    [InlineData("out.mat", 140_000, 1)]
    public void Arrays_larger_than_a_block_or_a_tile_come_back(string file, int rows, int width)
    {
        using var writer = ArrayFileWriter.Create(_scratch[file]);
        ArrayColumn<float> column = writer.BeginInterleaved("h", 3, width);
        float[] parts = new float[2 * rows * 3 * width];
        for (int i = 0; i < parts.Length; i++)
            parts[i] = i;
        column.Append(parts);
        writer.Complete();

        NumericArray array = ArrayFile.Read(_scratch[file]).Arrays["h"];
        Assert.Equal([rows, 3, width], array.Shape);
        Assert.Empty(array.Values.Where((value, i) => value != new Complex(2 * i, 2 * i + 1)).Take(1));
    }

    [Fact]
    public void Rows_past_the_mat_limit_are_refused_and_the_earlier_ones_kept()
    {
        using var writer = ArrayFileWriter.Create(_scratch["out.mat"], maxMatBytes: 20);
        ArrayColumn<int> column = writer.Begin<int>("n", 2);
        column.Append([1, 2]);
        Assert.Contains(".npz", Assert.Throws<IOException>(() => column.Append([3, 4, 5, 6])).Message, StringComparison.Ordinal);
        writer.Complete();
        Assert.Equal([1, new Complex(2, 0)], ArrayFile.Read(_scratch["out.mat"]).Arrays["n"].Values);
    }

    [Theory]
    [InlineData(false)]
    [InlineData(true)]
    public void Only_completing_replaces_a_file_and_nothing_else_is_left(bool complete)
    {
        string path = _scratch["out.npz"];
        File.WriteAllText(path, "old");
        using (var writer = ArrayFileWriter.Create(path))
        {
            AddNumbers(writer);
            if (complete)
                writer.Complete();
        }

        Assert.Equal(complete, File.ReadAllText(path) != "old");
        Assert.Equal([path], Directory.GetFiles(Path.GetDirectoryName(path)));
    }

    [Fact]
    public void Mistakes_are_refused_at_once()
    {
        Assert.Throws<ArgumentException>(() => ArrayFileWriter.Create(_scratch["out.npy"]));
        Assert.Throws<DirectoryNotFoundException>(() => ArrayFileWriter.Create(_scratch["missing/out.npz"]));

        using var writer = ArrayFileWriter.Create(_scratch["out.npz"]);
        ArrayColumn<int> column = writer.Begin<int>("n", 2);
        Assert.Throws<ArgumentException>(() => column.Append(1));
        Assert.Throws<ArgumentException>(() => writer.AddScalar("n", 1));
        Assert.Throws<ArgumentException>(() => writer.AddScalar("a b", 1));
        Assert.Throws<ArgumentException>(() => writer.AddScalar("m", 1m));
        Assert.Throws<ArgumentException>(() => writer.Add<int>("m", [1, 2, 3], 2, 2));
        writer.Complete();
        Assert.Throws<ObjectDisposedException>(() => column.Append([1, 2]));
    }

    // The same as "written" in make.py.
    private static void AddNumbers(ArrayFileWriter writer)
    {
        ArrayColumn<Complex> points = writer.Begin<Complex>("points", 3, 4);
        ArrayColumn<float> llrs = writer.Begin<float>("llr", 3, 4);
        ArrayColumn<long> starts = writer.Begin<long>("start");
        foreach (int[] row in Enumerable.Range(0, 24).Chunk(12))
        {
            points.Append([.. row.Select(i => new Complex(i, -i / 2.0))]);
            llrs.Append([.. row.Select(i => (float)i)]);
        }

        starts.Append(5);
        starts.Append(1L << 40);
        writer.Add<int>("count", [0, 1, 2, 3, 4, 5], 2, 3);
        writer.Add<byte>("data", [0, 1, 2, 3, 4, 5], 2, 3);
        writer.Add<bool>("ok", [false, true, false, true, false, true], 2, 3);
        writer.AddScalar("rate_hz", 528e6);
        writer.Begin<float>("none", 3);
    }

    private static string[] Members(string path)
    {
        using ZipArchive archive = ZipFile.OpenRead(path);
        return [.. archive.Entries.Select(entry => $"{entry.FullName}: {Text(entry)}")];

        static string Text(ZipArchiveEntry entry)
        {
            using var reader = new StreamReader(entry.Open(), Encoding.Latin1);
            return reader.ReadToEnd();
        }
    }
}
