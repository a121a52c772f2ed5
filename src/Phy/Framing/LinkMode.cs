using System.Diagnostics.CodeAnalysis;
using Uwb.Sdr.Phy.Coding;
using Uwb.Sdr.Phy.Coding.Ldpc;
using Uwb.Sdr.Phy.Format;
using Uwb.Sdr.Phy.Framing;
using Uwb.Sdr.Phy.SpaceTime;

namespace Uwb.Sdr.Phy;

/// <summary>How a payload is sent: its scheme, constellation and code. The receiver learns it from each frame's header.</summary>
public sealed class LinkMode : IEquatable<LinkMode>
{
    /// <summary>
    /// The <see cref="Scheme"/> of a mode with a <see cref="UserCode"/>. It is the header's value, and none of the named ones.
    /// </summary>
    public const Scheme UserScheme = (Scheme)15;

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
    [SuppressMessage("ApiDesign", "RS0027", Justification = "No overload for a UserCode takes a Scheme.")]
    public LinkMode(Scheme scheme, DataRate rate, SchemeParameters parameters = default)
        : this(scheme, null, parameters, Standard(rate, SchemeTable.Find(scheme).CarriesDcm))
    {
    }

    /// <summary>Any constellation and code rate, without spreading. The outer code is convolutional if that has the rate.</summary>
    /// <exception cref="ArgumentException">The combination cannot work; the message says why.</exception>
    public LinkMode(Scheme scheme, Modulation modulation, CodeRate codeRate, SchemeParameters parameters = default)
        : this(scheme, null, parameters, Unspread(modulation, codeRate))
    {
    }

    /// <summary>
    /// A user's code at one of the standard's rates. From 320 up it sends DCM if it is orthogonal and coherent, and else QPSK.
    /// </summary>
    /// <exception cref="ArgumentException">The combination cannot work; the message says why.</exception>
    public LinkMode(UserCode code, DataRate rate)
        : this(UserScheme, code, default, Standard(rate, code.CarriesDcm))
    {
    }

    /// <summary>A user's code with any constellation and code rate.</summary>
    /// <exception cref="ArgumentException">The combination cannot work; the message says why.</exception>
    public LinkMode(UserCode code, Modulation modulation, CodeRate codeRate)
        : this(UserScheme, code ?? throw new ArgumentNullException(nameof(code)), default, Unspread(modulation, codeRate))
    {
    }

    internal LinkMode(Scheme scheme, UserCode? userCode, SchemeParameters parameters, BitFormat bits)
    {
        Scheme = scheme;
        UserCode = userCode;
        Bits = bits;
        Outer = OuterCodeFor(bits);
        Code = userCode?.CodeFor(Modulation)
            ?? SchemeTable.Create(scheme, Modulation, parameters with { Precoder = Known(parameters.Precoder) });
    }

    /// <summary>The space-time scheme.</summary>
    public Scheme Scheme { get; }

    /// <summary>The user's own space-time code, if the mode has one in place of a named scheme.</summary>
    public UserCode? UserCode { get; }

    /// <summary>The name of the scheme, or of the user's code.</summary>
    public string SchemeName => UserCode?.Name ?? ModeNames.Of(Scheme);

    /// <summary>The constellation.</summary>
    public Modulation Modulation => Bits.Modulation;

    /// <summary>The outer code.</summary>
    public Fec Fec => Bits.Fec;

    /// <summary>The rate of the outer code.</summary>
    public CodeRate CodeRate => Bits.CodeRate;

    /// <summary>The scheme's parameters, with its defaults filled in.</summary>
    public SchemeParameters Parameters => Code.Parameters;

    /// <summary>The number of transmit antennas.</summary>
    public int TransmitAntennas => Code.Antennas;

    /// <summary>The fewest receive antennas that can separate its streams.</summary>
    public int MinReceiveAntennas => Code.MinReceiveAntennas;

