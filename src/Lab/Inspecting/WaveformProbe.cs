using Uwb.Sdr.Phy;
using Uwb.Sdr.Phy.Receiving;
using Uwb.Sdr.Radio;

namespace Uwb.Sdr.Lab.Inspecting;

/// <summary>One guess at a stream's TFC and oversampling, and how a receiver fared with it.</summary>
internal sealed class WaveformProbe
{
    // TFC 5, 6 and 7 look the same in a stream that is centred on its band.
    private static readonly (int Tfc, int Oversample)[] Guesses = [(5, 1), (5, 2), (5, 4), (1, 4), (2, 4), (3, 4), (4, 4), (8, 4), (9, 4), (10, 4)];

    private readonly FrameDemodulator _receiver;
    private double _snr;

    private WaveformProbe(int tfc, int oversample, StreamInfo stream)
    {
        Tfc = tfc;
        Oversample = oversample;
        _receiver = new FrameDemodulator(new Waveform(tfc, oversample, stream.SampleRateHz), stream.Channels, frame =>
        {
            if (frame.Header is null && frame.Status != FrameStatus.Unsupported)
                return;
            Headers = Headers + 1;
            Good = Good + (frame.Status == FrameStatus.Ok ? 1 : 0);
            CarrierOffsetHz = frame.CarrierOffsetHz;
            _snr += Math.Pow(10, frame.SnrDb / 10);
        });
    }

    public int Tfc { get; }

    public int Oversample { get; }

    public int Headers { get; private set; }

    public int Good { get; private set; }

    public double CarrierOffsetHz { get; private set; }

    /// <inheritdoc cref="FrameSearch.StrongestPeak"/>
    public (long Sample, double Significance) Peak => _receiver.StrongestPeak;

    /// <summary>For comparing guesses. One that shares some bands with the truth reads headers too, but fewer payloads and less power.</summary>
    public (int, double) Score => (Good, _snr);

    /// <summary>Tries every guess, or those at one oversampling, until one is plainly right or the stream ends. The best comes first.</summary>
    public static WaveformProbe[] Run(ISampleSource source, int? oversample, CancellationToken cancellationToken)
    {
        WaveformProbe[] probes = [.. Guesses.Where(guess => guess.Oversample == (oversample ?? guess.Oversample)).Select(guess => new WaveformProbe(guess.Tfc, guess.Oversample, source.Info))];
        var block = new SampleBlock(source.Info.Channels);
        while (!Array.Exists(probes, probe => probe.Good >= 8 || probe.Headers >= 32) && source.Read(block, cancellationToken))
        {
            foreach (WaveformProbe probe in probes)
                probe._receiver.Push(block.AsMemories());
        }

        Array.ForEach(probes, probe => probe._receiver.Flush());
        return [.. probes.OrderByDescending(probe => probe.Score)];
    }
}
