using Uwb.Sdr.Radio;
using Uwb.Sdr.Radio.Air;
using static System.FormattableString;

namespace Uwb.Sdr.Loopback.Settings;

/// <summary>
/// What an interferer sends in one stream, with every default filled in. Frequencies are in tone spacings from its centre.
/// </summary>
internal sealed record Emission
{
    // Half way between two data tones, where a tone leaks the most.
    private const double DefaultCentre = 20.5;
    private const double DefaultDrift = 10;
    private const double DriftWidth = 20;
    private const double NarrowWidth = 5;

    // The default neighbour lies in the middle of the half band that a stream has to spare, 12 tones clear of the bands in use.
    private const double NeighbourOffset = 32, NeighbourWidth = 40;
    private const double DefaultDuty = 0.5, BurstSymbols = 50, ImpulseSymbols = 0.25;

    // A hopping stream is centred on this band. Three of the time-frequency codes each leave one band out.
    private const int MiddleBand = 2;
    private const int TfcWithoutBand3 = 8, TfcWithoutBand2 = 9, TfcWithoutBand1 = 10;

    /// <summary>The text that gives it, or a recording's fingerprint.</summary>
    public string Name { get; private init; } = "";

    public LoopedRecording? Recording { get; private init; }

    public bool IsTone { get; private init; }

    public double Centre { get; private init; }

    /// <summary>The width of noise, or the range over which a tone drifts to and fro.</summary>
    public double Width { get; private init; }

    /// <summary>Tone spacings in 1000 symbols.</summary>
    public double Drift { get; private init; }

    /// <summary>The length of a burst, or null for a steady source.</summary>
    public double? OnSymbols { get; private init; }

    /// <summary>One burst falls in each such time. If null, in each frame.</summary>
    public double? PeriodSymbols { get; private init; }

    /// <exception cref="ArgumentException">The recording was prepared for another sample rate.</exception>
    public static Emission Of(LoopedRecording recording, StreamInfo stream) => recording.StreamRateHz == stream.SampleRateHz
        ? new Emission { Recording = recording, Name = recording.Name, Width = Numerology.FftSize * stream.Oversample }
        : throw new ArgumentException(
            Invariant($"The interferer was resampled to {recording.StreamRateHz} S/s, but the stream has {stream.SampleRateHz}."));

    /// <exception cref="ArgumentException">It does not fit in the stream.</exception>
    public static Emission Of(InterfererText text, StreamInfo stream)
    {
        double spacingHz = stream.SampleRateHz / stream.Oversample / Numerology.FftSize;
        double? at = text.Tones("at", spacingHz);
        double? width = text.Tones("width", spacingHz);
        (double low, double high) = BandsInUse(stream);
        Emission emission = text.Kind switch
        {
            InterfererKind.Tone => Tone(at, width, text.Number("drift") ?? 0),
            InterfererKind.Drifting => Tone(at, width, text.Number("drift") ?? DefaultDrift),
            InterfererKind.Narrow => Noise("narrow", at ?? DefaultCentre, width ?? NarrowWidth),
            InterfererKind.Noise => Noise("noise", at ?? (low + high) / 2, width ?? high - low),
            InterfererKind.Neighbour => Neighbour(at ?? high + NeighbourOffset, width ?? NeighbourWidth, stream),
            InterfererKind.Jammer => Jammer((int)(text.Number("band") ?? DefaultJammedBand(stream)), stream),
            _ => Impulse(text.Number("length") ?? ImpulseSymbols, text.Number("every"), stream),
        };
        emission.CheckWithin(stream, spacingHz);
        return text.Kind == InterfererKind.Impulse ? emission : emission.InBursts(text.Number("duty"), text.Number("length"));
    }

    // The outer edges, in tone spacings.
    private static (double Low, double High) BandsInUse(StreamInfo stream)
    {
        bool hops = Numerology.Hops(stream.Tfc);
        double bandsBelow = hops && stream.Tfc != TfcWithoutBand1 ? 1.5 : 0.5;
        double bandsAbove = hops && stream.Tfc != TfcWithoutBand3 ? 1.5 : 0.5;
        return (-bandsBelow * Numerology.FftSize, bandsAbove * Numerology.FftSize);
    }

