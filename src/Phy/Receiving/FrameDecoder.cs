using System.Globalization;
using Uwb.Sdr.Phy.Estimation;
using Uwb.Sdr.Phy.Format;
using Uwb.Sdr.Phy.Framing;
using Uwb.Sdr.Phy.Samples;
using Uwb.Sdr.Phy.SpaceTime;
using Uwb.Sdr.Phy.Sync;
using Uwb.Sdr.Phy.Vectors;

namespace Uwb.Sdr.Phy.Receiving;

/// <summary>
/// One try at the payload of an acquired frame, from one version of its samples. <see cref="FrameRecovery"/> decides which to
/// make.
/// </summary>
internal sealed class FrameDecoder
{
    private const int MaxWeightedPasses = 6;

    // A pass that leaves more than this share of the EVM has found all that there is to find.
    private const double StalledEvmRatio = 0.97;

    // The quick decoder measures the SNR on one slot in so many.
    private const int SnrStride = 5;

    // The sphere decoder's searches have this mean size in all passes over a frame but one. Alone that would cost up to 1 dB.
    private const int ShallowNodes = 256;

    private readonly PayloadDecoder _decoder = new();
    private readonly ChannelTracker _channel = new();
    private readonly AgcStepCorrector _gain = new();
    private readonly ImpulseCanceller _impulses = new();
    private readonly NoiseMap _noise = new();
    private readonly RowGrid _residuals = new();
    private readonly ReceivedPayload _payload;
    private readonly InsideProbe? _probe;
    private byte[] _decoded = [];
    private bool _maySearchDeeply;

    public FrameDecoder(DecoderOptions options)
    {
        _payload = new ReceivedPayload(options, _channel);
        _probe = options.KeepsInsides ? new InsideProbe(options) : null;
    }

    /// <summary>Whether the last careful decoding met anything but white noise at a steady gain.</summary>
    public bool SawInterference { get; private set; }

    /// <summary>Whether the quick decoder left a costly code's frame untried, because its sender had stopped before the end.</summary>
    public bool WasBrokenOff { get; private set; }

    /// <summary>How well the last decoding's points fitted its decisions, in percent.</summary>
    public double EvmPercent => 100 * _payload.Evm.Ratio;

    /// <summary>What <see cref="MeasureNoise"/> learnt from, by slot and antenna.</summary>
    public RowGrid Residuals => _residuals;

    /// <summary>Begins a frame, and says whether its tries are to keep their <see cref="FrameDetail"/>.</summary>
    public void Start(bool keepsDetail)
    {
        _payload.Evm.Points = keepsDetail ? [] : null;
        _maySearchDeeply = true;
        WasBrokenOff = false;
    }

    /// <summary>Decodes in one pass over the samples, for white noise and with the phase that the pilots so far predict.</summary>
    public bool DecodeQuickly(SampleWindow samples, AcquiredFrame frame)
    {
        FrameLayout layout = Prepare(frame);
        bool asRead = _payload.Code.DecodesAsItReads(_payload.Options);
        bool good = asRead && _decoder.DecodeAsRead(frame.Header, _payload, frame.Reader, samples, _decoded);
        frame.Reader.ReadThrough(samples, layout.Slots, _payload.Tones);
        frame.Reader.Tracker.Smooth();
        bool isLong = layout.Slots - FrameLayout.HeaderEnd > SnrStride * Waveform.HopPeriod;
        MeasureSnr(samples, frame, isLong ? SnrStride : 1);
        if (asRead)
            return good;

        WasBrokenOff = _payload.Code.IsCostly && frame.FallsSilent(_payload.Tones);
        return !WasBrokenOff && _decoder.DecodePlain(frame.Header, _payload, _decoded);
    }

