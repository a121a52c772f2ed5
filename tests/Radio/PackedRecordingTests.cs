using System.Formats.Tar;
using System.IO.Compression;
using System.IO.Hashing;
using System.Text;
using Uwb.Sdr.Lab.Inspecting;
using Uwb.Sdr.Radio.Files;
using Uwb.Sdr.Radio.Recordings;

namespace Uwb.Sdr.Tests;

/// <summary>Recordings in archives, compressed, and through pipes.</summary>
public sealed class PackedRecordingTests : IDisposable
{
    private static readonly short[] Values = Opened.Values(20_000);
    private static readonly byte[] Data = Opened.Bytes(Values);
    private static readonly byte[] Meta = Encoding.UTF8.GetBytes("""{"global":{"core:datatype":"ci16_le","core:version":"1.0.0"}}""");
    private static readonly (string, byte[])[] Pair = [("r/r.sigmf-data", Data), ("r/r.sigmf-meta", Meta)];

    // What liblzma makes of Steps.
    private static readonly short[] Steps = [.. Enumerable.Range(0, 20_000).Select(i => (short)(i % 7 * 1000 - 3000))];
    private static readonly byte[] StepsXz = Convert.FromHexString(
        "FD377A585A000004E6D6B446020021010C0000008F98419CE09C3F00555D00243D020F80D04BF38492540B70E1188FE39CB64201FFAEE179"
        + "C5B5AB6DBC887DCB1C4CE8264FD38DDA85995C988C4FE0AA2DF792C2F8DD5E91B70046786FCBE821D86256D1F367C0ED41403E5BAC4D7C55"
        + "75B23D000000000039010C15939121AE000171C0B802000079507C31B1C467FB020000000004595A");

    private readonly Scratch _scratch = new();

    public void Dispose() => _scratch.Dispose();

    [Theory]
    [InlineData(false)]
    [InlineData(true)]
    public void SigMF_archives_with_members_in_any_order(bool asPipe)
    {
        foreach ((string, byte[])[] members in new[] { Pair, [Pair[1], Pair[0]] })
        {
            Read("r.sigmf", Tar(members), asPipe).Holds(Values);
            Read("r.sigmf.gz", Gzip(Tar(members)), asPipe).Holds(Values);
            Read("r.sigmf.xz", Xz(Tar(members)), asPipe).Holds(Values);
            Read("r.sigmf.zip", Zip(members), asPipe).Holds(Values);
        }
    }

    [Fact]
    public void Other_recordings_compressed_or_in_archives()
    {
        byte[] wav = WavTests.Wav(WavTests.Chunk("data", Data), WavTests.Format());
        Read("r.cs16.gz", Gzip(Data)).Holds(Values);
        Read("r.wav.xz", Xz(wav)).Holds(Values);
        Read("r.zip", Zip(("README", [1]), ("__MACOSX/._r.wav", [1]), ("r.wav", wav))).Holds(Values, "also holds README,");
        Read("r.tgz", Gzip(Tar(("r.dat", Data), ("r.dat.hdr", GnuRadioFileTests.Header(Data.Length))))).Holds(Values);
        Read("nested.tar", Tar(("r.zip", Zip(Pair)))).Holds(Values);

        File.WriteAllBytes(_scratch["pair.sigmf-meta"], Meta);
        Read("pair.sigmf-data.gz", Gzip(Data)).Holds(Values);
        Opened.Files(null, _scratch["pair"]).Holds(Values);

        Assert.Contains("recordings a.cs16, b.cs16", Refusal("two.zip", Zip(("x/a.cs16", [1]), ("x/b.cs16", Data))));
        Opened.Files(null, _scratch["two.zip/b.cs16"]).Holds(Values);
        Opened.Files(null, _scratch["two.zip/x/b.cs16"]).Holds(Values);
    }

    [Fact]
    public void Streams_that_were_joined()
    {
        byte[] empty = [0x1F, 0x8B, 8, 0, 0, 0, 0, 0, 0, 3, 3, .. new byte[9]];
        Read("r.cs16.gz", [.. Gzip(Data[..1001]), .. empty, .. Gzip(Data[1001..])]).Holds(Values);
        Read("r.cs16.xz", [.. StepsXz, 0, 0, 0, 0, .. Xz(Data)]).Holds([.. Steps, .. Values]);
        Read("r.sigmf", [.. Tar(Pair[0]), .. Tar(Pair[1])]).Holds(Values);
    }

