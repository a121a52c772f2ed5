using System.Diagnostics;
using System.Formats.Tar;
using System.Security.Cryptography;
using System.Text;
using System.Text.RegularExpressions;
using CsCheck;
using Uwb.Sdr.Radio.Streams;

namespace Uwb.Sdr.Tests;

/// <summary>One signal, saved by hand in each form that other programs write, gives the same frames.</summary>
public sealed class ReplayFormTests : IDisposable
{
    private static readonly float[][] Signal =
        Signals.Send(Signals.Stream(5, 2), Signals.Default, 60, 4).Through(new() { SnrDb = 18, DelaySamples = 900 }).Collect();
    private static readonly long[] Starts = [.. Signal.Receive(Signals.Stream(5, 2)).Select(frame => frame.SampleStart)];
    private static readonly ReplayOptions Told = new() { Tfc = 5, Oversample = 2 };

    private readonly Scratch _scratch = new();

    public static TheoryData<string> Datatypes => [.. SampleFormat.All.Select(format => format.Name)];

    public void Dispose() => _scratch.Dispose();

    [Theory]
    [MemberData(nameof(Datatypes))]
    public void Every_datatype_with_only_the_required_fields_by_any_of_its_names(string datatype)
    {
        SavePair("r", datatype, Signal[..1]);
        Assert.All(["r", "r.sigmf-meta", "r.sigmf-data"], name => Same(Told, name));
    }

    [Theory]
    [InlineData("cf32", "cf32_le")]
    [InlineData("cfile", "cf32_le")]
    [InlineData("cs16", "ci16_le")]
    [InlineData("SC16", "ci16_le")]
    [InlineData("cs8", "ci8")]
    [InlineData("cu8", "cu8")]
    public void Raw_files_interleaved_or_one_an_antenna_and_cut_off_mid_sample(string extension, string datatype)
    {
        File.WriteAllBytes(_scratch[$"both.{extension}"], [.. Bytes(datatype, Signal), 7]);
        File.WriteAllBytes(_scratch[$"a.{extension}"], Bytes(datatype, Signal[..1]));
        File.WriteAllBytes(_scratch[$"b.{extension}"], [.. Bytes(datatype, Signal[1..]), .. new byte[64]]);
        File.Copy(_scratch[$"a.{extension}"], _scratch["a.bin"]);
        Same(Told with { Channels = 2 }, $"both.{extension}");
        Same(Told, $"a.{extension}", $"b.{extension}");
        Same(Told with { Datatype = datatype }, "a.bin");
        Assert.Contains("never guessed", Assert.Throws<InvalidDataException>(() => Same(Told, "a.bin")).Message);
    }

    [Theory]
    [InlineData("ci16_le", 1, 16, 1, false)]
    [InlineData("cu8", 1, 8, 1, true)]
    [InlineData("cf32_le", 3, 32, 2, false)]
    public void WAV(string datatype, short encoding, short bits, int antennas, bool sizeUnwritten)
    {
        byte[] data = Bytes(datatype, Signal[..antennas]);
        byte[] format =
        [
            .. BitConverter.GetBytes(encoding), (byte)(2 * antennas), 0,
            .. BitConverter.GetBytes(2_000_000), .. new byte[6], .. BitConverter.GetBytes(bits),
        ];
        byte[] size = BitConverter.GetBytes(sizeUnwritten ? 0 : data.Length);
        byte[] file = [.. "RIFF\0\0\0\0WAVEfmt \x10\0\0\0"u8, .. format, .. "auxi\x03\0\0\0xyz\0data"u8, .. size, .. data];
        File.WriteAllBytes(_scratch["r.wav"], file);
        Assert.Equal(new StreamInfo(antennas, 2e6, 5, 2), Same(new() { BandRateHz = 1e6 }, "r.wav"));
    }