    /// <summary>
    /// Decodes with the phase smoothed over the whole frame, and with weights wherever the noise proves not to be white.
    /// </summary>
    /// <param name="samples">The stream.</param>
    /// <param name="frame">The frame, with its opening read from the same samples.</param>
    /// <param name="preambleNoise">The noise that the preamble showed, if it was coloured.</param>
    public bool Decode(SampleWindow samples, AcquiredFrame frame, NoiseMap? preambleNoise)
    {
        Read(samples, frame);

        // A channel that changes fast leaves residuals too, but they are no interference, and weights would only add their own errors.
        int slots = _payload.Layout.Slots;
        if (!_payload.Options.SuppressesInterference || DopplerEstimator.Dominates(_payload.Tones, FrameLayout.HeaderEnd, slots))
            return DecodeWith(null, frame);

        bool gainChanged = _gain.Follow(_payload.Tones, FrameLayout.HeaderEnd, slots, frame.Waveform);
        SawInterference = gainChanged || preambleNoise is not null;
        MeasureSnr(samples, frame, stride: 1);
        return DecodeWith(preambleNoise, frame) || Refine(frame);
    }

    /// <summary>Goes on from a failed <see cref="Decode"/> with the iterative decoder, if the mode and the options allow.</summary>
    public bool Iterate(AcquiredFrame frame) => _decoder.Iterate(frame.Header, _payload, _decoded);

    /// <summary>
    /// The noise and interference on a frame's tones: what its payload leaves of them if that is known, and else its decisions.
    /// </summary>
    public NoiseMap MeasureNoise(SampleWindow samples, AcquiredFrame frame, ReceivedFrame decoded)
    {
        Read(samples, frame);
        if (decoded.Status == FrameStatus.Ok)
            _decoder.Encode(frame.Header, decoded.Decoded, _payload);
        else
            frame.Header.Mode.Code.Decode(_payload);
        return LearnNoise(hasResiduals: false);
    }

    /// <summary>A frame whose header was read, but whose payload was not tried.</summary>
    public ReceivedFrame DescribeLost(AcquiredFrame frame, FrameStatus status)
    {
        Prepare(frame);
        Array.Clear(_decoded);
        _payload.Evm.Reset();
        _decoder.Reset();
        frame.Reader.Tracker.Smooth();
        return Describe(frame, status, wasTried: false);
    }

    /// <summary>What the last try found; without a layout, what the opening showed.</summary>
    public ReceivedFrame Describe(AcquiredFrame frame, FrameStatus status, bool wasTried = true)
    {
        Waveform waveform = frame.Waveform;
        bool hasPayload = frame.Layout is not null;
        if (!hasPayload)
            frame.Reader.Tracker.Smooth();
        return new ReceivedFrame
        {
            Status = status,
            Header = hasPayload ? WithSummary(frame.Header, status) : null,
            Decoded = hasPayload ? [.. _decoded] : [],
            Rounds = hasPayload ? _decoder.Rounds : 0,
            Detail = Detail(frame),
            Insides = hasPayload && wasTried ? Insides(frame, status) : null,
            MissingCode = hasPayload ? null : frame.MissingFingerprint?.ToString("x3", CultureInfo.InvariantCulture),
            SampleStart = Math.Max(frame.Acquisition.Start + frame.Acquisition.Window.Onset, 0) * waveform.Oversample,
            SampleCount = (frame.Layout?.Slots ?? FrameLayout.HeaderEnd) * waveform.SamplesPerSymbol,
            SnrDb = frame.SnrDb,
            CarrierOffsetHz = frame.Reader.Tracker.OffsetTones * waveform.ToneSpacingHz,
            ClockOffsetPpm = frame.Reader.Tracker.ClockOffset * 1e6,
            EvmPercent = hasPayload ? EvmPercent : double.NaN,
        };
    }

    private FrameInsides? Insides(AcquiredFrame frame, FrameStatus status)
    {
        if (_probe is null || !HasTime())
            return null;
        return _probe.Look(frame, _payload, status == FrameStatus.Ok ? _decoded : null);
    }

    private FrameDetail? Detail(AcquiredFrame frame)
    {
        if (_payload.Evm.Points is not { } points)
            return null;
        return new FrameDetail(frame.Layout is null ? [] : [.. points], frame.Responses());
    }