    [Fact]
    public void Other_bytes_at_the_end_are_named()
    {
        Read("r.cs16.gz", [.. Gzip(Data), 1, 2, 3]).Holds(Values, "after its gzip data");
        Read("r.cs16.xz", [.. Xz(Data), 1, 2, 3]).Holds(Values, "after its xz data");
        Read("r.sigmf", [.. Tar(Pair), .. Data]).Holds(Values, "after the end of the archive");
    }

    [Theory]
    [InlineData(1)]
    [InlineData(8)]
    [InlineData(30_000)]
    public void A_file_that_is_cut_off_is_read_as_far_as_it_goes(int missing)
    {
        byte[] tar = Tar(Pair[1], Pair[0]);
        (string, byte[])[] files =
            [("r.cs16.gz", Gzip(Data)), ("r.cs16.xz", Xz(Data)), ("r.sigmf.gz", Gzip(tar)), ("r.sigmf", tar[..^1408])];
        foreach ((string name, byte[] bytes) in files)
        {
            Opened opened = Read(name, bytes[..^missing]);
            Assert.Contains(opened.Warnings, warning => warning.Contains("is cut off", StringComparison.Ordinal));
            int count = opened.Samples[0].Length;
            Assert.InRange(2 * count, Data.Length - missing - 17_000, Data.Length);
            Assert.Equal(Values[..count].Select(value => value / 32768f), opened.Samples[0]);
        }

        Assert.Contains("cut off or damaged", Refusal("r.zip", Zip(Pair)[..^missing]));
    }

    [Fact]
    public void Damage_is_named()
    {
        foreach ((string name, byte[] bytes) in new[] { ("r.cs16.gz", Gzip(Data)), ("r.cs16.xz", Xz(Data)), ("r.zip", Zip(Pair)) })
        {
            bytes[50_000] ^= 1;
            Assert.Contains("damaged", Read(name, bytes).Warnings[0]);
        }
    }

    [Fact]
    public void Limits()
    {
        Assert.Contains("4 layers", Refusal("r.cs16.gz", Gzip(Gzip(Gzip(Gzip(Gzip(Data)))))));
        Assert.Contains("256 MB", Refusal("r.cs16.xz", Xz(Data, dictionary: 36)));
        Assert.Contains("bzip2", Refusal("r.cs16.bz2", [.. "BZh91AY&SY"u8]));

        // Only the header is there, so this is refused before any of the member is unpacked.
        byte[] header = Tar(("r.sigmf-meta", []))[..512];
        "10000000000"u8.CopyTo(header.AsSpan(124));
        header.AsSpan(148, 8).Fill((byte)' ');
        Encoding.ASCII.GetBytes(Convert.ToString(header.Sum(value => value), 8)).CopyTo(header, 148);
        Assert.Contains("128 MB", Refusal("r.sigmf.gz", Gzip(header)));
    }

    [Fact]
    public void Antennas_of_unknown_and_different_lengths()
    {
        File.WriteAllBytes(_scratch["a.cs16.gz"], Gzip(Data));
        File.WriteAllBytes(_scratch["b.cs16.gz"], Gzip(Data[..^4]));
        Opened.Files(null, _scratch["a.cs16.gz"], _scratch["b.cs16.gz"]).Warns("only the 19999 samples");
        Opened.Files(null, _scratch["b.cs16.gz"], _scratch["a.cs16.gz"]).Warns("only the 19999 samples");
        Opened.Files(null, _scratch["a.cs16.gz"], _scratch["a.cs16.gz"]).Warns();
    }

    [Fact]
    public async Task One_program_feeds_a_pipe_for_each_antenna()
    {
        if (OperatingSystem.IsWindows())
            return;
        Opened.MakePipe(_scratch["a.cf32"]);
        Opened.MakePipe(_scratch["b.cf32"]);
        Task writing = Task.Factory.StartNew(() =>
        {
            using FileStream first = Opened.OpenPipe(_scratch["a.cf32"]);
            using FileStream second = Opened.OpenPipe(_scratch["b.cf32"]);
            for (int i = 0; i < 50; i++)
            {
                first.Write(new byte[4096]);
                second.Write(new byte[4096]);
            }
        }, TaskCreationOptions.LongRunning);

        Opened opened = await Task.Run(() =>
            Opened.Files(null, _scratch["a.cf32"], _scratch["b.cf32"])).WaitAsync(TimeSpan.FromMinutes(2));
        await writing;
        Assert.Equal([50 * 1024, 50 * 1024], opened.Warns().Samples.Select(channel => channel.Length));
    }