    [Theory]
    [InlineData(TarEntryFormat.Pax)]
    [InlineData(TarEntryFormat.Gnu)]
    [InlineData(TarEntryFormat.Ustar)]
    public void Collections_and_archives(TarEntryFormat format)
    {
        SavePair("a", "ci16_le", Signal[..1]);
        SavePair("b", "cf32_be", Signal[1..]);
        string hash = Convert.ToHexStringLower(SHA512.HashData(File.ReadAllBytes(_scratch["a.sigmf-meta"])));
        File.WriteAllText(_scratch["c.sigmf-collection"], $$$"""
            {"collection":{"core:version":"1.2.5","core:streams":[{"name":"a","hash":"{{{hash}}}"},["b",""]]}}
            """);
        Assert.Equal(2, Same(Told, "c.sigmf-collection").Channels);

        string folder = "../../" + new string('x', 120);
        string[] pairs = ["a.sigmf-meta", "a.sigmf-data", "b.sigmf-meta", "b.sigmf-data"];
        Archive("one.sigmf", format, folder, pairs[..2]);
        Archive("two.sigmf", format, folder, pairs);
        Archive("all.sigmf", format, folder, [.. pairs, "c.sigmf-collection"]);
        Assert.Equal((1, 1, 2), (Same(Told, "one.sigmf").Channels, Same(Told, "two.sigmf/b").Channels, Same(Told, "all.sigmf").Channels));
        Assert.Contains("recordings a, b", Assert.Throws<InvalidDataException>(() => Same(Told, "two.sigmf")).Message);
    }

    [Fact]
    public void A_non_conforming_dataset_with_headers_a_trailer_and_an_offset()
    {
        byte[] data = Bytes("ci16_le", Signal);
        byte[] junk = [.. Enumerable.Repeat((byte)0x7F, 33)];
        File.WriteAllBytes(_scratch["vendor.dat"], [.. junk, .. data[..(8 * 5000)], .. junk[..5], .. data[(8 * 5000)..], .. junk]);
        File.WriteAllText(_scratch["r.sigmf-meta"], """
            {"global":{"core:version":"1.0.0","core:datatype":"ci16_le","core:num_channels":2.0,"core:dataset":"vendor.dat",
                "core:trailing_bytes":33,"core:offset":9007199254740993,"other:key":[1]},
             "captures":[{"core:sample_start":9007199254740993,"core:header_bytes":33,"core:datetime":"2016-12-31T23:59:60.123456789012Z"},
                         {"core:sample_start":9007199254745993,"core:header_bytes":5},{"core:sample_start":9223372036854775807}],
                             "annotations":[]}
            """);
        Same(Told, "r");
        using var reader = RecordingReader.Open(_scratch["r"], Told);
        Assert.Equal(Signal[0].Length, reader.Collect()[1].Length);
        Assert.Equal(2017, reader.Recording.StartedAt.Value.Year);
    }

    [Theory]
    [InlineData("../r.sigmf-data")]
    [InlineData("/etc/passwd")]
    public void A_dataset_is_looked_for_only_beside_its_metadata(string name)
    {
        SavePair("r", "ci8", Signal[..1], $",\"core:dataset\":\"{name}\"");
        Assert.Contains("core:dataset", Assert.Throws<InvalidDataException>(() => Same(Told, "r")).Message);
    }

    [Theory]
    [InlineData(5, 2, 1.25)]
    [InlineData(5, 2, 2.5)]
    [InlineData(5, 4, 7.3)]
    [InlineData(1, 4, 3.2)]
    [InlineData(1, 4, 5.0)]
    public void Any_sample_rate(int tfc, int oversample, double multiple)
    {
        var mode = new LinkMode(Scheme.Stfc, Modulation.Qam16, CodeRate.ThreeQuarters);
        var channel = new ChannelSettings { Model = ChannelModel.Awgn, SnrDb = 30 };
        float[] sent = Signals.Send(Signals.Stream(tfc, oversample), mode, 200, 2).Through(channel).Collect()[0];
        File.WriteAllBytes(_scratch["r.cf32"], Bytes("cf32_le", [Resampled(sent, step: oversample / multiple)]));
        using var reader = RecordingReader.Open(_scratch["r.cf32"], new() { Tfc = tfc, SampleRateHz = multiple * 1e6, BandRateHz = 1e6 });
        List<ReceivedFrame> frames = reader.Receive();
        Assert.Equal([0, 1], frames.Delivered());
        Assert.InRange(frames[1].SnrDb, 26, 31);
    }

