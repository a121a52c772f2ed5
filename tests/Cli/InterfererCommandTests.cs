using System.Runtime.InteropServices;
using System.Text.Json;
using Uwb.Sdr.Lab.Live;
using Uwb.Sdr.Radio.Recordings;

namespace Uwb.Sdr.Tests;

public sealed class InterfererCommandTests : IDisposable
{
    private readonly Scratch _scratch = new();

    public void Dispose() => _scratch.Dispose();

    [Fact]
    public void A_recording_is_known_by_its_content_and_integer_output_has_room_for_it()
    {
        File.WriteAllBytes(_scratch["copy.bin"], _scratch.RandomFile("other.cs16", 40_000));
        _scratch.RandomFile("third.cs16", 40_004);
        _scratch.Uwb("tx --to clean --frames 3 --tfc 5 --oversample 2 --sample-rate 7.68e6").Succeeded();
        string Name(string interferer)
        {
            const string Options = "--interferer-rate 20e6 --sir -30 --json";
            Run run = _scratch.Uwb($"channel clean out --force --format ci16_le --interferer {interferer} {Options}");
            Assert.Equal((0, -30), (run.Succeeded()["clipped"], run["sir_db"]));
            return run.Json.GetProperty("interferers")[0].GetString();
        }

        Assert.Equal(Name("other.cs16"), Name("copy.bin --interferer-format ci16_le"));
        Assert.NotEqual(Name("other.cs16"), Name("third.cs16"));
        short[] values = MemoryMarshal.Cast<byte, short>(File.ReadAllBytes(_scratch["out.sigmf-data"])).ToArray();
        Near.Relative(1.0 / 32, 2 * values.Average(value => Math.Pow(value / 32768.0, 2)), 0.05);
    }

    [Fact]
    public void The_tail_after_the_last_frame_moves_no_annotation()
    {
        _scratch.Uwb("tx --to clean --frames 3 --tfc 5").Succeeded();
        const string Faults = "--delay 300 --clock-ppm 100 --json";
        long alone = _scratch.Uwb($"channel clean alone {Faults}").Succeeded()["samples"];
        long disturbed = _scratch.Uwb($"channel clean disturbed --interferer tone --sir 40 {Faults}").Succeeded()["samples"];
        Assert.Equal(16 * 165, disturbed - alone);

        FrameAnnotation[] frames = [.. _scratch.Recording("disturbed").Frames];
        Assert.Equal(_scratch.Recording("alone").Frames, frames);
        _scratch.Uwb("rx --from disturbed --frame-log log.jsonl").Succeeded();
        long[] found = [.. _scratch.JsonLines("log.jsonl").Select(line => line.GetProperty("sample_start").GetInt64())];
        Assert.Equal(3, found.Length);
        Assert.All(frames.Zip(found), pair => Assert.InRange(pair.Second - pair.First.Start, -20, 20));
    }

    [Theory]
    [InlineData("loopback --sir 3", "--sir needs an --interferer")]
    [InlineData("loopback --interferer tones", "neither a recording")]
    [InlineData("loopback --interferer tone --interferer-rate 1e6", "--interferer-rate describes a recording")]
    [InlineData("link --radio uwbsim --interferer tone", "--interferer belongs to the emulator")]
    [InlineData("loopback --interferer a.cs16 --interferer-rate 2112e6 --output a.cs16", "destroy")]
    [InlineData("sweep --interferer a.cs16 --interferer-rate 2112e6 --out a.cs16 --force", "destroy")]
    [InlineData("sweep --interferer tone --receiver ideal", "--interferer needs --receiver full")]
    [InlineData("loopback --interferer a.cs16 --interferer-rate 1e3", "too long")]
    public void A_mistake_is_refused_with_its_cause(string arguments, string cause)
    {
        byte[] recording = _scratch.RandomFile("a.cs16", 4000);
        _scratch.Uwb(arguments).Refused(cause);
        Assert.Equal(recording, File.ReadAllBytes(_scratch["a.cs16"]));
    }

    [Fact]
    public void The_live_sir_can_be_set_only_where_there_is_an_interferer()
    {
        static EmulatorControls Change(ChannelSettings channel)
        {
            var controls = new EmulatorControls(channel, [Signals.Default], null, new Waveform());
            controls.Change(JsonDocument.Parse("""{"sir_db": -12}""").RootElement);
            return controls;
        }

        Assert.Equal(-12, Change(new() { Interferers = [Interferer.Parse("tone")] }).Channel.SirDb);
        Assert.Contains("with an interferer", Assert.Throws<InvalidDataException>(() => Change(new())).Message);
    }
}
