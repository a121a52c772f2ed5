using System.Runtime.CompilerServices;
using Uwb.Sdr.Radio;
using Uwb.Sdr.Radio.Air;

namespace Uwb.Sdr.Loopback;

/// <summary>
/// An emulated channel and the faults of the radios at its ends. Path delays scale with the waveform, so a slowed stream
/// sees the channel that it would at 528 MS/s; frequencies in hertz are true at the stream's own sample rate.
/// </summary>
public sealed record ChannelSettings
{
    /// <summary>The SNRs and SIRs that a user may ask for.</summary>
    internal const double MinSnrDb = -60, MaxSnrDb = 200;

    internal const int MaxRayleighTaps = 128;

    private const double MinMeanGain = 1e-9;

    /// <summary>The propagation model.</summary>
    public ChannelModel Model { get; init; } = ChannelModel.Cm1;

    /// <summary>Measured taps, in place of <see cref="Model"/>. Interferers still arrive through the model.</summary>
    public MeasuredChannel? Measured { get; init; }

    /// <summary>The number of receive antennas.</summary>
    public int ReceiveAntennas { get; init; } = 2;

    /// <summary>Mean signal power at one antenna, over whole symbols and over all channels, against the noise in one band rate.</summary>
    public double SnrDb { get; init; } = 25;

    /// <summary>Other users of the band. Each arrives through paths of its own, which follow the same model and never change.</summary>
    public IReadOnlyList<Interferer> Interferers { get; init; } = [];

    /// <summary>
    /// Mean signal power at one antenna against that of all the <see cref="Interferers"/>, which have equal shares of it.
    /// Theirs is taken as received, over the whole stream's width, and for bursts and impulses while they are on.
    /// </summary>
    public double SirDb { get; init; }

    /// <summary>The mean power of the frames going in, summed over the antennas. The default is the transmitter's.</summary>
    public double SignalPower { get; init; } = Numerology.TransmitPower;

    /// <summary>The same seed gives the same channels and noise.</summary>
    public ulong Seed { get; init; } = 1;

    /// <summary>
    /// Keep one realisation throughout, rather than draw a new one for each frame. Only a transmitter and a recording's annotations
    /// say where frames begin, so other sources keep one anyway.
    /// </summary>
    public bool Static { get; init; }

    /// <summary>
    /// Let each antenna pair of CM2 to CM4 draw its own first arrival, as if the antennas stood metres apart. Pairs then differ by
    /// up to tens of nanoseconds, which can outlast the zero pad and leave an error floor. By default all pairs share one.
    /// </summary>
    public bool SeparateArrivals { get; init; }

    /// <summary>The deviation of log-normal shadowing, common to all antenna pairs. The standard model has 3 dB.</summary>
    public double ShadowingDb { get; init; }

    /// <summary>The number of taps of <see cref="ChannelModel.Rayleigh"/>, 1 to 128.</summary>
    public int Taps { get; init; } = 1;

    /// <summary>The greatest Doppler shift. Paths arrive from all sides, which gives Jakes' spectrum.</summary>
    public double DopplerHz { get; init; }

    /// <summary>How far the transmitter's carrier lies above the receiver's.</summary>
    public double CarrierOffsetHz { get; init; }

    /// <summary>How much faster the transmitter's sample clock runs than the receiver's.</summary>
    public double ClockOffsetPpm { get; init; }

    /// <summary>The delay in stream samples, whole or not.</summary>
    public double DelaySamples { get; init; }

    /// <summary>The 3 dB linewidth of the oscillators' phase noise, a random walk common to all antennas.</summary>
    public double PhaseNoiseHz { get; init; }

    /// <summary>The power of the receiver's DC offset against the signal's.</summary>
    public double DcDb { get; init; } = double.NegativeInfinity;

    /// <summary>How much more gain the receiver's I branch has than its Q branch.</summary>
    public double IqGainDb { get; init; }

    /// <summary>How far the receiver's I and Q branches are from quadrature.</summary>
    public double IqPhaseDegrees { get; init; }

    /// <summary>The bits of each of the receiver's converters, or 0 for no quantisation.</summary>
    public int AdcBits { get; init; }

    /// <summary>
    /// How far the converters' full scale lies above the RMS of signal, interference, noise and DC together. Anything beyond it is clipped.
    /// By default 12 dB with <see cref="AdcBits"/>, and no clipping without.
    /// </summary>
    public double? AdcHeadroomDb { get; init; }

    /// <summary>Give the paths of CM1 to CM4 Rayleigh amplitudes, and unit energy only on average.</summary>
    internal bool RayleighPaths { get; init; }

    /// <summary>The interferers' seed, where it is not <see cref="Seed"/>.</summary>
    internal ulong? InterferenceSeed { get; init; }

    /// <summary>How long a frame is expected to be, so that an impulse falls inside it. The default is 1024 bytes at rate 320.</summary>
    internal double FrameSymbols { get; init; } = 122;

