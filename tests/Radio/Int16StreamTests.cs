using System.Runtime.InteropServices;
using System.Text.Json;
using Uwb.Sdr.Radio.Streams;

namespace Uwb.Sdr.Tests;

/// <summary>16-bit samples on their way from a radio or a file to the receiver.</summary>
[Collection(nameof(RealTime))]
public sealed class Int16StreamTests : IDisposable
{
    private readonly Scratch _scratch = new();

    public void Dispose() => _scratch.Dispose();

    [RadioTheory]
    [InlineData("like=uhd", "CS16/32768", 1)]
    [InlineData("like=bladerf", "CS16/2048", 16)]
    [InlineData("like=bladerf,fault=no-cs16", "CF32", 16)]
    [InlineData("like=hackrf", "CF32", 256)]
    public void A_radio_streams_in_its_native_format_at_its_true_level(string device, string format, int step)
    {
        string profile = _scratch.Profile($"{device},snr=10,dc=0.25", 1, 1);
        Run run = _scratch.Uwb($"rx --radio {profile} --seconds 0.05 --record r --json --verbose").Succeeded();
        Assert.Contains($"The rx stream is {format}", run.Error);

        // The noise is 10 dB below 1/32 in half the stream's bandwidth.
        JsonElement level = run.Json.GetProperty("levels")[0];
        Near.Equal(10 * Math.Log10(2 * 0.1 / 32), level.GetProperty("rms_dbfs").GetDouble(), 0.3);
        Near.Equal(20 * Math.Log10(0.25), level.GetProperty("dc_dbfs").GetDouble(), 0.2);

        short[] recorded = MemoryMarshal.Cast<byte, short>(File.ReadAllBytes(_scratch["r.sigmf-data"])).ToArray();
        Near.Equal(0.25 * 32768, recorded.Where((_, i) => i % 2 == 0).Average(value => value), 80);
        Assert.DoesNotContain(recorded, value => value % step != 0);
    }

    [Theory]
    [InlineData(1, 1)]
    [InlineData(1, 2)]
    [InlineData(1, 3)]
    [InlineData(2, 2)]
    public void Files_read_in_order_give_their_own_integers_through_limits_and_taps(int files, int channels)
    {
        const int Samples = 1003;
        string[] paths = [.. Enumerable.Range(0, files).Select(file => _scratch[$"{file}.cs16"])];
        int[] Draw(Random random) => [.. Enumerable.Range(0, Samples * channels).Select(_ => random.Next())];
        int[][] stored = [.. Enumerable.Range(0, files).Select(file => Draw(new Random(file)))];
        for (int file = 0; file < files; file++)
            File.WriteAllBytes(paths[file], MemoryMarshal.AsBytes<int>(stored[file]));

        using var reader = RecordingReader.Open(paths, new ReplayOptions { Channels = channels });
        var source = TappedSource.Watching(new LimitedSource(reader, 1001, default), new LevelMeter(files * channels).Add);
        var block = new SampleBlock(files * channels, 2000, source.Int16FullScale);
        Assert.Equal(32768, source.Int16FullScale);
        Assert.True(source.Read(block, default));
        for (int channel = 0; channel < block.Channels; channel++)
        {
            IEnumerable<int> expected = stored[channel / channels].Where((_, i) => i % channels == channel % channels).Take(1001);
            Assert.Equal(expected, MemoryMarshal.Cast<short, int>(block.Int16(channel)).ToArray());
        }

        using var shifted = RecordingReader.Open(paths, new ReplayOptions { Channels = channels, ShiftHz = 1 });
        Assert.Null(IInt16Source.FullScaleOf(shifted));
    }
}
