using Uwb.Sdr.Loopback;
using Uwb.Sdr.Phy;
using Uwb.Sdr.Phy.Receiving;
using Uwb.Sdr.Radio;

namespace Uwb.Sdr.Lab.Simulation;

/// <summary>Refuses settings that are each in range but cannot work together. Messages name the library's parameters.</summary>
internal static class Checks
{
    /// <exception cref="ArgumentException">There are too few antennas for the mode.</exception>
    public static void ReceiveAntennas(LinkMode mode, int antennas)
    {
        if (antennas < mode.MinReceiveAntennas)
        {
            throw new ArgumentException($"ChannelSettings.ReceiveAntennas {antennas}: {mode.SchemeName} sends "
                + $"{mode.MinReceiveAntennas} streams at once, which takes at least as many receive antennas to separate.");
        }
    }

    /// <summary>Checks a decoder, against the mode too where that is known beforehand.</summary>
    /// <exception cref="ArgumentException">The decoder does not apply.</exception>
    public static void Decoder(DecoderOptions decoder, LinkMode? mode)
    {
        if (decoder.Iterative && decoder.HardDecisions)
        {
            throw new ArgumentException("DecoderOptions.Iterative works on soft bits, "
                + "so it cannot be used with DecoderOptions.HardDecisions.");
        }

        if (decoder.Iterative && mode is not null && !PayloadDecoder.CanIterate(mode))
            throw new ArgumentException($"DecoderOptions.Iterative needs dstfc with qpsk or dcm and the convolutional code, not {mode}.");
    }

    /// <summary>Whether decision feedback does anything for a mode.</summary>
    public static bool IsDifferentialInTime(LinkMode mode) => mode.Code.HasStartBlocks && mode.UserCode is null;

    /// <summary>Whether separate arrivals do anything for a channel.</summary>
    public static bool HasRandomFirstArrival(ChannelSettings channel) => channel.HasRandomFirstArrival;

    /// <inheritdoc cref="ChannelSettings.CheckCarries"/>
    public static void Carries(ChannelSettings channel, StreamInfo transmitted) => channel.CheckCarries(transmitted);

    /// <summary>Whether a channel has the antennas for a mode.</summary>
    public static bool HasAntennas(ChannelSettings channel, LinkMode mode) =>
        mode.MinReceiveAntennas <= channel.ReceiveAntennas
        && mode.TransmitAntennas <= (channel.Measured?.Table.TransmitAntennas ?? int.MaxValue);

    /// <exception cref="ArgumentException">The interferer does not fit in the stream.</exception>
    public static void Fits(Interferer interferer, StreamInfo stream) => _ = interferer.In(stream);
}
