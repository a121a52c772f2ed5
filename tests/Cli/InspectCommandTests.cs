using System.Text.Json;
using Uwb.Sdr.Phy.Format;

namespace Uwb.Sdr.Tests;

public sealed class InspectCommandTests : IDisposable
{
    private readonly Scratch _scratch = new();

    public void Dispose() => _scratch.Dispose();

    [Theory]
    [InlineData(1, 4)]
    [InlineData(2, 4)]
    [InlineData(4, 4)]
    [InlineData(8, 4)]
    [InlineData(10, 4)]
    [InlineData(5, 1)]
    [InlineData(5, 2)]
    [InlineData(5, 4)]
    public void It_finds_the_TFC_and_oversampling_of_a_raw_file(int tfc, int oversample)
    {
        var mode = new LinkMode(Scheme.Dstfc, DataRate.Mbps53);
        Save(Signals.Send(Signals.Stream(tfc, oversample), mode, 20, 3).Through(new() { DelaySamples = 30_000 }));
        Run run = Inspect();
        Assert.Equal((tfc, oversample, 3), (run["tfc"], run["oversample"], run["frames_ok"]));
        Assert.Empty(run.Causes);
        Assert.Equal(3, run.Json.GetProperty("modes")[0].GetProperty("ok").GetInt32());
    }

    [Theory]
    [InlineData("too_weak", 1, 0, null)]
    [InlineData("no_signal", -30, 0, null)]
    [InlineData("clipped", 30, 0, -3.0)]
    [InlineData("offset_out_of_range", 20, 13.7, null)]
    [InlineData("offset_out_of_range", 20, -6, null)]
    [Trait("Category", "Long")]
    public void It_names_the_likely_cause(string cause, double snrDb, double tones, double? headroomDb)
    {
        var channel = new ChannelSettings { SnrDb = snrDb, CarrierOffsetHz = tones * 528e6 / 128, AdcHeadroomDb = headroomDb };
        Save(Signals.Send(Signals.Stream(5, 2), new LinkMode(Scheme.Stfc, Modulation.Qam16, CodeRate.None), 500, 4).Through(channel));
        Run run = Inspect();
        Assert.Equal([cause], run.Causes);
        if (tones == 0)
            return;

        string advice = run.Json.GetProperty("findings")[0].GetProperty("text").GetString();
        string shift = advice.Split(' ')[^1];
        Assert.Equal(4, _scratch.Uwb($"rx --from r.cf32 --channels 2 --tfc 5 --oversample 2 --json --shift {shift}")["headers_ok"]);
    }

    [Fact]
    [Trait("Category", "Long")]
    public void It_finds_swapped_rails_a_wrong_format_and_a_dead_antenna_and_its_advice_works()
    {
        float[][] samples = Signals.Send(Signals.Stream(1), Signals.Default, 100, 3).Through(new()).Collect();
        Save(new ArraySource(Signals.Stream(1), [.. samples.Select(x => x.Chunk(2).SelectMany(pair => pair.Reverse()).ToArray())]));
        Assert.Equal(["iq_swapped"], Inspect().Causes);
        Assert.Equal(3, Inspect("--swap-iq")["frames_ok"]);

        Save(new ArraySource(Signals.Stream(1), samples[0], new float[samples[0].Length]));
        Assert.Equal(["dead_antenna"], Inspect().Causes);
        Run wrong = Inspect("--format ci16_le");
        Assert.Equal(["wrong_format"], wrong.Causes);
        Assert.Contains("--format cf32_le --channels 2", wrong.Output);
    }

    [Fact]
    public void The_report_is_self_contained_and_text_from_the_metadata_stays_text()
    {
        Save(Signals.Send(Signals.Stream(1), Signals.Default, 100, 3).Through(new()));
        File.Move(_scratch["r.cf32"], _scratch["r.sigmf-data"]);
        File.WriteAllText(_scratch["r.sigmf-meta"], """
            {"global":{"core:version":"1.0.0","core:datatype":"cf32_le","core:num_channels":2,"uwb:tfc":2,
                "core:description":"<script>alert(1)</script>\u001b[2J"},
             "captures":[{"core:sample_start":0},{"core:sample_start":37000,"core:global_index":37500}],"annotations":[]}
            """);
        string text = _scratch.Uwb("inspect r --report r.html").Succeeded().Output;
        string page = File.ReadAllText(_scratch["r.html"]);
        Assert.All(["500 samples at 37000", "--tfc 1 --oversample 4", "alert(1)"], part => Assert.Contains(part, text));
        Assert.DoesNotContain('\u001b', text);
        Assert.Contains("&lt;script&gt;alert(1)", page);
        Assert.All(["<script", "http:", "https:"], part => Assert.DoesNotContain(part, page));
        Assert.Equal(6, page.Split("src=\"data:image/png").Length - 1);
    }

    [Fact]
    public void The_pcap_has_each_payload_and_the_log_has_the_true_channel()
    {
        // One antenna, through a gain of 0.5 and an echo of 0.25 four samples later.
        float[] sent = Signals.Send(Signals.Stream(), new LinkMode(Scheme.Dsiso, DataRate.Mbps320), 70, 2).Collect()[0];
        Complex Echo(int n) => n >= 4 ? 0.25 * sent.At(n - 4) : 0;
        Save(new ArraySource(Signals.Stream(), Signals.Generate(sent.Length / 2, n => 0.5 * sent.At(n) + Echo(n))));
        _scratch.Uwb("rx --from r.cf32 --tfc 5 --pcap r.pcap --frame-log log --log-channel").Succeeded();

        // The pcap format's file header: nanosecond times, version 2.4, and link type 147 (USER0).
        byte[] pcap = File.ReadAllBytes(_scratch["r.pcap"]);
        Assert.Equal("4D3CB2A1020004000000000000000000FFFF000093000000", Convert.ToHexString(pcap[..24]));
        Assert.Equal((24 + 2 * (16 + 90), 90), (pcap.Length, BitConverter.ToInt32(pcap, 32)));
        Assert.Equal(Signals.TestPayload(1, 70), pcap[^70..]);

        JsonElement channel = _scratch.JsonLines("log")[1].GetProperty("channel")[0];
        for (int tone = 10; tone < 90; tone++)
        {
            double expected = (0.5 + Complex.FromPolarCoordinates(0.25, -Math.Tau * 4 * ToneMap.Tones[tone] / 128)).Magnitude;
            var logged = new Complex(channel.GetProperty("re")[tone].GetDouble(), channel.GetProperty("im")[tone].GetDouble());
            Near.Equal(expected, logged.Magnitude, 0.03);
        }
    }

    private Run Inspect(string options = "") => _scratch.Uwb($"inspect r.cf32 --channels 2 --json {options}").Succeeded();

    private void Save(ISampleSource source) =>
        File.WriteAllBytes(_scratch["r.cf32"], [.. source.Collect().Interleaved().SelectMany(BitConverter.GetBytes)]);
}