    [Fact]
    public void A_pipe_is_copied_only_for_a_second_pass()
    {
        byte[] bytes = new byte[5 << 20];
        new Random(1).NextBytes(bytes);
        foreach (bool keepsAll in new[] { true, false })
        {
            using var pipe = new Pipe(new MemoryStream(bytes), "the pipe");
            var extent = new FileExtent("pipe", "the pipe") { Source = pipe.Open };
            Assert.Equal(bytes[..4], extent.Head(4));
            if (keepsAll)
                pipe.KeepAll();
            pipe.StopKeeping();
            Assert.True(extent.ReadAll(bytes.Length).Span.SequenceEqual(bytes));
            if (keepsAll)
                Assert.True(extent.ReadAll(bytes.Length).Span.SequenceEqual(bytes));
            else
                Assert.Contains("only once", Assert.Throws<IOException>(() => extent.Measure()).Message);
        }
    }

    [Fact]
    public void Inspection_finds_the_length_and_the_gaps_of_a_compressed_file()
    {
        byte[] file =
            [.. GnuRadioFileTests.Header(400), .. Data[..400], .. GnuRadioFileTests.Header(400, 0, 130e-6), .. Data[400..800]];
        File.WriteAllBytes(_scratch["r.gz"], Gzip(file));
        using var reader = RecordingReader.Open(_scratch["r.gz"]);
        var inspection = Inspection.Begin(reader, default);
        Assert.Equal([new Segment(100, 30)], inspection.Gaps);
        Assert.Equal(230e-6, inspection.Seconds, 12);
        Assert.Equal(400, inspection.Source.Collect()[0].Length);
    }

    [Fact]
    public void Standard_input_is_recognised_by_its_first_bytes()
    {
        System.Diagnostics.Process process = _scratch.Start("rx --from - --tfc 5 --json");
        process.StandardInput.BaseStream.Write(
            Gzip(WavTests.Wav(WavTests.Format(), WavTests.Chunk("data", Data[..400], uint.MaxValue))));
        process.StandardInput.Close();
        Assert.Equal(100, Scratch.Finish(process).Succeeded()["samples"]);
    }

    private static byte[] Written(Action<Stream> write)
    {
        using var bytes = new MemoryStream();
        write(bytes);
        return bytes.ToArray();
    }

    private static byte[] Gzip(byte[] bytes) => Written(stream =>
    {
        using var gzip = new GZipStream(stream, CompressionLevel.Fastest);
        gzip.Write(bytes);
    });

    private static byte[] Tar(params (string Name, byte[] Bytes)[] members) => Written(stream =>
    {
        using var tar = new TarWriter(stream);
        foreach ((string name, byte[] bytes) in members)
            tar.WriteEntry(new UstarTarEntry(TarEntryType.RegularFile, name) { DataStream = new MemoryStream(bytes) });
    });

    private static byte[] Zip(params (string Name, byte[] Bytes)[] members) => Written(stream =>
    {
        using var zip = new ZipArchive(stream, ZipArchiveMode.Create);
        foreach ((string name, byte[] bytes) in members)
        {
            using Stream member = zip.CreateEntry(name).Open();
            member.Write(bytes);
        }
    });

    // One stream with CRC-32 checks, in blocks that each hold one uncompressed LZMA2 chunk.
    private static byte[] Xz(byte[] bytes, byte dictionary = 8)
    {
        static byte[] Crc(byte[] part) => BitConverter.GetBytes(Crc32.HashToUInt32(part));
        static byte[] Padded(byte[] part) => [.. part, .. new byte[-part.Length & 3]];
        static byte[] Number(int value) => value < 128 ? [(byte)value] : [(byte)(value | 128), .. Number(value >> 7)];

        byte[] flags = [0, 1];
        byte[] header = [2, 0, 0x21, 1, dictionary, 0, 0, 0];
        byte[][] parts = [.. bytes.Chunk(1 << 15)];
        IEnumerable<byte> blocks = parts.SelectMany(part =>
            Padded([.. header, .. Crc(header), 1, (byte)((part.Length - 1) >> 8), (byte)(part.Length - 1), .. part, 0])
                .Concat(Crc(part)));
        byte[] index = Padded(
            [0, .. Number(parts.Length), .. parts.SelectMany(part => Number(part.Length + 20).Concat(Number(part.Length)))]);
        byte[] footer = [.. BitConverter.GetBytes(index.Length / 4), .. flags];
        return [0xFD, .. "7zXZ\0"u8, .. flags, .. Crc(flags), .. blocks, .. index, .. Crc(index), .. Crc(footer), .. footer, .. "YZ"u8];
    }

    private Opened Read(string name, byte[] bytes, bool asPipe = false) => Opened.From(_scratch[asPipe ? "pipe" : name], bytes, asPipe);

    private string Refusal(string name, byte[] bytes) => Assert.Throws<InvalidDataException>(() => Read(name, bytes)).Message;
}
