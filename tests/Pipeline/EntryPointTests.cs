using System.Collections.Concurrent;
using System.Security.Cryptography;

namespace Uwb.Sdr.Tests;

/// <summary>Files and links as a program has them, through public types alone.</summary>
public sealed class EntryPointTests : IDisposable
{
    private static readonly StreamInfo Stream = new Waveform(tfc: 5, sampleRateHz: 1e6).ToStream(channels: 2);

    private readonly Scratch _scratch = new();

    public void Dispose() => _scratch.Dispose();

    [Fact]
    public async Task A_program_sends_and_receives_a_file()
    {
        byte[] original = _scratch.RandomFile("in", 30_000);
        TransferResult result = await TransferAsync(frames => frames);

        Assert.True(result is { IsComplete: true, IsVerified: true, Length: 30_000, Holes: [] });
        Assert.Equal(Convert.ToHexStringLower(SHA256.HashData(original)), result.Sha256);
        Assert.Equal(original, File.ReadAllBytes(_scratch["out"]));
    }

    [Fact]
    public async Task A_lost_frame_is_a_named_hole()
    {
        _scratch.RandomFile("in", 30_000);
        TransferResult result = await TransferAsync(frames => frames.Where(frame => frame.Header.Sequence != 3));
        Assert.True(result is { IsComplete: false, IsVerified: false, Holes: [(3000, 1000)] });
    }

    [Fact]
    public async Task Two_programs_exchange_datagrams_in_order_over_a_lossy_channel()
    {
        using var forward = new EmulatedRadio(Stream, new ChannelSettings { SnrDb = 4 });
        using var back = new EmulatedRadio(Stream, new ChannelSettings { SnrDb = 4, Seed = 2 });
        var near = new PacketLink(new Receiver(back), forward, Stream, new LinkOptions { Address = 1 });
        var far = new PacketLink(new Receiver(forward), back, Stream, new LinkOptions { Address = 2 });
        var echoes = new ConcurrentQueue<int>();
        using var stop = new CancellationTokenSource(TimeSpan.FromMinutes(1));
        far.DatagramReceived += datagram => far.Send(datagram);
        near.DatagramReceived += datagram =>
        {
            echoes.Enqueue(datagram.Length);
            if (echoes.Count == 20)
                stop.CancelAfter(0);
        };

        int[] lengths = [.. Enumerable.Range(1, 20).Select(n => 150 * n)];
        Assert.All(lengths, length => Assert.True(near.Send(new byte[length])));
        await Task.WhenAll(near.RunAsync(cancellationToken: stop.Token), far.RunAsync(cancellationToken: stop.Token));
        Assert.Equal(lengths, echoes);
        Assert.Equal(lengths.Sum(), far.Counters.BytesDelivered);
    }

    [Fact]
    public void Errors_name_parameters_and_not_flags()
    {
        using var air = new EmulatedRadio(Stream, new ChannelSettings());
        var options = new LinkOptions { Address = 3, Peer = 3 };
        ArgumentException error = Assert.Throws<ArgumentException>(() => new PacketLink(new Receiver(air), air, Stream, options));
        Assert.Contains("LinkOptions.Peer", error.Message);

        _scratch.RandomFile("raw.bin", 4000);
        string message = Assert.Throws<InvalidDataException>(() => RecordingReader.Open(_scratch["raw.bin"])).Message;
        Assert.Contains("ReplayOptions.Datatype", message);
        Assert.DoesNotContain("--", message);
        _scratch.Uwb("rx --from raw.bin").Refused("give --format");
        _scratch.Uwb("channel raw.bin out").Refused("give --input-format");
    }

    [Fact]
    public void A_warning_reaches_a_program_that_has_set_up_no_log()
    {
        _scratch.RandomFile("odd.cs16", 4001);
        Run run = _scratch.Example("Transfer", "receive odd.cs16 out");
        Assert.Contains("Uwb.Sdr warning: odd.cs16", run.Error);
    }

    [RadioFact]
    public void A_program_lists_and_checks_radios()
    {
        _scratch.Profile();
        Assert.Contains("uwbsim", _scratch.Example("Radio", "").Succeeded().Output);
        Run refused = _scratch.Example("Radio", _scratch.Profile(rxLines: "gain = 150"));
        Assert.Equal(1, refused.ExitCode);
        Assert.Contains("rx.gain", refused.Error);
    }

    private async Task<TransferResult> TransferAsync(Func<IEnumerable<OutgoingFrame>, IEnumerable<OutgoingFrame>> lose)
    {
        await using FileStream file = File.OpenRead(_scratch["in"]);
        using var transmitter = new Transmitter(lose(FileTransfer.Frames(file, Signals.Default, frameLength: 1000)), Stream);
        var receiver = new Receiver(new EmulatedChannel(transmitter, new ChannelSettings { SnrDb = 15 }));
        return await FileTransfer.ReceiveAsync(receiver, _scratch["out"]);
    }
}
