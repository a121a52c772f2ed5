// Frame loss on measured taps: those of the file that is named, or else a direct path and one echo.
using System.Numerics;
using Uwb.Sdr.Lab;
using Uwb.Sdr.Loopback;
using Uwb.Sdr.Phy;

Complex[,] taps = { { 1, 0, 0, 0, new Complex(0.3, 0.5) } };
MeasuredChannel room = args.Length > 0 ? MeasuredChannel.Load(args[0]) : new MeasuredChannel(taps, rateHz: 1e9);

var mode = new LinkMode(Scheme.Dstfc, DataRate.Mbps320);
var sweep = new Sweep(mode, new ChannelSettings { Measured = room }) { Waveform = new Waveform(tfc: 5) };
SweepPoint point = await sweep.MeasureAsync(snrDb: 4, maxFrames: 200);
Console.WriteLine($"{point.FrameErrors} of {point.Frames} frames lost at 4 dB on channel {room.Id}");
