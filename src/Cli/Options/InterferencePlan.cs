using Uwb.Sdr.Loopback;

namespace Uwb.Sdr.Cli.Options;

/// <summary>The interferers that a user has asked for, and the files that they were read from.</summary>
internal sealed record InterferencePlan(IReadOnlyList<Interferer> Interferers, IReadOnlyList<string> Files)
{
    public ChannelSettings AddTo(ChannelSettings channel, double? sirDb) =>
        channel with { Interferers = Interferers, SirDb = sirDb ?? channel.SirDb };
}
