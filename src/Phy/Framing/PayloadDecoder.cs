namespace Uwb.Sdr.Phy;

/// <summary>
/// A payload's tones to its bytes. The plain decoder always runs first. If its CRC fails and the options allow, an inner decoder and
/// the convolutional code's then take turns, each told what the other has learnt, until the CRC passes or they stop gaining.
/// </summary>
internal sealed class PayloadDecoder
{
    private const int MaxRounds = 24;

    // It gives up after this many rounds in a row that leave more than this share of the least doubt so far.
    private const int Patience = 2;
    private const double Stalled = 0.97;

    private readonly PayloadCoder _coder = new();
    private readonly OuterDecoder _outer = new();
    private readonly SoftGrid _prior = new();
    private byte[] _bytes = [];

    /// <summary>How many rounds the last payload was given.</summary>
    public int Rounds { get; private set; }

    public static bool CanIterate(LinkMode mode) => mode is { Scheme: Scheme.Dstfc, Modulation: Modulation.Qpsk or Modulation.Dcm, CodeRate: not CodeRate.None };

    /// <summary>Writes the most likely payload, and says whether it passed its CRC.</summary>
    public bool Decode(in FrameHeader header, ReceivedPayload payload, Span<byte> destination)
    {
        Rounds = 0;
        header.Mode.Code.Decode(payload);
        return _coder.Decode(header, payload.Bits, payload.Options.HardDecisions, destination)
            || (payload.Options.Iterative && CanIterate(header.Mode) && payload.NoisePower > 0 && Iterate(header, payload, destination));
    }

    private bool Iterate(in FrameHeader header, ReceivedPayload payload, Span<byte> destination)
    {
        IInnerDecoder inner = header.Mode.Modulation == Modulation.Qpsk ? payload.Workspace<GroupTrellis>() : payload.Workspace<SoftReference>();
        if (_bytes.Length != destination.Length + PayloadCoder.CrcBytes)
            _bytes = new byte[destination.Length + PayloadCoder.CrcBytes];
        (double least, int stalled) = (double.MaxValue, 0);
        while (Rounds < MaxRounds && stalled < Patience && payload.Options.HasTime?.Invoke() != false)
        {
            if (Rounds++ == 0)
                Start(inner, payload);
            inner.Decode(payload, _prior);
            double doubt = _outer.Decode(header.Mode, payload.Bits, _prior, _bytes);
            if (_coder.Check(header, _bytes, destination))
                return true;
            (least, stalled) = doubt < Stalled * least ? (doubt, 0) : (least, stalled + 1);
        }

        return false;
    }

    private void Start(IInnerDecoder inner, ReceivedPayload payload)
    {
        Waveform waveform = payload.Layout.Waveform;
        double slotsBetweenBlocks = 2.0 * Waveform.HopPeriod / waveform.VisitsPerPeriod(waveform.Band(0));
        inner.Start(payload, Math.Tau * payload.Channel.Doppler(payload) * slotsBetweenBlocks, Math.Max(payload.Channel.ToneSnr(payload), 0));
        _prior.Reshape(payload.Bits.Symbols, payload.Bits.Planes);
        _prior.Clear();
    }
}