    [Fact]
    public void Standard_input_and_the_warnings_for_a_damaged_file()
    {
        Process process = _scratch.Start("rx --from - --format cs16 --channels 2 --tfc 5 --oversample 2 --json");
        process.StandardInput.BaseStream.Write([.. Bytes("ci16_le", Signal), 1, 2, 3]);
        process.StandardInput.Close();
        Run run = Scratch.Finish(process).Succeeded();
        Assert.Equal(4, run["frames_ok"]);
        Assert.Contains("middle of a sample", run.Error);

        string Replay(byte[] hashed)
        {
            SavePair("r", "ci8", Signal[..1], $",\"core:sha512\":\"{Convert.ToHexString(SHA512.HashData(hashed))}\"");
            return _scratch.Uwb("rx --from r --tfc 5 --oversample 2").Succeeded().Error;
        }

        Assert.DoesNotContain("core:sha512", Replay(Bytes("ci8", Signal[..1])));
        Assert.Contains("core:sha512", Replay([1]));
    }

    [Fact]
    public void Our_metadata_opens_wherever_its_annotations_were_cut_off()
    {
        _scratch.Uwb("tx --to r --frames 3 --length 1 --tfc 5").Succeeded();
        string whole = File.ReadAllText(_scratch["r.sigmf-meta"]);
        for (int length = whole.IndexOf("\"annotations\": [", StringComparison.Ordinal) + 16; length < whole.Length - 10; length++)
        {
            File.WriteAllText(_scratch["r.sigmf-meta"], whole[..length]);
            Assert.Equal(whole[..length].Split("},\n    {").Length - 1, _scratch.Recording("r").Frames.Count);
        }
    }

    [Theory]
    [InlineData("r.sigmf-meta", "r", 500)]
    [InlineData("r.sigmf-data", "r", 60)]
    [InlineData("r.sigmf", "r.sigmf", 200)]
    [InlineData("r.wav", "r.wav", 200)]
    public void Damage_never_crashes_the_reader_or_yields_a_wrong_payload(string victim, string opened, int cases)
    {
        const string Fields = """
            ,"core:sample_rate":2e6,"core:offset":0,"core:trailing_bytes":0,"uwb:tfc":5,"uwb:oversample":2,"core:hw":"x"
            """;
        const string Captures = """{"core:sample_start":0,"core:global_index":0,"core:header_bytes":0,"""
            + "\"core:datetime\":\"2026-01-01T00:00:00Z\"},"
            + """{"core:sample_start":9000,"core:global_index":9000}""";
        SavePair("r", "cf32_le", Signal, Fields, Captures);
        Archive("r.sigmf", TarEntryFormat.Pax, "r", "r.sigmf-meta", "r.sigmf-data");
        byte[] wavHeader = [.. "RIFF\0\0\0\0WAVEfmt \x10\0\0\0\x01\0\x02\0\0\0\x10\0\0\0\0\0\0\0\x10\0data\0\0\0\0"u8];
        File.WriteAllBytes(_scratch["r.wav"], [.. wavHeader, .. Bytes("ci16_le", Signal[..1])]);
        byte[] original = File.ReadAllBytes(_scratch[victim]);
        int refused = 0;
        int delivered = 0;
        Gen.Int.ForAll(cases, seed =>
        {
            File.WriteAllBytes(_scratch[victim], Damaged(victim, original, seed));
            try
            {
                using var reader = RecordingReader.Open(_scratch[opened], Told);
                delivered += reader.Info.Channels <= 4 ? reader.Receive().Delivered().Length : 0;
            }
            catch (Exception error) when (error is InvalidDataException or FileNotFoundException)
            {
                refused++;
            }
        });
        Assert.InRange(delivered, 10, 4 * cases);
        Assert.Equal(victim != "r.sigmf-data", refused > 0);
    }

    private static byte[] Damaged(string victim, byte[] original, int seed)
    {
        // Where a file has headers, the damage falls in them.
        int reach = victim switch
        {
            "r.wav" => 44,
            "r.sigmf" => 4096,
            _ => original.Length,
        };
        var random = new Random(seed);
        byte[] damaged = [.. original];
        int hits = random.Next(1, victim == "r.sigmf-data" ? 3000 : 4);
        for (int hit = 0; hit < hits; hit++)
            damaged[random.Next(reach)] = (byte)random.Next(256);
        if (victim == "r.sigmf-meta" && seed % 4 != 0)
            damaged = WithOddValues(original, random);

        bool isCutOff = random.Next(8) == 0;
        return isCutOff ? damaged[..random.Next(damaged.Length)] : damaged;
    }

