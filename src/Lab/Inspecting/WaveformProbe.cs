using Uwb.Sdr.Phy;
using Uwb.Sdr.Phy.Receiving;
using Uwb.Sdr.Radio;

namespace Uwb.Sdr.Lab.Inspecting;

/// <summary>One guess at a stream's TFC and oversampling, and how a receiver fared with it.</summary>
internal sealed class WaveformProbe
{
    // A guess with this many good frames, or headers, ends the search.
    private const int EnoughGood = 8;
    private const int EnoughHeaders = 32;

    // TFC 5, 6 and 7 look the same in a stream that is centred on its band.
    private static readonly (int Tfc, int Oversample)[] Guesses =
        [(5, 1), (5, 2), (5, 4), (1, 4), (2, 4), (3, 4), (4, 4), (8, 4), (9, 4), (10, 4)];

    private readonly FrameDemodulator _receiver;
    private double _snrSum;

    private WaveformProbe(int tfc, int oversample, StreamInfo stream)
    {
        Tfc = tfc;
        Oversample = oversample;
        _receiver = new FrameDemodulator(new Waveform(tfc, oversample, stream.SampleRateHz), stream.Channels, frame =>
        {
            if (frame.Header is null && frame.Status != FrameStatus.Unsupported)
                return;
            Headers++;
            if (frame.Status == FrameStatus.Ok)
                Good++;
            CarrierOffsetHz = frame.CarrierOffsetHz;
            _snrSum += Math.Pow(10, frame.SnrDb / 10);
        });
    }

    public int Tfc { get; }

    public int Oversample { get; }

    public int Headers { get; private set; }

    public int Good { get; private set; }

    public double CarrierOffsetHz { get; private set; }

    /// <inheritdoc cref="FrameSearch.StrongestPeak"/>
    public (long Sample, double Significance) Peak => _receiver.StrongestPeak;

    /// <summary>
    /// For comparing guesses. One that shares some bands with the truth reads headers too, but fewer payloads and less
    /// power.
    /// </summary>
    public (int, double) Score => (Good, _snrSum);

    /// <summary>
    /// Tries every guess, or those at one oversampling, until one is plainly right or the stream ends. The best comes
    /// first.
    /// </summary>
    public static WaveformProbe[] Run(ISampleSource source, int? oversample, CancellationToken cancellationToken)
    {
        var guesses = Guesses.Where(guess => oversample is null || guess.Oversample == oversample);
        WaveformProbe[] probes = [.. guesses.Select(guess => new WaveformProbe(guess.Tfc, guess.Oversample, source.Info))];
        var block = new SampleBlock(source.Info.Channels);
        bool IsDecided() => Array.Exists(probes, probe => probe.Good >= EnoughGood || probe.Headers >= EnoughHeaders);
        while (!IsDecided() && source.Read(block, cancellationToken))
        {
            foreach (WaveformProbe probe in probes)
                probe._receiver.Push(block.AsMemories());
        }

        Array.ForEach(probes, probe => probe._receiver.Flush());
        return [.. probes.OrderByDescending(probe => probe.Score)];
    }
}
