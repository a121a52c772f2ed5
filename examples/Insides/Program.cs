// A frame's equalised points, LLRs, channel and noise.
using Uwb.Sdr.Phy;

var waveform = new Waveform(tfc: 5);
var header = new FrameHeader(new LinkMode(Scheme.Stfc, Modulation.Qpsk, CodeRate.Half), 100);
float[][] sent = new FrameModulator(waveform).Modulate(header, new byte[100]);

// One receive antenna hears the second transmit antenna at half the first one's amplitude.
var random = new Random(1);
float[] heard = [.. sent[0].Zip(sent[1], (first, second) => first + 0.5f * second + 0.1f * (random.NextSingle() - 0.5f))];

var receiver = new FrameDemodulator(waveform, antennas: 1, Show, new DecoderOptions { KeepsInsides = true });
receiver.Push(heard);
receiver.Flush();

static void Show(ReceivedFrame frame)
{
    if (frame.Insides is not { Channel: { } channel } insides)
        return;
    Console.WriteLine($"First point {insides.Points[0]:F2}, with LLRs {insides.Llrs[0, 0]:F0} and {insides.Llrs[0, 1]:F0}");
    Console.WriteLine($"Gains on tone 50: {channel[0, 0, 0, 50].Magnitude:F2} and {channel[0, 0, 1, 50].Magnitude:F2}");
    Console.WriteLine($"Noise there: {insides.NoiseVariance[0, 0, 50]:G2}");
}
