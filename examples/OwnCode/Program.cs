// A space-time code typed as its matrix: its properties, and its frame loss.
using Uwb.Sdr.Lab;
using Uwb.Sdr.Loopback;
using Uwb.Sdr.Phy;

var code = new UserCode("alamouti", [["s1", "s2"], ["-conj(s2)", "conj(s1)"]]);
CodeAnalysis analysis = code.Analyze(Modulation.Qpsk);
Console.WriteLine($"Rate {code.Rate}, least rank {analysis.MinRank}");

var sweep = new Sweep(new LinkMode(code, Modulation.Qpsk, CodeRate.Half), new ChannelSettings());
SweepPoint point = await sweep.MeasureAsync(snrDb: 1, maxFrames: 200);
Console.WriteLine($"{point.FrameErrors} of {point.Frames} frames lost at 1 dB");
