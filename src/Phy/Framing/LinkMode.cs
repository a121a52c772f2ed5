using Uwb.Sdr.Phy.Coding;
using Uwb.Sdr.Phy.Format;
using Uwb.Sdr.Phy.Framing;
using Uwb.Sdr.Phy.SpaceTime;

namespace Uwb.Sdr.Phy;

/// <summary>How a payload is sent: its scheme, constellation and code. The receiver learns it from each frame's header.</summary>
public sealed class LinkMode : IEquatable<LinkMode>
{
    // In the order of DataRate.
    private static readonly (CodeRate Code, Spreading Spreading)[] Rates =
    [
        (CodeRate.OneThird, Spreading.TimeAndFrequency),
        (CodeRate.Half, Spreading.TimeAndFrequency),
        (CodeRate.OneThird, Spreading.Time),
        (CodeRate.Half, Spreading.Time),
        (CodeRate.FiveEighths, Spreading.Time),
        (CodeRate.Half, Spreading.None),
        (CodeRate.FiveEighths, Spreading.None),
        (CodeRate.ThreeQuarters, Spreading.None),
    ];

    /// <summary>One of the standard's rates.</summary>
    /// <exception cref="ArgumentException">The combination cannot work; the message says why.</exception>
    public LinkMode(Scheme scheme, DataRate rate, SchemeParameters parameters = default)
        : this(scheme, ModulationOf(scheme, rate), Rates[(int)rate].Code, Rates[(int)rate].Spreading, parameters)
    {
    }

    /// <summary>Any constellation and code, without spreading.</summary>
    /// <exception cref="ArgumentException">The combination cannot work; the message says why.</exception>
    public LinkMode(Scheme scheme, Modulation modulation, CodeRate codeRate, SchemeParameters parameters = default)
        : this(scheme, modulation, codeRate, Spreading.None, parameters)
    {
    }

    internal LinkMode(Scheme scheme, Modulation modulation, CodeRate codeRate, Spreading spreading, SchemeParameters parameters)
    {
        Scheme = scheme;
        Modulation = Known(modulation);
        CodeRate = Known(codeRate);
        Spreading = spreading;
        if (spreading != Spreading.None && (modulation != Modulation.Qpsk || !Rates.Contains((codeRate, spreading))))
            throw new ArgumentException("Spreading is defined only for the rates 53.3 to 200.");
        Code = SchemeTable.Create(scheme, modulation, parameters with { Precoder = Known(parameters.Precoder) });
        Placement = BitPlacement.For(modulation, codeRate, spreading);
    }

    /// <summary>The space-time scheme.</summary>
    public Scheme Scheme { get; }

    /// <summary>The constellation.</summary>
    public Modulation Modulation { get; }

    /// <summary>The rate of the convolutional code.</summary>
    public CodeRate CodeRate { get; }

    /// <summary>The scheme's parameters, with its defaults filled in.</summary>
    public SchemeParameters Parameters => Code.Parameters;

    /// <summary>The number of transmit antennas.</summary>
    public int TransmitAntennas => Code.Antennas;

    /// <summary>The fewest receive antennas that can separate its streams.</summary>
    public int MinReceiveAntennas => Code.MinReceiveAntennas;

    /// <summary>The payload's bit rate at a band rate of 528 MS/s, without the frame's overhead.</summary>
    public double NominalMbps =>
        (double)Placement.GroupSteps / Numerology.GroupSymbols * Code.PointsPerBlock / Numerology.DataTones / Code.SlotsPerBlock
        * Numerology.StandardBandRateHz / Numerology.SlotSamples / 1e6;

    internal Spreading Spreading { get; }

    /// <summary>Only a simulator may set another: no header could name it.</summary>
    internal SpaceTimeCode Code { get; init; }

    internal BitPlacement Placement { get; }

    /// <summary>The symbols that a frame takes, from its preamble to the end of its payload.</summary>
    /// <param name="length">Payload bytes.</param>
    /// <param name="waveform">The hop pattern, which decides how blocks are rounded.</param>
    /// <exception cref="ArgumentException">The payload or the frame is too long.</exception>
    public int FrameSymbols(int length, Waveform waveform) => CheckedLayout(length, waveform).Slots;

    /// <inheritdoc/>
    public bool Equals(LinkMode? other) => other is not null && Key == other.Key;

    /// <inheritdoc/>
    public override bool Equals(object? obj) => Equals(obj as LinkMode);

    /// <inheritdoc/>
    public override int GetHashCode() => Key.GetHashCode();

    /// <summary>For example <c>dstfc dcm 1/2</c>.</summary>
    public override string ToString()
    {
        string spreading = Spreading == Spreading.None ? "" : $" spread x{Spreading.Copies()}";
        return $"{ModeNames.Of(Scheme)}{ModeNames.Of(Parameters)} {ModeNames.Of(Modulation)} {ModeNames.Of(CodeRate)}{spreading}";
    }

    /// <summary>
    /// The layout of a frame with so many bytes under its CRC, however long; <paramref name="recent"/> itself if it fits.
    /// </summary>
    internal FrameLayout Layout(int length, Waveform waveform, FrameLayout? recent = null) =>
        FrameLayout.For(Code.Shape, PayloadCoder.Groups(this, length) * Numerology.GroupSymbols, waveform, recent);

    /// <inheritdoc cref="FrameHeader.CheckedLayout"/>
    internal FrameLayout CheckedLayout(int length, Waveform waveform) => new FrameHeader(this, length).CheckedLayout(waveform, null);

    private (Scheme, Modulation, CodeRate, Spreading, SchemeParameters) Key => (Scheme, Modulation, CodeRate, Spreading, Parameters);

    private static Modulation ModulationOf(Scheme scheme, DataRate rate) =>
        Known(rate) >= DataRate.Mbps320 && SchemeTable.Find(scheme).CarriesDcm ? Modulation.Dcm : Modulation.Qpsk;

    private static T Known<T>(T value)
        where T : struct, Enum =>
        Enum.IsDefined(value) ? value : throw new ArgumentException($"{value} is not a {typeof(T).Name}.");
}
