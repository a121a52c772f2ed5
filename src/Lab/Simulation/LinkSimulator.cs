using System.Numerics;
using Uwb.Sdr.Loopback;
using Uwb.Sdr.Loopback.Kernels;

namespace Uwb.Sdr.Lab.Simulation;

/// <summary>
/// Sends frames through a channel and counts their errors, in batches. A batch depends only on the settings, the SNR and its
/// own number, so any thread can run it, and every SNR of a curve meets the same channels.
/// </summary>
internal abstract class LinkSimulator(SweepSettings settings)
{
    public const int BatchFrames = 16;

    protected SweepSettings Settings { get; } = settings;

    public static LinkSimulator Create(SweepSettings settings)
    {
        if (settings.Variant is { } variant)
            return variant.CreateLink(settings);
        return settings.Receiver == ReceiverKind.Ideal ? new IdealLink(settings, new StandardSymbol()) : new FullLink(settings);
    }

    public FrameOutcome[] Run(double snrDb, long batch) =>
        Run(Settings.Channel with { SnrDb = snrDb, Seed = Rng.Mix(Settings.Channel.Seed, (ulong)batch) });

    protected static FrameOutcome Compare(ReadOnlySpan<byte> sent, ReadOnlySpan<byte> decoded, bool passedCheck)
    {
        int errors = 0;
        for (int i = 0; i < sent.Length; i++)
            errors += BitOperations.PopCount((uint)(sent[i] ^ decoded[i]));
        return new FrameOutcome(8 * sent.Length, errors, errors > 0 || !passedCheck);
    }

    protected abstract FrameOutcome[] Run(ChannelSettings channel);
}