    private static int DefaultJammedBand(StreamInfo stream) => stream.Tfc == TfcWithoutBand2 ? 1 : MiddleBand;

    // Adding 0 turns −0 into 0.
    private static string Text(double value) => Invariant($"{value + 0.0:g9}");

    private static Emission Tone(double? at, double? width, double drift)
    {
        if (drift == 0 && width is not null)
        {
            throw new ArgumentException(
                "A tone's width is the range of its drift, so it needs drift too; noise of some width is narrow or noise.");
        }

        double centre = at ?? DefaultCentre;
        var tone = new Emission { IsTone = true, Centre = centre, Drift = drift, Name = $"tone:at={Text(centre)}" };
        if (drift == 0)
            return tone;
        double range = width ?? DriftWidth;
        return tone with { Width = range, Name = $"{tone.Name},drift={Text(drift)},width={Text(range)}" };
    }

    private static Emission Noise(string kind, double at, double width) =>
        new() { Centre = at, Width = width, Name = $"{kind}:at={Text(at)},width={Text(width)}" };

    private static Emission Neighbour(double at, double width, StreamInfo stream)
    {
        if (stream.Oversample == 1)
        {
            throw new ArgumentException(
                "A neighbour does not fit in the stream, which the band fills at oversample 1; use oversample 2 or 4.");
        }

        (double low, double high) = BandsInUse(stream);
        bool isOutside = at - width / 2 >= high || at + width / 2 <= low;
        bool isBetween = stream.Tfc == TfcWithoutBand2 && Math.Abs(at) + width / 2 <= Numerology.FftSize / 2;
        return isOutside || isBetween
            ? Noise("neighbour", at, width)
            : throw new ArgumentException(
                Invariant($"A neighbour from {at - width / 2:G6} to {at + width / 2:G6} tones overlaps the bands in use, {low} to {high}; ")
                + "move it, or call it noise.");
    }

    private static Emission Jammer(int band, StreamInfo stream)
    {
        if (!Numerology.Hops(stream.Tfc))
        {
            throw new ArgumentException(
                Invariant($"A jammer fills one band of a hop, but TFC {stream.Tfc} does not hop; noise fills its one band."));
        }

        int centre = (band - MiddleBand) * Numerology.FftSize;
        return new Emission { Centre = centre, Width = Numerology.FftSize, Name = Invariant($"jammer:band={band}") };
    }

    private static Emission Impulse(double length, double? every, StreamInfo stream)
    {
        if (every < length)
            throw new ArgumentException(Invariant($"An impulse of {length} symbols cannot come every {every}."));
        string name = $"impulse:length={Text(length)}" + (every is double period ? $",every={Text(period)}" : "");
        return new Emission { Width = Numerology.FftSize * stream.Oversample, OnSymbols = length, PeriodSymbols = every, Name = name };
    }

    private Emission InBursts(double? duty, double? length)
    {
        double share = duty ?? (length is null ? 1 : DefaultDuty);
        if (share == 1)
            return this;
        double symbols = length ?? BurstSymbols;
        string name = $"{Name},duty={Text(share)},length={Text(symbols)}";
        return this with { OnSymbols = symbols, PeriodSymbols = symbols / share, Name = name };
    }

    private void CheckWithin(StreamInfo stream, double spacingHz)
    {
        double edge = Numerology.FftSize / 2 * stream.Oversample;
        double reach = Math.Abs(Centre) + Width / 2;
        if (reach <= edge + 1e-9)
            return;
        throw new ArgumentException(
            Invariant($"It reaches {reach:G6} tones from the centre, so it does not fit in the stream, ")
            + Invariant($"which ends at ±{edge} tones (±{edge * spacingHz / 1e6:G6} MHz)."));
    }
}