    private FrameHeader WithSummary(in FrameHeader header, FrameStatus status)
    {
        if (!header.CarriesSummary || status != FrameStatus.Ok)
            return header;
        return header with { Summary = FileSummary.Read(_decoded.AsSpan(header.Length)) };
    }

    private FrameLayout Prepare(AcquiredFrame frame)
    {
        FrameLayout layout = frame.Layout!;
        _payload.Prepare(frame.Header.Mode.Code, layout, frame.Noise.Length);
        _payload.NoisePower = frame.Noise.Max();
        _payload.Noise = null;
        _payload.Nodes.MeanNodes = ShallowNodes;
        _channel.Start(frame);
        _impulses.Reset();
        if (_decoded.Length != frame.Header.CodedLength)
            _decoded = new byte[frame.Header.CodedLength];
        return layout;
    }

    private void Read(SampleWindow samples, AcquiredFrame frame)
    {
        FrameLayout layout = Prepare(frame);
        frame.Reader.ReadRest(samples, layout.Slots, _payload.Tones);
        SawInterference = false;
        MeasureSnr(samples, frame, stride: 1);
    }

    // A frame that the stream cuts short keeps the SNR of its header.
    private void MeasureSnr(SampleWindow samples, AcquiredFrame frame, int stride)
    {
        if (!frame.IsCutShort(samples))
            frame.MeasureSnr(_payload.Tones, FrameLayout.HeaderEnd, frame.Layout!.Slots, stride);
    }

    // Each pass learns the noise from the decisions of the one before.
    private bool Refine(AcquiredFrame frame)
    {
        double lastEvmPercent = double.PositiveInfinity;
        int passes = frame.Header.Mode.Code.IsCostly ? 1 : MaxWeightedPasses;
        for (int pass = 0; pass < passes; pass++)
        {
            if (!HasTime())
                break;

            // The demapper's own decisions would hide any noise that carries a point across their borders.
            _decoder.Reconcile(_payload);
            bool hadImpulses = CancelImpulses();
            bool isColoured = LearnNoise(hasResiduals: !hadImpulses).IsColoured;
            if (!isColoured && !hadImpulses && _payload.Noise is null)
                return false;

            SawInterference = true;
            if (DecodeWith(_noise, frame))
                return true;

            // False if the EVM is NaN.
            bool hasImproved = EvmPercent < StalledEvmRatio * lastEvmPercent;
            if (!hadImpulses && !hasImproved)
                return false;
            lastEvmPercent = EvmPercent;
        }

        return false;
    }

    private bool DecodeWith(NoiseMap? noise, AcquiredFrame frame)
    {
        noise?.NoisePower = _payload.NoisePower;
        _payload.Noise = noise;
        bool searchesDeeply = _maySearchDeeply && frame.Header.Mode.Code.IsCostly && HasTime();
        if (searchesDeeply)
            _maySearchDeeply = false;
        _payload.Nodes.MeanNodes = searchesDeeply ? NodeBudget.Unlimited : ShallowNodes;
        return _decoder.DecodePlain(frame.Header, _payload, _decoded);
    }

    private bool HasTime() => _payload.Options.HasTime?.Invoke() ?? true;

    private void FindResiduals()
    {
        _residuals.Reshape(_payload.Layout.Slots, _payload.Antennas);
        _payload.Code.FindResiduals(_payload, _residuals);
    }

    private bool CancelImpulses()
    {
        FrameLayout layout = _payload.Layout;
        _impulses.Restore(_payload.Tones);
        FindResiduals();

        // The factor that turns the code's residuals into y − ŷ.
        float residualScale = _payload.Code.IsCoherent ? 1 : MathF.Sqrt(2);
        return _impulses.Cancel(_payload.Tones, _residuals, layout.PayloadStart..layout.Slots, residualScale);
    }

    private NoiseMap LearnNoise(bool hasResiduals)
    {
        FrameLayout layout = _payload.Layout;
        if (!hasResiduals)
            FindResiduals();
        _noise.Learn(_residuals, layout.PayloadStart, layout.Slots, layout.Waveform);
        return _noise;
    }
}
