// Two nodes of a packet link, with an emulated channel each way. On a bench, each would have a SoapyRadio for both directions.
using System.Text;
using Uwb.Sdr.Loopback;
using Uwb.Sdr.Phy;
using Uwb.Sdr.Pipeline;
using Uwb.Sdr.Radio;

StreamInfo stream = new Waveform(tfc: 5, sampleRateHz: 1e6).ToStream(channels: 2);
using var forward = new EmulatedRadio(stream, new ChannelSettings { SnrDb = 8 });
using var back = new EmulatedRadio(stream, new ChannelSettings { SnrDb = 8, Seed = 2 });
var near = new PacketLink(new Receiver(back), forward, stream, new LinkOptions { Address = 1 });
var far = new PacketLink(new Receiver(forward), back, stream, new LinkOptions { Address = 2 });

using var stop = new CancellationTokenSource();
far.DatagramReceived += datagram =>
{
    Console.WriteLine($"Node 2 heard: {Encoding.UTF8.GetString(datagram)}");
    stop.CancelAfter(0);
};
near.Send("Hello"u8);
await Task.WhenAll(near.RunAsync(cancellationToken: stop.Token), far.RunAsync(cancellationToken: stop.Token));