    // Still JSON, but with one value in nine replaced.
    private static byte[] WithOddValues(byte[] json, Random random)
    {
        string[] odd = ["-1", "0", "1e400", "1e-9", "9223372036854775807", "null", "true", "\"\"", "\"\\ud800\"", "[]", "{}", "3", "0.5"];
        string Replacement(Match value) => random.Next(9) == 0 ? odd[random.Next(odd.Length)] : value.Value;
        return Encoding.UTF8.GetBytes(Regex.Replace(Encoding.UTF8.GetString(json), "(?<=\":)(\"[^\"]*\"|[0-9e]+)", Replacement));
    }

    // A long Hann-windowed sinc, evaluated directly. The step is in input samples.
    private static float[] Resampled(float[] input, double step)
    {
        int count = input.Length / 2;
        double band = Math.Min(1, 1 / step);
        return Signals.Generate((int)(count / step), m =>
        {
            double time = m * step;
            Complex sum = 0;
            for (int n = Math.Max((int)time - 39, 0); n < Math.Min((int)time + 40, count); n++)
            {
                double window = Math.Pow(Math.Cos(Math.PI * (time - n) / 82), 2);
                sum += input.At(n) * band * MathNet.Numerics.Trig.Sinc(band * (time - n)) * window;
            }

            return sum;
        });
    }

    private static byte[] Bytes(string datatype, float[][] channels) =>
        [.. channels.Interleaved().SelectMany(value => Encoded(datatype, value))];

    // One of I and Q, as the SigMF specification reads the datatype's name: c, then f, i or u, the bits, and the byte order.
    private static byte[] Encoded(string datatype, float value)
    {
        int size = int.Parse(datatype.Split('_')[0][2..], System.Globalization.CultureInfo.InvariantCulture) / 8;
        long half = 1L << 8 * size - 1;
        long Signed() => Math.Clamp((long)Math.Round((double)value * half), -half, half - 1);
        byte[] bytes = datatype[1] switch
        {
            'f' when size == 4 => BitConverter.GetBytes(value),
            'f' => BitConverter.GetBytes((double)value),
            'u' => BitConverter.GetBytes(Signed() + half)[..size],
            _ => BitConverter.GetBytes(Signed())[..size],
        };
        if (datatype.EndsWith("_be", StringComparison.Ordinal))
            Array.Reverse(bytes);
        return bytes;
    }

    private void SavePair(string name, string datatype, float[][] channels, string fields = "", string captures = "")
    {
        File.WriteAllBytes(_scratch[$"{name}.sigmf-data"], Bytes(datatype, channels));
        fields += channels.Length > 1 ? $",\"core:num_channels\":{channels.Length}" : "";
        File.WriteAllText(_scratch[$"{name}.sigmf-meta"], $$"""
            {"global":{"core:datatype":"{{datatype}}","core:version":"1.0.0"{{fields}}},"captures":[{{captures}}],"annotations":[]}
            """);
    }

    private void Archive(string name, TarEntryFormat format, string folder, params string[] members)
    {
        using var tar = new TarWriter(File.Create(_scratch[name]), format);
        foreach (string member in members)
        {
            bool isCollection = member.EndsWith("collection", StringComparison.Ordinal);
            tar.WriteEntry(_scratch[member], isCollection ? member : $"{folder}/{member[0]}/{member}");
        }
    }

    private StreamInfo Same(ReplayOptions options, params string[] names)
    {
        using var reader = RecordingReader.Open([.. names.Select(name => _scratch[name])], options);
        List<ReceivedFrame> frames = reader.Receive();
        Assert.Equal([0, 1, 2, 3], frames.Delivered());
        Assert.All(frames.Zip(Starts), pair => Near.Equal(pair.Second, pair.First.SampleStart, 10));
        return reader.Info;
    }
}
