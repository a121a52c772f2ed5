// A frame to samples and back, with Uwb.Sdr.Phy alone.
using System.Text;
using Uwb.Sdr.Phy;

var waveform = new Waveform(tfc: 1);
var mode = new LinkMode(Scheme.Dstfc, DataRate.Mbps320);
byte[] payload = Encoding.UTF8.GetBytes("Hello over two antennas");

// I and Q interleaved, for each transmit antenna.
float[][] sent = new FrameModulator(waveform).Modulate(new FrameHeader(mode, payload.Length), payload);

// One receive antenna hears both, unequally, and some noise.
var random = new Random(1);
float[] heard = [.. sent[0].Zip(sent[1], (first, second) => 0.8f * first - 0.4f * second + 0.3f * (random.NextSingle() - 0.5f))];

var receiver = new FrameDemodulator(waveform, antennas: 1, frame =>
    Console.WriteLine($"{frame.Status} at {frame.SnrDb:F1} dB: {Encoding.UTF8.GetString(frame.Payload.Span)}"));
receiver.Push(heard);
receiver.Flush();
