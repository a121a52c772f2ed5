using System.Text;

namespace Uwb.Sdr.Tests;

public sealed class WavTests : IDisposable
{
    // More than the stretch at the end of a file that is searched for chunks.
    private static readonly short[] Values = Opened.Values(40_000);
    private static readonly byte[] Data = Opened.Bytes(Values);
    private static readonly byte[] Trailer = [.. Chunk("auxi", [1, 2, 3]), .. Chunk("LIST", [.. "INFO"u8, .. Chunk("ISFT", [65, 0])])];

    private readonly Scratch _scratch = new();

    public void Dispose() => _scratch.Dispose();

    [Theory]
    [InlineData(160_000, null)]
    [InlineData(40_000, "wrong data size of 40000")]
    [InlineData(150_001, "wrong data size of 150001")]
    [InlineData(0, "160000 bytes of samples")]
    [InlineData(0x7FFF_FFDB, "160000 bytes of samples")]
    [InlineData(uint.MaxValue, "160000 bytes of samples")]
    public void Every_sample_and_no_chunk_is_read_whatever_the_size_says(uint size, string warning)
    {
        string[] warnings = warning is null ? [] : [warning];
        foreach (bool asPipe in new[] { false, true })
        {
            Read(Wav(Format(), Chunk("data", Data, size)), asPipe).Holds(Values, warnings);
            Read(Wav(Format(), Chunk("data", Data, size), Trailer), asPipe).Holds(Values, warnings);
            Read(Wav(Chunk("data", Data, size), Format()), asPipe).Holds(Values, warnings);
        }
    }

    [Theory]
    [InlineData(false)]
    [InlineData(true)]
    public void Chunks_in_any_order_and_number(bool asPipe)
    {
        byte[] many = [.. Enumerable.Range(0, 3000).SelectMany(i => Chunk("note", new byte[i % 4]))];
        byte[] unpadded = Chunk("odd ", [7])[..^1];
        byte[] first = Chunk("data", Data[..1002]);
        byte[] second = Chunk("data", Data[1002..]);
        byte[] file = Wav(many, first, many, unpadded, Format(), Chunk("data", []), second, Chunk("mine", [1]));
        Assert.Equal(7.68e6, Read(file, asPipe).Holds(Values).Info.SampleRateHz);
        Read([.. Wav(Format(), first), .. Wav(Format(), second)], asPipe).Holds(Values);
    }

    [Theory]
    [InlineData(false)]
    [InlineData(true)]
    public void What_is_not_read_is_named(bool asPipe)
    {
        byte[] whole = Wav(Format(), Chunk("data", Data));
        Read(whole[..^400], asPipe).Holds(Values[..^200], "is cut off");
        Read([.. whole, .. Trailer, .. new byte[100]], asPipe).Holds(Values, "100 bytes after its last chunk");
        Read([.. whole, .. Trailer[..^5]], asPipe).Holds(Values, "within its 'LIST' chunk");
        Read([.. whole, .. Wav(Format(bits: 8), Chunk("data", Data))], asPipe).Holds(Values, "changes its format");
    }

    [Fact]
    public void Samples_that_spell_a_name_where_the_size_ends_are_still_samples()
    {
        short[] values = [.. Values];
        Buffer.BlockCopy(Chunk("abcd", [], 64), 0, values, 4000, 8);
        Read(Wav(Format(), Chunk("data", Opened.Bytes(values), 4000))).Holds(values, "wrong data size");
    }