    /// <summary>Start an interferer's recording at a random place, so that many short runs hear all of it.</summary>
    internal bool EntersRecordingsAnywhere { get; init; }

    /// <summary>Whether the model starts with a random delay, as those with no line of sight do.</summary>
    internal bool HasRandomFirstArrival => Measured is null && Model is ChannelModel.Cm2 or ChannelModel.Cm3 or ChannelModel.Cm4;

    /// <summary>The power of all the interferers at one antenna, while they are on.</summary>
    internal double InterferencePower => Interferers.Count == 0 ? 0 : SignalPower / Math.Pow(10, SirDb / 10);

    /// <summary>The same channel between perfect radios.</summary>
    internal ChannelSettings PropagationOnly => new()
    {
        Model = Model,
        Measured = Measured,
        ReceiveAntennas = ReceiveAntennas,
        SnrDb = SnrDb,
        Interferers = Interferers,
        SirDb = SirDb,
        SignalPower = SignalPower,
        Seed = Seed,
        Static = Static,
        SeparateArrivals = SeparateArrivals,
        ShadowingDb = ShadowingDb,
        Taps = Taps,
        DopplerHz = DopplerHz,
    };

    /// <summary>
    /// The name of the first setting in use that is a fault of the radios or an interferer, rather than part of the
    /// propagation.
    /// </summary>
    internal string? FirstBeyondPropagation => this switch
    {
        { CarrierOffsetHz: not 0 } => nameof(CarrierOffsetHz),
        { ClockOffsetPpm: not 0 } => nameof(ClockOffsetPpm),
        { DelaySamples: not 0 } => nameof(DelaySamples),
        { PhaseNoiseHz: not 0 } => nameof(PhaseNoiseHz),
        { DcDb: not double.NegativeInfinity } => nameof(DcDb),
        { IqGainDb: not 0 } => nameof(IqGainDb),
        { IqPhaseDegrees: not 0 } => nameof(IqPhaseDegrees),
        { AdcBits: not 0 } => nameof(AdcBits),
        { AdcHeadroomDb: not null } => nameof(AdcHeadroomDb),
        { Interferers.Count: > 0 } => nameof(Interferers),
        _ => null,
    };

    /// <exception cref="ArgumentException">A setting is out of range.</exception>
    internal void Check()
    {
        static void Within(double value, double min, double max, [CallerArgumentExpression(nameof(value))] string name = "")
        {
            if (!(value >= min && value <= max))
                throw new ArgumentException(FormattableString.Invariant($"{name} must be from {min} to {max}, not {value}."));
        }

        if (!Enum.IsDefined(Model))
            throw new ArgumentException($"{Model} is not a channel model.");
        Within(ReceiveAntennas, 1, int.MaxValue);
        Within(SnrDb, -300, double.PositiveInfinity);
        if (Interferers is null || Interferers.Contains(null))
            throw new ArgumentException("Interferers must be a list with no null in it.");
        Within(SirDb, -300, double.PositiveInfinity);
        Within(SignalPower, 0, double.MaxValue);
        Within(ShadowingDb, 0, 100);
        Within(Taps, 1, MaxRayleighTaps);
        Within(DopplerHz, 0, 1e12);
        Within(CarrierOffsetHz, -1e12, 1e12);
        Within(ClockOffsetPpm, -1000, 1000);
        Within(DelaySamples, 0, 1e12);
        Within(PhaseNoiseHz, 0, 1e12);
        Within(DcDb, double.NegativeInfinity, 300);
        Within(IqGainDb, -100, 100);
        Within(IqPhaseDegrees, -90, 90);
        Within(AdcBits, 0, 24);
        Within(AdcHeadroomDb ?? 0, -100, 300, nameof(AdcHeadroomDb));
    }

    /// <exception cref="ArgumentException">A measured channel has too few antennas or too little bandwidth for what is sent.</exception>
    internal void CheckCarries(StreamInfo transmitted)
    {
        if (Measured?.Problem(transmitted.Channels, ReceiveAntennas, transmitted.Tfc) is string problem)
            throw new ArgumentException(problem);
        if (Measured?.Table.MeanGain(transmitted.Channels, ReceiveAntennas, Numerology.Hops(transmitted.Tfc)) is < MinMeanGain)
            throw new ArgumentException($"{Measured.Name} passes no signal on the antennas and bands in use.");
    }

    /// <summary>The power of the noise in one stream sample.</summary>
    internal double NoisePower(int oversample) => SignalPower * oversample / Math.Pow(10, SnrDb / 10);

    /// <summary>The mean power of one antenna's signal, interference, noise and DC.</summary>
    internal double TotalPower(int oversample) => SignalPower * (1 + Math.Pow(10, DcDb / 10)) + InterferencePower + NoisePower(oversample);
}
