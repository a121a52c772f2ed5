using Uwb.Sdr.Lab.Simulation;
using Uwb.Sdr.Lab.Sweeps;
using Uwb.Sdr.Loopback;
using Uwb.Sdr.Phy;
using Uwb.Sdr.Pipeline;

namespace Uwb.Sdr.Lab;

/// <summary>
/// One error-rate curve, measured on all cores with a new channel for each frame. It counts just what <c>uwb sweep</c>
/// does.
/// </summary>
/// <param name="mode">How payloads are sent.</param>
/// <param name="channel">The channel and the seed. Its SNR is not used.</param>
public sealed class Sweep(LinkMode mode, ChannelSettings channel)
{
    /// <summary>Payload bytes in a frame.</summary>
    public int Length { get; init; } = 1024;

    /// <summary>The hop pattern and sampling.</summary>
    public Waveform Waveform { get; init; } = new();

    /// <summary>Which receiver is measured.</summary>
    public ReceiverKind Receiver { get; init; }

    /// <summary>How it decodes.</summary>
    public DecoderOptions Decoder { get; init; } = new();

    /// <summary>Measures one point.</summary>
    /// <param name="snrDb">Mean signal over noise at each receive antenna, in one band rate.</param>
    /// <param name="maxFrames">Stop at this many frames.</param>
    /// <param name="frameErrors">Or at this many frame errors.</param>
    /// <param name="cancellationToken">Abandons the point.</param>
    /// <exception cref="ArgumentException">The settings cannot work together; the message says why.</exception>
    public async Task<SweepPoint> MeasureAsync(
        double snrDb, long maxFrames = 10_000, long frameErrors = 100, CancellationToken cancellationToken = default)
    {
        ArgumentOutOfRangeException.ThrowIfNegativeOrZero(Math.Min(maxFrames, frameErrors));
        if (!double.IsFinite(snrDb))
            throw new ArgumentException("The SNR must be a finite number of decibels.");
        var settings = new SweepSettings(mode, Length, Waveform.ToStream(mode.TransmitAntennas), channel)
        {
            Receiver = Receiver,
            Decoder = Decoder,
        };
        settings.Check();

        var runner = new SweepRunner(settings, Environment.ProcessorCount);
        var rule = new StopRule(maxFrames, frameErrors);
        ErrorCounts counts = await runner.MeasureAsync(snrDb, default, rule, progress: null, cancellationToken).ConfigureAwait(false);
        cancellationToken.ThrowIfCancellationRequested();
        return new SweepPoint(counts);
    }
}
