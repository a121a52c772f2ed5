namespace Uwb.Sdr.Tests;

/// <summary>
/// Holds the air format still. Each recording in tests/Recordings is one frame of seeded test data, made by
/// <c>uwb tx --to NAME --scheme NAME --frames 1 --length 24 --tfc 5 --format ci8</c>; the one named hopping has
/// <c>--rate 53.3 --length 1 --tfc 3</c>, ldpc has <c>--fec ldpc --length 300</c>, and two have <c>--code NAME</c>.
/// transfer-1 and transfer-2 are a file in headers of those versions, made with
/// <c>--input FILE --scheme dsiso --length 8 --tfc 5 --format ci8</c>. They stand for what users have stored, so they are never made again.
/// </summary>
public class AirFormatTests
{
    public static TheoryData<string> Recordings =>
    [
        "siso", "dsiso", "stfc", "dstfc", "ostfc4", "dostfc4", "qostfc4", "rqostfc4", "sfbc", "fdiff", "cdd", "blast",
        "hopping", "ldpc", "golden", "differential-alamouti",
    ];

    [Theory]
    [MemberData(nameof(Recordings))]
    public void A_stored_frame_still_decodes_and_is_what_the_transmitter_still_sends(string name)
    {
        using var reader = RecordingReader.Open(PathOf(name));
        float[][] stored = reader.Collect();
        var options = new DecoderOptions { Codes = reader.Info.CodeText is { } text ? [CodeFile.Parse(text)] : [] };
        List<ReceivedFrame> frames = new ArraySource(reader.Info, stored).Receive(options);
        Assert.Equal([0], frames.Delivered());
        Assert.Equal(name is "hopping" or "ldpc" ? "dstfc" : name, frames[0].Header.Value.Mode.SchemeName);

        float[][] sent = new FrameModulator(reader.Info.ToWaveform()).Modulate(frames[0].Header.Value, frames[0].Payload.Span);
        Assert.Equal(stored.Select(channel => channel.Length), sent.Select(channel => channel.Length));
        Assert.InRange(stored.Zip(sent).Max(pair => pair.First.Zip(pair.Second, (a, b) => Math.Abs(a - b)).Max()), 0, 0.501 / 128);
    }

    [Theory]
    [InlineData("transfer-1", false)]
    [InlineData("transfer-2", true)]
    public void A_stored_file_still_arrives(string name, bool isVerified)
    {
        using var scratch = new Scratch();
        Run run = scratch.Uwb($"rx --from \"{PathOf(name)}\" --output out --json").Succeeded();
        Assert.Equal("Three frames of text.", File.ReadAllText(scratch["out"]));
        Assert.Equal((3, isVerified), (run["frames_ok"], run.Json.GetProperty("verified").GetBoolean()));
    }

    [Fact]
    public void A_stored_last_frame_has_its_summary_where_the_air_interface_says_and_can_be_sent_again()
    {
        using var reader = RecordingReader.Open(PathOf("transfer-2"));
        ReceivedFrame last = reader.Receive()[^1];
        byte[] hash = System.Security.Cryptography.SHA256.HashData("Three frames of text."u8);
        Assert.Equal([.. "text."u8, 21, 0, 0, 0, 0, 0, 0, 0, .. hash], last.Decoded);

        float[][] sent = new FrameModulator(reader.Info.ToWaveform()).Modulate(last.Header.Value, last.Payload.Span);
        Assert.Equal(last.Header, sent.Receive(reader.Info).Single().Header);
    }

    [Theory]
    [InlineData(1, 2)]
    [InlineData(1, 3)]
    [InlineData(2, 1)]
    [InlineData(3, 0)]
    public void Reserved_versions_and_kinds_are_not_read(int version, int kind)
    {
        byte[] bytes = new byte[FrameHeader.Bytes];
        new FrameHeader(Signals.Default, 1).Write(bytes);
        bytes[0] = (byte)(version | kind << 3);
        Assert.False(FrameHeader.TryRead(bytes, null, [], out _));
    }

    private static string PathOf(string name) => Path.Combine(Scratch.Repository, "tests", "Recordings", name);
}
