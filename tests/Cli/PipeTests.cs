using System.Text.Json;

namespace Uwb.Sdr.Tests;

/// <summary>Samples and files through standard output and named pipes, as a shell joins them.</summary>
public sealed class PipeTests : IDisposable
{
    private const string Stream = "--format cf32_le --channels 2 --tfc 5 --sample-rate 528e6";

    private readonly Scratch _scratch = new();

    public void Dispose() => _scratch.Dispose();

    [Fact]
    public void A_file_crosses_three_commands_in_a_pipeline_with_the_reports_on_stderr()
    {
        byte[] original = _scratch.RandomFile("in", 40_000);
        _scratch.Shell($"""
            cat in | uwb tx --input - --to - --tfc 5 2>tx.txt | uwb channel - - {Stream} --channel awgn --snr 14 |
                uwb rx --from - {Stream} --output - --json 2>rx.json | cat >out
            """).Succeeded();

        Assert.Equal(original, File.ReadAllBytes(_scratch["out"]));
        Assert.Contains("--format cf32_le --channels 2 --sample-rate 528000000 --tfc 5", File.ReadAllText(_scratch["tx.txt"]));
        string logAndReport = File.ReadAllText(_scratch["rx.json"]);
        JsonElement report = JsonDocument.Parse(logAndReport[logAndReport.IndexOf('{')..]).RootElement;
        Assert.True(report.GetProperty("verified").GetBoolean());
        Near.Equal(14, report.GetProperty("snr_db").GetDouble(), 0.5);
        Assert.Empty(Directory.GetFiles(_scratch[""], "-*"));
    }

    [Fact]
    public void Named_pipes_carry_samples_and_the_file()
    {
        byte[] original = _scratch.RandomFile("in", 5000);
        _scratch.Shell($"""
            mkfifo samples file
            uwb tx --input in --to samples --tfc 5 & sender=$!
            uwb rx --from samples {Stream} --output file & receiver=$!
            cat file >out
            wait $sender && wait $receiver
            """).Succeeded();
        Assert.Equal(original, File.ReadAllBytes(_scratch["out"]));
        Assert.Empty(Directory.GetFiles(_scratch[""], "*.sigmf-*"));
    }

    [Fact]
    public void A_sender_stops_when_its_reader_has_gone()
    {
        Run run = _scratch.Shell("uwb tx --frames 4000000000 --to - | head -c 100 >out");
        Assert.Equal(2, run.ExitCode);
        Assert.Contains("Writing standard output failed", run.Error);
    }

    [Fact]
    public void Standard_output_takes_one_thing() => _scratch.Uwb("loopback --output - --frame-log -").Refused("--output", "--frame-log");
}