    /// <summary>The payload's bit rate at a band rate of 528 MS/s, without the frame's overhead.</summary>
    public double NominalMbps =>
        Outer.BitsPerSymbol * Code.PointsPerBlock / Numerology.DataTones / Code.SlotsPerBlock
        * Numerology.StandardBandRateHz / Numerology.SlotSamples / 1e6;

    internal BitFormat Bits { get; }

    internal Spreading Spreading => Bits.Spreading;

    /// <summary>Only a simulator may set another: no header could name it.</summary>
    internal SpaceTimeCode Code { get; init; }

    internal OuterCode Outer { get; }

    /// <summary>The same scheme, constellation and code rate under another outer code.</summary>
    /// <exception cref="ArgumentException">That code does not have the rate, or the mode has spreading, which LDPC does not.</exception>
    public LinkMode WithFec(Fec fec) => With(Bits with { Fec = fec });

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
        string fec = Fec == Fec.Ldpc ? " ldpc" : "";
        return $"{SchemeName}{ModeNames.Of(Parameters)} {ModeNames.Of(Modulation)} {ModeNames.Of(CodeRate)}{fec}{spreading}";
    }

    /// <summary>
    /// The layout of a frame with so many bytes under its CRC, however long; <paramref name="recent"/> itself if it fits.
    /// </summary>
    internal FrameLayout Layout(int length, Waveform waveform, FrameLayout? recent = null) =>
        FrameLayout.For(Code.Shape, Outer.Symbols(length + PayloadCoder.CrcBytes), waveform, recent);

    /// <inheritdoc cref="FrameHeader.CheckedLayout"/>
    internal FrameLayout CheckedLayout(int length, Waveform waveform) => new FrameHeader(this, length).CheckedLayout(waveform, null);

    /// <summary>The same space-time code with other bits.</summary>
    /// <exception cref="ArgumentException">The combination cannot work.</exception>
    internal LinkMode With(BitFormat bits) => new(Scheme, UserCode, Parameters, bits);

    /// <summary>The same space-time code at one of the standard's rates.</summary>
    /// <exception cref="ArgumentException">The combination cannot work.</exception>
    internal LinkMode With(DataRate rate) => UserCode is null ? new(Scheme, rate, Parameters) : new(UserCode, rate);

    private (Scheme, UserCode?, BitFormat, SchemeParameters) Key => (Scheme, UserCode, Bits, Parameters);

    private static BitFormat Standard(DataRate rate, bool carriesDcm)
    {
        Modulation modulation = Known(rate) >= DataRate.Mbps320 && carriesDcm ? Modulation.Dcm : Modulation.Qpsk;
        return new BitFormat(modulation, Rates[(int)rate].Code, Fec.Convolutional, Rates[(int)rate].Spreading);
    }

    private static BitFormat Unspread(Modulation modulation, CodeRate codeRate) =>
        new(modulation, codeRate, IsLdpcOnly(codeRate) ? Fec.Ldpc : Fec.Convolutional);

    private static bool IsLdpcOnly(CodeRate rate) => rate is CodeRate.TwoThirds or CodeRate.FiveSixths;

    private static OuterCode OuterCodeFor(BitFormat bits)
    {
        Modulation modulation = Known(bits.Modulation);
        CodeRate rate = Known(bits.CodeRate);
        bool isNamedRate = bits.Fec == Fec.Convolutional && modulation == Modulation.Qpsk && Rates.Contains((rate, bits.Spreading));
        if (bits.Spreading != Spreading.None && !isNamedRate)
            throw new ArgumentException("Spreading is defined only for the convolutional code's rates 53.3 to 200.");
        if (Known(bits.Fec) == Fec.Ldpc)
            return new LdpcOuterCode(modulation, rate);
        if (IsLdpcOnly(rate))
            throw new ArgumentException($"The code rate {ModeNames.Of(rate)} needs Fec.Ldpc.");
        return new ConvolutionalOuterCode(modulation, rate, bits.Spreading);
    }

    private static T Known<T>(T value)
        where T : struct, Enum =>
        Enum.IsDefined(value) ? value : throw new ArgumentException($"{value} is not a {typeof(T).Name}.");
}
