namespace Uwb.Sdr.Phy;

/// <summary>How a payload is sent: its scheme, constellation and code. The receiver learns it from each frame's header.</summary>
public sealed class LinkMode : IEquatable<LinkMode>
{
    private static readonly (CodeRate Code, Spreading Spreading)[] Rates =
    [
        (CodeRate.OneThird, Spreading.TimeAndFrequency), (CodeRate.Half, Spreading.TimeAndFrequency),
        (CodeRate.OneThird, Spreading.Time), (CodeRate.Half, Spreading.Time), (CodeRate.FiveEighths, Spreading.Time),
        (CodeRate.Half, Spreading.None), (CodeRate.FiveEighths, Spreading.None), (CodeRate.ThreeQuarters, Spreading.None),
    ];

    /// <summary>One of the standard's rates.</summary>
    /// <exception cref="ArgumentException">The combination cannot work; the message says why.</exception>
    public LinkMode(Scheme scheme, DataRate rate, SchemeParameters parameters = default)
        : this(scheme, Known(rate) >= DataRate.Mbps320 && SchemeTable.Find(scheme).CarriesDcm ? Modulation.Dcm : Modulation.Qpsk,
            Rates[(int)rate].Code, Rates[(int)rate].Spreading, parameters)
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
        (Scheme, Modulation, CodeRate, Spreading) = (scheme, Known(modulation), Known(codeRate), spreading);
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

    /// <summary>The payload's bit rate at a band rate of 528 MS/s, without the frame's overhead.</summary>
    public double NominalMbps =>
        (double)Placement.GroupSteps / BitPlacement.GroupSymbols * Code.PointsPerBlock / Numerology.DataTones / Code.SlotsPerBlock
        * Numerology.StandardBandRateHz / Numerology.SlotSamples / 1e6;

    internal Spreading Spreading { get; }

    /// <summary>Only a simulator may set another: no header could name it.</summary>
    internal SpaceTimeCode Code { get; init; }

    internal BitPlacement Placement { get; }

    /// <inheritdoc/>
    public bool Equals(LinkMode? other) => other is not null && Key == other.Key;

    /// <inheritdoc/>
    public override bool Equals(object? obj) => Equals(obj as LinkMode);

    /// <inheritdoc/>
    public override int GetHashCode() => Key.GetHashCode();

    /// <summary>For example <c>dstfc dcm 1/2</c>.</summary>
    public override string ToString() =>
        $"{Names.Of(Scheme)}{Names.Of(Parameters)} {Names.Of(Modulation)} {Names.Of(CodeRate)}{(Spreading == Spreading.None ? "" : $" spread x{Spreading.Copies()}")}";

    private (Scheme, Modulation, CodeRate, Spreading, SchemeParameters) Key => (Scheme, Modulation, CodeRate, Spreading, Parameters);

    private static T Known<T>(T value)
        where T : struct, Enum =>
        Enum.IsDefined(value) ? value : throw new ArgumentException($"{value} is not a {typeof(T).Name}.");
}
