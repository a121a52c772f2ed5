using System.Text;
using Uwb.Sdr.Radio.Profiles;

namespace Uwb.Sdr.Tests;

public sealed class ProfileTests : IDisposable
{
    private const string Good = """
        device = "driver=uhd,type=b200"   # für den Tisch
        sample_rate = 7.68e6
        frequency = 2.45e9
        oversample = 2
        tfc = 5

        [rx]
        channels = [0, 1]
        gain = 30

        [tx]
        channels = [1]
        gain = 10.5
        """;

    private readonly Scratch _scratch = new();

    public void Dispose() => _scratch.Dispose();

    [Fact]
    public void Every_shipped_profile_is_whole_and_found_by_name()
    {
        string[] files = Directory.GetFiles(Path.Combine(Scratch.Repository, "hwconfig"));
        Assert.Equal(files.Select(Path.GetFileNameWithoutExtension).Order(StringComparer.Ordinal), ProfileReader.ShippedNames);
        Assert.All(ProfileReader.ShippedNames.Select(RadioProfile.Load), profile =>
            Assert.Equal(profile.Stream(Direction.Receive), profile.Stream(profile.Tx is null ? Direction.Receive : Direction.Transmit)));
    }

    [Fact]
    public void A_profile_of_the_first_release_reads_whole()
    {
        var profile = RadioProfile.Load(Path.Combine(Scratch.Repository, "tests", "Profiles", "0.1.0.toml"));
        Assert.Equal(new StreamInfo(2, 7.68e6, 5, 2, 2.45e9), profile.Stream(Direction.Transmit));
        Assert.Equal((30.72e6, 30, 40), (profile.MasterClockHz, profile.Rx.GainDb, profile.Tx.GainDb));
        Assert.Equal(("RX2", "remote:prot=tcp"), (profile.Rx.Antenna, profile.Tx.StreamArguments));
    }

    [Theory]
    [InlineData("utf-8", false, "\n")]
    [InlineData("utf-8", true, "\r\n")]
    [InlineData("utf-16", true, "\r\n")]
    [InlineData("utf-16BE", false, "\r")]
    [InlineData("latin1", false, "\r\n")]
    public void A_profile_reads_the_same_however_it_was_saved(string encodingName, bool mark, string newline)
    {
        var encoding = Encoding.GetEncoding(encodingName);
        byte[] byteOrderMark = mark ? encoding.GetPreamble() : [];
        File.WriteAllBytes(_scratch["p.toml"], [.. byteOrderMark, .. encoding.GetBytes(Good.ReplaceLineEndings(newline))]);
        var profile = RadioProfile.Load(_scratch["p.toml"]);
        Assert.Equal(new StreamInfo(2, 7.68e6, 5, 2, 2.45e9), profile.Stream(Direction.Receive));
        Assert.Equal("driver=uhd,type=b200", profile.Device);
        Assert.Equal((30, 10.5, 1), (profile.Rx.GainDb, profile.Tx.GainDb, profile.Tx.Channels.Single()));
        Assert.Equal(Good, profile.Text);
    }

    [Theory]
    [InlineData("sample_rate", "samplerate", 2, "did you mean sample_rate")]
    [InlineData("frequency", "freq", 3, "did you mean frequency")]
    [InlineData("gain = 30", "Gain = 30", 9, "did you mean gain")]
    [InlineData("gain = 30", "colour = 30", 9, "use channels, gain")]
    [InlineData("gain = 30", "tfc = 6", 9, "above the first [section]")]
    [InlineData("tfc = 5", "gain = 5", 5, "under [rx] or [tx]")]
    [InlineData("[tx]", "[TX]", 11, "did you mean tx")]
    [InlineData("[tx]", "[[tx]]", 11, "write [tx]")]
    [InlineData("7.68e6", "\"7.68 MHz\"", 2, "without quotes")]
    [InlineData("7.68e6", "7,68e6", 2, "decimal point")]
    [InlineData("7.68e6", "nan", 2, "such as 7.68e6")]
    [InlineData("2.45e9", "2450", 3, "hertz")]
    [InlineData("oversample = 2", "oversample = 3", 4, "1, 2 or 4")]
    [InlineData("tfc = 5", "tfc = 1", 4, "must be 4")]
    [InlineData("[0, 1]", "2", 8, "a list")]
    [InlineData("[0, 1]", "[0, 0]", 8, "different")]
    [InlineData("[0, 1]", "[[[[[[[[[[[[[[[[[[[[0]]]]]]]]]]]]]]]]]]]]", 8, "depth")]
    [InlineData("driver=uhd,", "", 1, "name a driver")]
    [InlineData("driver=uhd,", "driver=remote,", 1, "name the server")]
    [InlineData("\"driver=uhd,type=b200\"", "“driver=uhd”", 1, "straight quotes")]
    [InlineData("tfc = 5", "oversample = 4", 5, "once")]
    [InlineData("gain = 30", "gain = [30]", 9, "of which there are 2")]
    [InlineData("gain = 30", "gain = { LNA = \"8\" }", 9, "without quotes")]
    [InlineData("gain = 30", "dc_correction = 1", 9, "true or false")]
    [InlineData("gain = 10.5", "gain = \"auto\"", 13, "cannot be automatic")]
    [InlineData("tfc = 5", "settings = { biastee = [1] }", 5, "text in quotes")]
    public void A_mistake_is_named_by_file_and_line_with_its_likely_fix(string right, string wrong, int line, string fix)
    {
        string text = Good.Replace(right, wrong, StringComparison.Ordinal);
        string message = Assert.Throws<InvalidDataException>(() => ProfileReader.Parse(text, "p.toml")).Message;
        Assert.StartsWith($"p.toml, line {line}: ", message);
        Assert.Contains(fix, message);
    }

    [Theory]
    [InlineData("x = ", "[")]
    [InlineData("x = ", "{a=")]
    [InlineData("", "a.")]
    public void Nesting_of_any_depth_is_refused_without_a_crash(string start, string opening)
    {
        string text = start + string.Concat(Enumerable.Repeat(opening, 20_000)) + "b = 1";
        Assert.Throws<InvalidDataException>(() => ProfileReader.Parse(text, "p.toml"));
    }
}