    [Theory]
    [InlineData("RIFF", 1)]
    [InlineData("RIFF", 2)]
    [InlineData("RF64", 1)]
    [InlineData("BW64", 1)]
    public void A_size_past_4_GB(string kind, long wraps)
    {
        long size = (wraps << 32) + 4000;
        byte[] sizes = Chunk("ds64", [.. new byte[8], .. BitConverter.GetBytes(size), .. new byte[12]]);
        byte[] header = kind == "RIFF" ? Wav(Format(), Chunk("data", [], 4000)) : Wav(sizes, Format(), Chunk("data", [], uint.MaxValue));
        Encoding.ASCII.GetBytes(kind).CopyTo(header, 0);
        using (FileStream file = File.Create(_scratch["r.wav"]))
        {
            // The file is sparse, and its last chunk is too long to be found from the end.
            file.Write(header);
            file.Position += size;
            file.Write(Chunk("LIST", new byte[100_000]));
        }

        using var reader = RecordingReader.Open(_scratch["r.wav"]);
        Assert.Equal(size / 4, reader.Stored.Split().Length);
    }

    // One sample, 0.5 − 0.25j and a step of the last bit.
    [Theory]
    [InlineData(24, 6, false, "0100400000E0", 23)]
    [InlineData(24, 6, true, "0100400000E0", 23)]
    [InlineData(24, 8, false, "010040000000E0FF", 23)]
    [InlineData(32, 8, true, "00010040000000E0", 23)]
    [InlineData(12, 4, false, "104000E0", 11)]
    public void Sample_sizes(short bits, short blockBytes, bool extensible, string hex, int lastBit)
    {
        Opened opened = Read(Wav(Format(bits, blockBytes, extensible), Chunk("data", Convert.FromHexString(hex)))).Warns();
        Assert.Equal([0.5f + MathF.Pow(2, -lastBit), -0.25f], opened.Samples[0]);
    }

    [Fact]
    public void Big_endian()
    {
        byte[] format = Convert.FromHexString("00000010" + "0001" + "0002" + "00000100" + "00000600" + "0006" + "0018");
        Opened opened = Read([.. "RIFX\0\0\0\0WAVEfmt "u8, .. format, .. "data"u8, 0, 0, 0, 6, 0x40, 0, 0, 0xE0, 0, 0]).Warns();
        Assert.Equal([0.5f, -0.25f], opened.Samples[0]);
        Assert.Equal(256, opened.Info.SampleRateHz);
    }

    [Fact]
    public void A_file_without_its_parts_is_refused_by_name()
    {
        string Refusal(byte[] bytes) => Assert.Throws<InvalidDataException>(() => Read(bytes)).Message;
        Assert.Contains("no fmt chunk", Refusal(Wav(Chunk("data", Data))));
        Assert.Contains("no data chunk", Refusal(Wav(Format(), new byte[100_000])));
        Assert.Contains("not a WAV file", Refusal(Data));
    }

    internal static byte[] Wav(params byte[][] chunks) => [.. "RIFF\0\0\0\0WAVE"u8, .. chunks.SelectMany(chunk => chunk)];

    internal static byte[] Chunk(string name, byte[] body, uint? size = null) =>
        [.. Encoding.ASCII.GetBytes(name), .. BitConverter.GetBytes(size ?? (uint)body.Length), .. body, .. new byte[body.Length % 2]];

    internal static byte[] Format(short bits = 16, short blockBytes = 4, bool extensible = false)
    {
        // WAVE_FORMAT_EXTENSIBLE adds its size, the valid bits, a channel mask and the GUID of PCM.
        ushort tag = (ushort)(extensible ? 0xFFFE : 1);
        string extension = extensible ? "1600" + "1800" + "03000000" + "0100000000001000800000AA00389B71" : "";
        return Chunk("fmt ",
        [
            .. BitConverter.GetBytes(tag), 2, 0,
            .. BitConverter.GetBytes(7_680_000), .. BitConverter.GetBytes(7_680_000 * blockBytes),
            .. BitConverter.GetBytes(blockBytes), .. BitConverter.GetBytes(bits),
            .. Convert.FromHexString(extension),
        ]);
    }

    private Opened Read(byte[] bytes, bool asPipe = false) => Opened.From(_scratch[asPipe ? "pipe" : "r.wav"], bytes, asPipe);
}
