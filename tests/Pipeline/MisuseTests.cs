using Uwb.Sdr.Lab;

namespace Uwb.Sdr.Tests;

/// <summary>A library user's mistakes, which the command line would have refused before they got this far.</summary>
public class MisuseTests
{
    public static TheoryData<string, Func<ChannelSettings>> WrongChannels => new()
    {
        { "SnrDb", () => new() { SnrDb = double.NaN } },
        { "model", () => new() { Model = (ChannelModel)6 } },
        { "ClockOffsetPpm", () => new() { ClockOffsetPpm = -1e6 } },
        { "DelaySamples", () => new() { DelaySamples = double.PositiveInfinity } },
        { "DopplerHz", () => new() { DopplerHz = -1 } },
    };

    [Theory]
    [MemberData(nameof(WrongChannels))]
    public async Task A_channel_setting_out_of_range_is_named(string name, Func<ChannelSettings> settings)
    {
        Assert.Contains(name, Assert.Throws<ArgumentException>(() => new Silence(Signals.Stream(), 1).Through(settings())).Message);
        ArgumentException error = await Assert.ThrowsAsync<ArgumentException>(() => new Sweep(Signals.Default, settings()).MeasureAsync(0));
        Assert.Contains(name, error.Message);
    }

    [Fact]
    public void A_profile_made_in_code_is_checked_before_any_device_opens()
    {
        var profile = RadioProfile.Load("uwbsim");
        static string Refusal(Action open) => Assert.Throws<InvalidDataException>(open).Message;
        Assert.Contains("TransmitLevelDb", Refusal(() => SoapyRadio.Open(profile with { TransmitLevelDb = 15 }, RadioUse.Transmit)));
        Assert.Contains("Channels", Refusal(() => SoapyRadio.Open(profile with { Rx = new() { Channels = [-1] } })));
        Assert.Throws<ArgumentException>(() => SoapyRadio.Open(profile, (RadioUse)7));
    }

    [Fact]
    public async Task No_antenna_is_dropped_between_streams_of_different_widths()
    {
        using var scratch = new Scratch();
        using Transmitter transmitter = Signals.Send(Signals.Stream(), Signals.Default, 10, frames: 1);
        using var narrow = RecordingWriter.Create(scratch["narrow"], Signals.Stream(channels: 1));
        Assert.Throws<ArgumentException>(() => transmitter.Read(new SampleBlock(1), default));
        await Assert.ThrowsAsync<ArgumentException>(() => SamplePump.RunAsync(transmitter, narrow));
    }

    [Fact]
    public void A_header_without_a_mode_and_an_unknown_precoder_are_refused()
    {
        using var transmitter = new Transmitter([default], Signals.Stream());
        Assert.Throws<ArgumentException>(() => transmitter.Collect());
        Assert.ThrowsAny<ArgumentException>(() =>
            new LinkMode(Scheme.Sfbc, Modulation.Qpsk, CodeRate.Half, new() { Precoder = (Precoder)4 }));
    }

    [Fact]
    public async Task A_receiver_is_read_once()
    {
        var receiver = new Receiver(new Silence(Signals.Stream(), 1000));
        Assert.Empty(await receiver.ReadAllAsync().ToListAsync());
        await Assert.ThrowsAsync<InvalidOperationException>(async () => await receiver.ReadAllAsync().ToListAsync());
    }

    [Fact]
    public async Task Disposing_of_an_emulated_radio_ends_a_writer_that_waits()
    {
        using Transmitter transmitter = Signals.Send(Signals.Stream(), Signals.Default, 1000, frames: 1000);
        var radio = new EmulatedRadio(transmitter.Info, new());
        Task pump = SamplePump.RunAsync(transmitter, radio);
        await Task.Delay(300);
        radio.Dispose();
        await Assert.ThrowsAsync<ObjectDisposedException>(() => pump.WaitAsync(TimeSpan.FromMinutes(1)));
    }
}
