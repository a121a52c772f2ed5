using System.IO.Hashing;

namespace Uwb.Sdr.Tests;

/// <summary>SigMF that departs from version 1, SDRangel's own format, and gqrx's names.</summary>
public sealed class OtherWriterTests : IDisposable
{
    private static readonly short[] Values = Opened.Values(100);
    private static readonly byte[] Data = Opened.Bytes(Values);
    private static readonly byte[] Data24 = [.. Values.SelectMany(value => BitConverter.GetBytes(value << 8))];

    private readonly Scratch _scratch = new();

    public void Dispose() => _scratch.Dispose();

    [Fact]
    public void SigMF_as_SDRangel_writes_it()
    {
        Opened opened = SigMF(Data24, """
            {"global":{"core:datatype":"ci32_le","core:sample_rate":7680000.0,"core:version":"0.0.2","sdrangel:rx_bits":24},
             "captures":[{"core:frequency":2.45e9,"core:length":60,"sdrangel:sample_rate":7680000},
                         {"core:sample_start":60,"core:length":40,"sdrangel:sample_rate":3840000}],"annotations":[]}
            """);
        opened.Holds(
            Values, "core:sample_start in an entry of captures is missing", "sdrangel:sample_rate in an entry of captures differs");
        Assert.Equal((7.68e6, 2.45e9), (opened.Info.SampleRateHz, opened.Info.FrequencyHz));
    }

    [Theory]
    [InlineData(""" "core:num_channels":null """, "", "core:num_channels in global is null, so it is read as 1")]
    [InlineData(""" "core:offset":null """, "", "core:offset in global is null")]
    [InlineData(""" "core:num_channels":"1" """, "", "core:num_channels in global is text")]
    [InlineData(""" "core:extensions":{"ntia-core":"v1.0.0"} """, "", "core:extensions")]
    [InlineData(""" "core:extensions":["antenna"] """, "", "core:extensions")]
    [InlineData(""" "core:sha512":"" """, "", "core:sha512 in global is empty")]
    [InlineData(""" "core:dataset":"" """, "", "core:dataset in global is empty")]
    [InlineData(""" "core:sample_rate":0 """, "", "core:sample_rate in global is 0")]
    [InlineData(""" "core:hw":{"radio":"B210"} """, "", "core:hw in global is not text")]
    [InlineData(""" "core:author":"\"NaN","my:snr":[NaN,-Infinity] """, "", "NaN or Infinity")]
    [InlineData("", """ "captures":{"core:sample_start":0} """, "captures in the file is an object")]
    [InlineData("", """ "annotations":[null] """, "annotations in the file has a null entry")]
    public void An_obvious_default_is_taken_and_named(string global, string others, string warning) =>
        SigMF(Data, $$"""{"global":{"core:datatype":"ci16_le","core:version":"0.0.2",{{global}}},{{others}}}""").Holds(Values, warning);

    [Theory]
    [InlineData("cf32", "cf32_le")]
    [InlineData("cu16", "cu16_le")]
    [InlineData("CI16_LE", "ci16_le")]
    [InlineData("sc16_be", "ci16_be")]
    [InlineData("ci8_le", "ci8")]
    [InlineData("cu8_be", "cu8")]
    public void A_datatype_spelt_otherwise(string written, string meant)
    {
        Opened opened = SigMF(Data, $$$"""{"global":{"core:datatype":"{{{written}}}","core:version":"0.0.1"}}""").Warns($"read as {meant}");
        Assert.Equal(meant, opened.Recording.Datasets[0].Format.Name);
    }

    [Fact]
    public void Wrapped_metadata_with_the_rate_and_lengths_in_its_captures()
    {
        Opened opened = SigMF(Data, """
            {"_metadata":{"global":{"core:datatype":"ci16_le","core:version":"0.0.1"},
             "captures":[{"core:sample_start":0,"core:length":30,"core:sample_rate":2e6},{"core:global_index":35}]}}
            """);
        opened.Holds(Values, "_metadata", "for want of a global core:sample_rate", "start after the one before");
        Assert.Equal(2e6, opened.Info.SampleRateHz);
        Assert.Equal([(30, 5)], opened.Gaps);
    }

    [Theory]
    [InlineData(16, 1_700_000_000, false)]
    [InlineData(24, 1_700_000_000_000, false)]
    [InlineData(24, 1_700_000_000_000, true)]
    public void Sdriq(int bits, long time, bool asPipe)
    {
        byte[] samples = bits == 16 ? Data : Data24;
        Opened opened = Opened.From(_scratch[asPipe ? "pipe" : "r.sdriq"], [.. SdriqHeader(bits, time), .. samples], asPipe);
        Assert.Equal((7.68e6, 5.8e9), (opened.Holds(Values).Info.SampleRateHz, opened.Info.FrequencyHz));
        Assert.Equal(new DateTime(2023, 11, 14, 22, 13, 20), opened.Recording.StartedAt);
    }

    [Fact]
    public void A_damaged_sdriq_header_is_not_believed()
    {
        byte[] file = [.. SdriqHeader(16, 0), .. Data];
        file[1] ^= 1;
        Assert.Null(Opened.From(_scratch["r.sdriq"], file).Holds(Values, "fails its CRC").Recording.SampleRateHz);
        file[20] = 17;
        var error = Assert.Throws<InvalidDataException>(() => Opened.From(_scratch["r.sdriq"], file));
        Assert.Contains("ReplayOptions.Datatype", error.Message);
        Opened.From(_scratch["r.sdriq"], file, options: new() { Datatype = "ci16_le" }).Holds(Values, "fails its CRC");
    }

    [Fact]
    public void Gqrx_names()
    {
        string path = _scratch["gqrx_20240131_235958_2450000000_7680000_fc.raw"];
        Opened opened = Opened.From(path, [.. Values.SelectMany(value => BitConverter.GetBytes(value / 32768f))]).Holds(Values);
        Assert.Equal((7.68e6, 2.45e9), (opened.Info.SampleRateHz, opened.Info.FrequencyHz));
        Assert.Equal(new DateTime(2024, 1, 31, 23, 59, 58), opened.Recording.StartedAt);
        Assert.Equal(1e6, Opened.Files(new() { SampleRateHz = 1e6 }, path).Info.SampleRateHz);
    }

    private static byte[] SdriqHeader(int bits, long time)
    {
        byte[] fields =
        [
            .. BitConverter.GetBytes(7_680_000), .. BitConverter.GetBytes(5_800_000_000), .. BitConverter.GetBytes(time),
            .. BitConverter.GetBytes(bits), 0, 0, 0, 0,
        ];
        return [.. fields, .. BitConverter.GetBytes(Crc32.HashToUInt32(fields))];
    }

    private Opened SigMF(byte[] data, string metadata)
    {
        File.WriteAllText(_scratch["r.sigmf-meta"], metadata);
        return Opened.From(_scratch["r.sigmf-data"], data);
    }
}
