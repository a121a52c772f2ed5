using System.Text;
using System.Text.Json;
using Uwb.Sdr.Radio.Recordings;
using Uwb.Sdr.Radio.Streams;

namespace Uwb.Sdr.Tests;

public sealed class RecordingTests : IDisposable
{
    private readonly Scratch _scratch = new();

    public void Dispose() => _scratch.Dispose();

    // One sample, 0.5 − 0.25j, as the SigMF specification lays it out.
    [Theory]
    [InlineData("cf32_le", "0000003F000080BE")]
    [InlineData("cf32_be", "3F000000BE800000")]
    [InlineData("cf64_le", "000000000000E03F000000000000D0BF")]
    [InlineData("cf64_be", "3FE0000000000000BFD0000000000000")]
    [InlineData("ci32_le", "00000040000000E0")]
    [InlineData("ci32_be", "40000000E0000000")]
    [InlineData("cu32_le", "000000C000000060")]
    [InlineData("cu32_be", "C000000060000000")]
    [InlineData("ci16_le", "004000E0")]
    [InlineData("ci16_be", "4000E000")]
    [InlineData("cu16_le", "00C00060")]
    [InlineData("cu16_be", "C0006000")]
    [InlineData("ci8", "40E0")]
    [InlineData("cu8", "C060")]
    public void Each_datatype_has_the_bytes_of_the_specification(string datatype, string hex)
    {
        Write(datatype, [[0.5f, -0.25f]]);
        Assert.Equal(hex, Convert.ToHexString(File.ReadAllBytes(_scratch["r.sigmf-data"])));
        Assert.Equal([0.5f, -0.25f], Read()[0]);
    }

    [Theory]
    [Trait("Category", "Kernel")]
    [InlineData(1)]
    [InlineData(2)]
    [InlineData(3)]
    public void Channels_take_turns_a_sample_each_at_every_length(int channels)
    {
        for (int count = 1; count < 70; count++)
        {
            short[] values = [.. Enumerable.Range(0, 2 * channels * count).Select(i => (short)(i * 977))];
            float[] Channel(int channel) => [.. values.Where((_, i) => i / 2 % channels == channel).Select(value => value / 32768f)];
            float[][] expected = [.. Enumerable.Range(0, channels).Select(Channel)];
            Write("ci16_le", expected);
            Assert.Equal(values.SelectMany(BitConverter.GetBytes), File.ReadAllBytes(_scratch["r.sigmf-data"]));
            Assert.Equal(expected, Read());
        }
    }

    [Fact]
    public void Integers_clip_rather_than_wrap()
    {
        Assert.Equal(2, Write("ci16_le", [[1f, -1f, 7f, -7f]]));
        Assert.Equal("FF7F0080FF7F0080", Convert.ToHexString(File.ReadAllBytes(_scratch["r.sigmf-data"])));
    }

    [Fact]
    public void Lost_samples_start_a_capture_segment_and_replay_reports_them()
    {
        using (var writer = RecordingWriter.Create(_scratch["r"], Signals.Stream()))
        {
            var block = new SampleBlock(2);
            foreach (int lost in new[] { 0, 50, 0, 7 })
            {
                block.Reset(100);
                block.LostBefore = lost;
                writer.Write(block, default);
                writer.Annotate(new FrameAnnotation(writer.Samples - 100, 60, lost));
                writer.Complete();
            }
        }

        JsonElement meta = JsonDocument.Parse(File.ReadAllText(_scratch["r.sigmf-meta"])).RootElement;
        JsonElement[] captures = [.. meta.GetProperty("captures").EnumerateArray()];
        Assert.Equal([0, 100, 300], captures.Select(capture => capture.GetProperty("core:sample_start").GetInt32()));
        Assert.Equal([0, 150, 357], captures.Select(capture => capture.GetProperty("core:global_index").GetInt32()));
        Assert.Equal(4, meta.GetProperty("annotations").GetArrayLength());
        using var reader = RecordingReader.Open(_scratch["r.sigmf-data"]);
        var blocks = new List<(long, int)>();
        new TappedSource(reader, block => blocks.Add((block.LostBefore, block.Count))).Collect();
        Assert.Equal([(0, 100), (50, 200), (7, 100)], blocks);
    }

    [Theory]
    [InlineData("utf-8", true)]
    [InlineData("utf-16", true)]
    [InlineData("utf-16", false)]
    [InlineData("utf-16BE", true)]
    [InlineData("utf-32", true)]
    [InlineData("latin1", false)]
    public void Metadata_reads_the_same_however_it_was_saved(string encodingName, bool mark)
    {
        Write("ci8", [[0.5f, 0.25f]]);
        var encoding = Encoding.GetEncoding(encodingName);
        string text = File.ReadAllText(_scratch["r.sigmf-meta"])
            .Replace("Uwb.Sdr", "Müller", StringComparison.Ordinal).ReplaceLineEndings("\r\n");
        File.WriteAllBytes(_scratch["r.sigmf-meta"], [.. mark ? encoding.GetPreamble() : [], .. encoding.GetBytes(text)]);
        using var reader = RecordingReader.Open(_scratch["r"]);
        Assert.Equal(Signals.Stream(channels: 1), reader.Info);
    }

    [Theory]
    [InlineData("", "not valid JSON")]
    [InlineData("[]", "JSON object")]
    [InlineData("{}", "global")]
    [InlineData("""{"global":{}}""", "core:datatype")]
    [InlineData("""{"global":{"core:datatype":"rf32_le"}}""", "core:datatype")]
    [InlineData("""{"global":{"core:datatype":"ci8","core:num_channels":0}}""", "core:num_channels")]
    [InlineData("""{"global":{"core:datatype":"ci8","core:sample_rate":"fast"}}""", "core:sample_rate")]
    [InlineData("""{"global":{"core:datatype":"ci8","uwb:tfc":11}}""", "uwb:tfc")]
    [InlineData("""{"global":{"core:datatype":"ci8"},"captures":[{"core:sample_start":5},{"core:sample_start":1}]}""", "core:sample_start")]
    [InlineData("""{"global":{"core:datatype":"ci8","core:extensions":[{"name":"x","optional":false}]}}""", "'x'")]
    [InlineData("[[[[[[[[[[[[[[[[[[[[[[[[[[[[[[[[[[[[[[[[[[", "32 deep")]
    public void Bad_metadata_is_refused_by_name(string json, string cause)
    {
        Write("ci8", [[0, 0]]);
        File.WriteAllText(_scratch["r.sigmf-meta"], json);
        Assert.Contains(cause, Assert.Throws<InvalidDataException>(Read).Message);
    }

    [Fact]
    public void Huge_metadata_is_refused_unread()
    {
        using (FileStream file = File.Create(_scratch["r.sigmf-meta"]))
            file.SetLength(129 << 20);
        Assert.Contains("128 MB", Assert.Throws<InvalidDataException>(Read).Message);
    }

    private long Write(string datatype, float[][] samples)
    {
        var source = new ArraySource(Signals.Stream(), samples);
        using var writer = RecordingWriter.Create(_scratch["r"], source.Info, datatype, overwrite: true);
        new TappedSource(source, block => writer.Write(block, default)).Collect();
        writer.Complete();
        return writer.Clipped;
    }

    private float[][] Read()
    {
        using var reader = RecordingReader.Open(_scratch["r"]);
        return reader.Collect();
    }
}
