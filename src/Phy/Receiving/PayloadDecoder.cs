using Uwb.Sdr.Phy.Coding;
using Uwb.Sdr.Phy.Framing;
using Uwb.Sdr.Phy.Iterative;
using Uwb.Sdr.Phy.Mapping;
using Uwb.Sdr.Phy.Samples;
using Uwb.Sdr.Phy.SpaceTime;
using Uwb.Sdr.Phy.Sync;

namespace Uwb.Sdr.Phy.Receiving;

/// <summary>
/// A payload's tones to its bytes. The plain decoder always runs first. If its CRC fails and the options allow, an inner decoder and
/// the convolutional code's then take turns, each taking the other's extrinsic LLRs as its priors, until the CRC passes or they
/// stop gaining.
/// </summary>
internal sealed class PayloadDecoder
{
    private const int MaxRounds = 24;

    // It gives up after this many rounds in a row that leave more than this share of the lowest bit error probability so far.
    private const int Patience = 2;
    private const double StalledRatio = 0.97;

    private readonly PayloadCoder _coder = new();
    private readonly OuterDecoder _outer = new();
    private readonly SoftGrid _prior = new();
    private readonly Feed _feed = new();
    private byte[] _bytes = [];

    /// <summary>How many rounds the last payload was given.</summary>
    public int Rounds { get; private set; }

    public static bool CanIterate(LinkMode mode) =>
        mode is { Scheme: Scheme.Dstfc, Modulation: Modulation.Qpsk or Modulation.Dcm }
            and { Fec: Fec.Convolutional, CodeRate: not CodeRate.None };

    /// <summary>Forgets the last payload.</summary>
    public void Reset() => Rounds = 0;

    /// <summary>Writes the most likely payload, and says whether it passed its CRC.</summary>
    public bool Decode(in FrameHeader header, ReceivedPayload payload, Span<byte> destination) =>
        DecodePlain(header, payload, destination) || Iterate(header, payload, destination);

    /// <summary>The same without iterating.</summary>
    public bool DecodePlain(in FrameHeader header, ReceivedPayload payload, Span<byte> destination)
    {
        Rounds = 0;
        payload.Evm.Reset();
        header.Mode.Code.Decode(payload);
        _coder.Begin(header, payload.Options.HardDecisions, payload.Noise?.NoisePower);
        return _coder.Finish(header, payload.Bits, destination);
    }

    /// <summary>
    /// As <see cref="DecodePlain"/>, for tones that are still to be read. Each block goes from its samples to its place in the trellis
    /// before the next is touched.
    /// </summary>
    public bool DecodeAsRead(
        in FrameHeader header, ReceivedPayload payload, SlotReader reader, SampleWindow samples, Span<byte> destination)
    {
        Rounds = 0;
        payload.Evm.Reset();
        _coder.Begin(header, payload.Options.HardDecisions);
        _feed.Connect(reader, samples, payload, _coder);
        payload.Feed = _feed;
        header.Mode.Code.Decode(payload);
        payload.Feed = null;
        _feed.Await(payload.Layout.Slots - 1);
        return _coder.Finish(header, payload.Bits, destination);
    }

    /// <summary>Replaces the soft bits with those that a good payload was sent as.</summary>
    public void Encode(in FrameHeader header, ReadOnlySpan<byte> decoded, ReceivedPayload payload) =>
        _coder.Encode(header, decoded, payload.Bits);

    /// <inheritdoc cref="PayloadCoder.Reconcile"/>
    public void Reconcile(ReceivedPayload payload) => _coder.Reconcile(payload.Bits);

    /// <summary>Iterates on a payload that the plain decoder has lost, if its mode and the options allow.</summary>
    public bool Iterate(in FrameHeader header, ReceivedPayload payload, Span<byte> destination)
    {
        bool knowsNoiseVariance = payload.NoisePower > 0;
        if (!payload.Options.Iterative || !CanIterate(header.Mode) || !knowsNoiseVariance)
            return false;

        IInnerDecoder inner = header.Mode.Modulation == Modulation.Qpsk
            ? payload.Workspace<AlamoutiBcjr>()
            : payload.Workspace<SoftReference>();
        if (_bytes.Length != destination.Length + PayloadCoder.CrcBytes)
            _bytes = new byte[destination.Length + PayloadCoder.CrcBytes];
        double lowestErrorProbability = double.MaxValue;
        int stalledRounds = 0;
        while (Rounds < MaxRounds && stalledRounds < Patience && (payload.Options.HasTime?.Invoke() ?? true))
        {
            Rounds++;
            if (Rounds == 1)
                Start(inner, payload);
            inner.Decode(payload, _prior);
            double errorProbability = _outer.Decode((ConvolutionalOuterCode)header.Mode.Outer, payload.Bits, _prior, _bytes);
            if (_coder.Check(header, _bytes, destination))
                return true;

            if (errorProbability < StalledRatio * lowestErrorProbability)
            {
                lowestErrorProbability = errorProbability;
                stalledRounds = 0;
            }
            else
            {
                stalledRounds++;
            }
        }

        return false;
    }

    private void Start(IInnerDecoder inner, ReceivedPayload payload)
    {
        Waveform waveform = payload.Layout.Waveform;

        // An Alamouti block takes two visits to its band.
        double slotsBetweenBlocks = 2.0 * Waveform.HopPeriod / waveform.VisitsPerPeriod(waveform.Band(0));
        double radiansPerBlock = Math.Tau * payload.Channel.Doppler(payload) * slotsBetweenBlocks;
        double toneSnr = Math.Max(payload.Channel.ToneSnr(payload), 0);
        inner.Start(payload, radiansPerBlock, toneSnr);
        _prior.Reshape(payload.Bits.Symbols, payload.Bits.Planes);
        _prior.Clear();
    }

    private sealed class Feed : IBlockFeed
    {
        private SlotReader _reader = null!;
        private SampleWindow _samples = null!;
        private ReceivedPayload _payload = null!;
        private PayloadCoder _coder = null!;

        public void Connect(SlotReader reader, SampleWindow samples, ReceivedPayload payload, PayloadCoder coder)
        {
            _reader = reader;
            _samples = samples;
            _payload = payload;
            _coder = coder;
        }

        public void Await(int slot)
        {
            if (slot < _reader.Slots)
                return;

            int endOfPeriod = (slot / Waveform.HopPeriod + 1) * Waveform.HopPeriod;
            _reader.ReadThrough(_samples, Math.Min(endOfPeriod, _payload.Layout.Slots), _payload.Tones);
        }

        public void Deliver(int dataSymbols) => _coder.Take(_payload.Bits, dataSymbols);
    }
}
