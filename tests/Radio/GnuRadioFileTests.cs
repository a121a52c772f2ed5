using System.Text;

namespace Uwb.Sdr.Tests;

public sealed class GnuRadioFileTests : IDisposable
{
    private const double RateHz = 1e6;
    private const long Epoch = 1_700_000_000;

    private static readonly short[] Values = Opened.Values(30_000);
    private static readonly byte[] Data = Opened.Bytes(Values);

    private readonly Scratch _scratch = new();

    public enum Form { Inline, Pipe, Detached }

    public static TheoryData<Form> Forms => [.. Enum.GetValues<Form>()];

    public void Dispose() => _scratch.Dispose();

    [Theory]
    [MemberData(nameof(Forms))]
    public void Only_a_time_from_the_radio_shows_a_gap(Form form)
    {
        byte[] tags = Dictionary(
            ("gains", [10, 8, 0, 0, 0, 2, 1, 0, .. new byte[8]]),
            ("list", [7, 3, 0, 0, 0, 1, 7, 5, .. new byte[16], 6]),
            ("rx_freq", Real(2.45e9)));

        // The second segment starts because the first is full, the third at a tag, and the fourth because the third is full.
        (int Start, int End, double Time)[] segments =
            [(0, 1000, 0), (1000, 1300, 1000), (1300, 2300, 1000), (2300, 2500, 2000), (2500, 30_000, 2577)];
        Opened opened = Read(form, [.. segments.Select(segment => (
            Header(4 * (segment.End - segment.Start), Epoch, 0.25 + segment.Time / RateHz, tags: tags),
            Data[(4 * segment.Start)..(4 * segment.End)]))]);

        Assert.Equal([(2500, 77)], opened.Holds(Values).Gaps);
        Assert.Equal((RateHz, 2.45e9), (opened.Info.SampleRateHz, opened.Info.FrequencyHz));
        Assert.Equal(new DateTime(2023, 11, 14, 22, 13, 20, 250), opened.Recording.StartedAt);
    }

    [Theory]
    [MemberData(nameof(Forms))]
    public void A_flowgraph_that_was_killed_or_a_file_that_was_cut(Form form)
    {
        Read(form, (Header(400), Data[..400]), (Header(0), Data[400..])).Holds(Values, "119600 bytes whose header counts 0");
        Read(form, (Header(400), Data[..400]), (Header(200_000), Data[400..])).Holds(Values, "is cut off");
        Read(form, (Header(Data.Length), Data), (Header(0), [])).Holds(Values);
    }

    [Fact]
    public void A_sink_that_wrote_to_a_pipe_has_each_size_after_the_samples()
    {
        byte[] tuned = Dictionary(("rx_freq", Real(1e9)));
        (byte[], byte[])[] parts =
        [
            (Header(0), []), (Header(0, tags: tuned), Data[..80_000]), (Header(80_000, tags: tuned), []),
            (Header(0, 0, 0.02, tags: tuned), Data[80_000..]), (Header(40_000, 0, 0.02, tags: tuned), []),
        ];
        Opened opened = Read(Form.Pipe, parts).Holds(Values);
        Assert.Equal(1e9, opened.Info.FrequencyHz);
        Assert.Empty(opened.Gaps);
    }

    [Theory]
    [InlineData(0, 0.001, "SampleRateHz 250000")]
    [InlineData(Epoch, 0, "on by more than a day")]
    [InlineData(0, 0.0001, "steps back")]
    public void Times_that_are_not_gaps_are_named(long seconds, double fraction, string warning)
    {
        Opened opened = Read(Form.Inline, (Header(1000), Data[..1000]), (Header(119_000, seconds, fraction), Data[1000..]));
        Assert.Empty(opened.Holds(Values, warning).Gaps);
    }

    // One sample, 0.5 − 0.25j.
    [Theory]
    [InlineData(0, "40E0")]
    [InlineData(1, "004000E0")]
    [InlineData(2, "00000040000000E0")]
    [InlineData(3, "00000040000000E0")]
    [InlineData(3, "000000000000004000000000000000E0")]
    [InlineData(4, "000000000000004000000000000000E0")]
    [InlineData(5, "0000003F000080BE")]
    [InlineData(6, "000000000000E03F000000000000D0BF")]
    public void Every_type(int type, string hex)
    {
        byte[] sample = Convert.FromHexString(hex);
        Assert.Equal(
            [[0.5f, -0.25f]], Read(Form.Inline, (Header(sample.Length, type: type, size: sample.Length), sample)).Warns().Samples);
    }

