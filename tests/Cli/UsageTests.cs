namespace Uwb.Sdr.Tests;

public sealed class UsageTests : IDisposable
{
    private readonly Scratch _scratch = new();

    public void Dispose() => _scratch.Dispose();

    [Theory]
    [InlineData("loopback --rate 300", "--rate", "53.3, 80, 106.7")]
    [InlineData("loopback --scheme alamouti", "--scheme", "dstfc")]
    [InlineData("loopback --length 4096", "--length", "1 to 4095")]
    [InlineData("loopback --rx 0 --tfc 11", "--", "from 1 to")]
    [InlineData("loopback --snr 7,5", "--snr", "2.5")]
    [InlineData("loopback --snr NaN", "--snr", "-60 to 200")]
    [InlineData("loopback --channel", "--channel", "awgn, cm1")]
    [InlineData("loopback --tfc 1 --oversample 2", "--oversample", "needs oversample 4")]
    [InlineData("loopback --band-group 5", "--band-group", "5, 6 or 8")]
    [InlineData("loopback --modulation 16qam", "16qam", "qpsk")]
    [InlineData("loopback --rate 80 --modulation qpsk", "--rate", "--modulation")]
    [InlineData("loopback --input missing", "--input", "missing")]
    [InlineData("loopback --output no/such/folder", "--output", "folder")]
    [InlineData("loopback --speed 3", "--speed", "--snr")]
    [InlineData("channel --speed 3 a b", "--speed", "--snr")]
    [InlineData("channel a", "channel", "--help")]
    [InlineData("transmit", "transmit", "loopback, tx")]
    [InlineData("loopback --scheme blast --rx 1", "blast", "receive antennas")]
    [InlineData("loopback --scheme dsiso --modulation dcm", "dcm", "same power")]
    [InlineData("loopback --scheme stfc --k 2", "K", "sfbc and fdiff")]
    [InlineData("loopback --scheme stfc --memory 3", "--memory", "dstfc")]
    [InlineData("loopback --scheme sfbc --tx 4 --k 26", "K", "1 to 25")]
    [InlineData("loopback --scheme sfbc --k 3 --precoder unitary", "unitary", "power of two")]
    [InlineData("loopback --scheme fdiff --tx 4 --g 2", "16 bits", "12")]
    [InlineData("loopback --scheme fdiff --repetition --k 12 --rate 53.3", "--length", "4096 symbols")]
    [InlineData("sweep --snr 5:0:9", "--snr", "0:0.5:10")]
    [InlineData("sweep --snr 9:1:5", "--snr", "0:0.5:10")]
    [InlineData("sweep --cfo 100", "--cfo", "--receiver full")]
    [InlineData("plot a.csv --out a.gif", "--out", ".png or .svg")]
    [InlineData("tx", "--to", "REC")]
    [InlineData("tx --to a --format wav", "--format", "ci16_le")]
    [InlineData("rx --from missing.sigmf-meta", "missing.sigmf-meta", "does not exist")]
    public void A_mistake_gets_one_line_and_exit_code_2(string arguments, string culprit, string remedy) =>
        _scratch.Uwb(arguments).Refused(culprit, remedy);

    [Fact]
    public void Help_has_an_example() => Assert.Contains("uwb channel clean", _scratch.Uwb("channel --help").Succeeded().Output);
}
