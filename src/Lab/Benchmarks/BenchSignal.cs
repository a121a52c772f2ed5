using Uwb.Sdr.Loopback;
using Uwb.Sdr.Phy;
using Uwb.Sdr.Pipeline;
using Uwb.Sdr.Radio;
using Uwb.Sdr.Radio.Streams;

namespace Uwb.Sdr.Lab.Benchmarks;

/// <summary>
/// What the benchmarks receive: a temporary ci16 recording of back-to-back frames, each through its own CM1 channel,
/// with a carrier and a clock offset to correct.
/// </summary>
internal sealed class BenchSignal : IDisposable
{
    // Larger than a processor's last cache, so that the samples come from memory as a long recording's do.
    private const long TargetBytes = 48 << 20;
    public const double UsualSnrDb = 20;


    // A CFO with a whole and a fractional part, so that both estimators have work.
    private const double CfoTones = 2.6;
    private const double ClockOffsetPpm = 30;

    private readonly DirectoryInfo _folder = Directory.CreateTempSubdirectory("uwb-bench-");

    private BenchSignal(LinkMode mode, int length, StreamInfo transmitted, int antennas)
    {
        Mode = mode;
        Length = length;
        Transmitted = transmitted;
        Info = transmitted with { Channels = antennas, CodeText = mode.UserCode?.Text };
    }

    public LinkMode Mode { get; }

    public int Length { get; }

    public StreamInfo Transmitted { get; }

    public StreamInfo Info { get; }

    private string RecordingPath => Path.Combine(_folder.FullName, "bench");

    private string NoisePath => Path.Combine(_folder.FullName, "noise");

    public static async Task<BenchSignal> CreateAsync(
        LinkMode mode, int length, StreamInfo transmitted, int antennas, double snrDb, ulong seed, CancellationToken cancellationToken)
    {
        var signal = new BenchSignal(mode, length, transmitted, antennas);
        try
        {
            Waveform waveform = transmitted.ToWaveform();
            long frameSamples = (long)mode.Layout(length, waveform).Slots * waveform.SamplesPerSymbol;
            long frameCount = TargetBytes / (frameSamples * SampleFormat.Ci16.SampleBytes * antennas) + 1;
            using var transmitter = new Transmitter(TestData.Frames(mode, length, frameCount, seed), transmitted, gapSymbols: 0);
            var settings = new ChannelSettings
            {
                ReceiveAntennas = antennas,
                SnrDb = snrDb,
                Seed = seed,
                CarrierOffsetHz = CfoTones * waveform.ToneSpacingHz,
                ClockOffsetPpm = ClockOffsetPpm,
            };
            using var recording = RecordingWriter.Create(signal.RecordingPath, signal.Info, SampleFormat.Ci16.Name);
            await SamplePump.RunAsync(new EmulatedChannel(transmitter, settings), recording, cancellationToken).ConfigureAwait(false);
            using var noise = RecordingWriter.Create(signal.NoisePath, signal.Info, SampleFormat.Ci16.Name);
            using RecordingReader frames = signal.Open();
            var silence = new TappedSource(frames, block => block.Clear());
            var awgn = new ChannelSettings { Model = ChannelModel.Awgn, ReceiveAntennas = antennas, SnrDb = snrDb };
            await SamplePump.RunAsync(new EmulatedChannel(silence, awgn), noise, cancellationToken).ConfigureAwait(false);
            return signal;
        }
        catch
        {
            signal.Dispose();
            throw;
        }
    }

    public RecordingReader Open() => RecordingReader.Open(RecordingPath);

    /// <summary>As long a recording with no frames in it.</summary>
    public RecordingReader OpenNoise() => RecordingReader.Open(NoisePath);

    public void Dispose() => _folder.Delete(recursive: true);
}