    [Fact]
    public void Vectors_and_real_items()
    {
        Assert.Equal(2, Read(Form.Inline, (Header(Data.Length, size: 8), Data)).Warns().Info.Channels);
        Read(Form.Inline, (Header(Data.Length, size: 400), Data)).Holds(Values, "vectors of 100 samples");

        // A segment ends between I and Q.
        byte[] first = Header(1002, size: 2, isComplex: false);
        byte[] second = Header(118_998, size: 2, isComplex: false);
        Read(Form.Inline, (first, Data[..1002]), (second, Data[1002..])).Holds(Values, "not marked as complex");
    }

    [Fact]
    public void The_header_file_names_the_recording_too_and_older_versions_link_with_pairs()
    {
        File.WriteAllBytes(_scratch["r.dat"], Data);
        byte[] older = Convert.FromHexString(
            Convert.ToHexString(Header(Data.Length)).Replace("090702", "070702", StringComparison.Ordinal));
        Assert.Equal(RateHz, Opened.From(_scratch["r.dat.hdr"], older).Holds(Values).Info.SampleRateHz);
    }

    [Fact]
    public void Damage_is_named_and_never_crashes()
    {
        byte[] deep = Dictionary(("deep", [.. Enumerable.Repeat<byte[]>([12, 0, 0, 0, 1], 100_000).SelectMany(level => level), 6]));
        Read(Form.Inline, (Header(Data.Length, tags: deep), Data)).Holds(Values, "tags that cannot be read");
        Read(Form.Inline, (Header(Data.Length), Data), (Header(0)[..100], [])).Holds(Values, "header at byte 120150", "100 bytes");
        Assert.Contains("'strt'", Assert.Throws<InvalidDataException>(() =>
            Read(Form.Inline, (Header(0, tags: new byte[1 << 20]), []))).Message);

        byte[] file = [.. Header(40), .. Data[..40], .. Header(40, 0, 0.5), .. Data[..40]];
        int refused = 0;
        for (int at = 0; at < file.Length; at++)
        {
            byte[] damaged = [.. file];
            damaged[at] ^= (byte)(at % 2 == 0 ? 0x7F : 0x84);
            Exception error = Record.Exception(() => Opened.From(_scratch["r.cs16"], damaged));
            Assert.True(error is null or InvalidDataException, $"byte {at}: {error}");
            refused += error is null ? 0 : 1;
        }

        Assert.InRange(refused, 50, 150);
    }

    // A segment's header as GNU Radio's File Meta Sink writes it: a serialised PMT dictionary of 149 bytes, and then the tags.
    internal static byte[] Header(
        long bytes, long seconds = 0, double fraction = 0, int type = 1, int size = 4, bool isComplex = true, byte[] tags = null)
    {
        tags ??= Dictionary();
        byte[] fields = Dictionary(
            ("strt", Unsigned(149 + tags.Length)), ("bytes", Unsigned(bytes)), ("cplx", [(byte)(isComplex ? 0 : 1)]),
            ("type", Whole(type)), ("size", Whole(size)), ("rx_time", [12, 0, 0, 0, 2, .. Unsigned(seconds), .. Real(fraction)]),
            ("rx_rate", Real(RateHz)), ("version", Whole(0)));
        return [.. fields, .. tags];
    }

    private static byte[] Dictionary(params (string Key, byte[] Value)[] entries) =>
        [.. entries.SelectMany(entry =>
            (byte[])[9, 7, 2, 0, (byte)entry.Key.Length, .. Encoding.ASCII.GetBytes(entry.Key), .. entry.Value]), 6];

    private static byte[] Whole(int value) => [3, .. BitConverter.GetBytes(value).Reverse()];

    private static byte[] Real(double value) => [4, .. BitConverter.GetBytes(value).Reverse()];

    private static byte[] Unsigned(long value) => [11, .. BitConverter.GetBytes(value).Reverse()];

    private Opened Read(Form form, params (byte[] Header, byte[] Samples)[] segments)
    {
        if (form != Form.Detached)
            return Opened.From(
                _scratch["r.cfile"], [.. segments.SelectMany(part => part.Header.Concat(part.Samples))], form == Form.Pipe);
        File.WriteAllBytes(_scratch["r.dat.hdr"], [.. segments.SelectMany(part => part.Header)]);
        return Opened.From(_scratch["r.dat"], [.. segments.SelectMany(part => part.Samples)]);
    }
}
