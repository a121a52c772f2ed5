using System.Numerics;
using Uwb.Sdr.Loopback.Settings;
using Uwb.Sdr.Radio.Air;
using static System.FormattableString;

namespace Uwb.Sdr.Loopback;

/// <summary>
/// Measured baseband impulse responses, for <see cref="ChannelSettings.Measured"/>. Each frame gets a random one of the draws.
/// Their centre frequency is put at the stream's, and their delays scale with a slowed waveform as those of the models do.
/// The SNR is against their mean gain over the bands and antennas in use.
/// </summary>
public sealed class MeasuredChannel
{
    /// <summary>
    /// Whole MIMO channels. Each draw is scaled to unit mean energy a pair, and keeps its pairs' gains, phases and delays.
    /// </summary>
    /// <param name="taps">By draw, receive antenna, transmit antenna and tap.</param>
    /// <param name="rateHz">Taps a second.</param>
    /// <exception cref="ArgumentException">They are empty, not finite or too long, or a draw is all zeros.</exception>
    public MeasuredChannel(Complex[,,,] taps, double rateHz)
        : this(new TapTable([.. taps.Cast<Complex>()], [.. Enumerable.Range(0, taps.Rank).Select(taps.GetLength)], rateHz))
    {
    }

    /// <summary>Single responses, each scaled to unit energy. Every pair of antennas draws its own, with a random phase.</summary>
    /// <param name="taps">By draw and tap.</param>
    /// <param name="rateHz">Taps a second.</param>
    /// <exception cref="ArgumentException">They are empty, not finite or too long, or a draw is all zeros.</exception>
    public MeasuredChannel(Complex[,] taps, double rateHz)
        : this(new TapTable([.. taps.Cast<Complex>()], [taps.GetLength(0), taps.GetLength(1)], rateHz))
    {
    }

    internal MeasuredChannel(TapTable table) => Table = table;

    /// <summary>What to call it: its file's name, if it has one.</summary>
    public string Name { get; internal init; } = "the measured channel";

    /// <summary>Twelve hex digits that identify the taps and their rate, whatever file, precision or array order they came in.</summary>
    public string Id => Table.Id;

    internal TapTable Table { get; }

    /// <summary>Reads a NumPy <c>.npy</c> or <c>.npz</c> file, or a MATLAB <c>.mat</c> file of version 5 or 7.</summary>
    /// <param name="path">The file. An <c>.npz</c> or <c>.mat</c> names its array <c>taps</c>, beside <c>rate_hz</c>.</param>
    /// <param name="rateHz">Taps a second, in place of the file's.</param>
    /// <exception cref="InvalidDataException">It holds no such channel; the message says why.</exception>
    /// <exception cref="IOException">It cannot be read.</exception>
    public static MeasuredChannel Load(string path, double? rateHz = null) =>
        new(ChannelFile.Read(path, rateHz)) { Name = Path.GetFileName(path) };

    /// <summary>Why it cannot carry a stream, if it cannot.</summary>
    internal string? Problem(int transmitAntennas, int receiveAntennas, int tfc)
    {
        if (transmitAntennas > Table.TransmitAntennas)
            return $"{Name} has too few transmit antennas: {Table.TransmitAntennas}, where the scheme needs {transmitAntennas}.";
        if (receiveAntennas > Table.ReceiveAntennas)
            return $"{Name} has too few receive antennas: {Table.ReceiveAntennas}; ChannelSettings.ReceiveAntennas is {receiveAntennas}.";

        double neededHz = (Numerology.Bands - 1 + TapTable.DataShare) * Numerology.StandardBandRateHz;
        if (Numerology.Hops(tfc) && Table.Taps > 1 && Table.RateHz < neededHz)
        {
            return Invariant($"{Name} has a bandwidth of {Table.RateHz / 1e6:0.#} MHz, but TFC {tfc} needs {neededHz / 1e6:0} MHz to hop; ")
                + "use Waveform.Tfc 5, which stays in one band.";
        }

        return null;
    }
}
