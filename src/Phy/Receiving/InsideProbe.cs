using Uwb.Sdr.Phy.Estimation;
using Uwb.Sdr.Phy.Format;
using Uwb.Sdr.Phy.Framing;
using Uwb.Sdr.Phy.Mapping;
using Uwb.Sdr.Phy.SpaceTime;
using Uwb.Sdr.Phy.Sync;
using Uwb.Sdr.Phy.Vectors;

namespace Uwb.Sdr.Phy.Receiving;

/// <summary>
/// Makes a frame's <see cref="FrameInsides"/>, by decoding a copy of its tones once more, so that no later try is disturbed.
/// </summary>
internal sealed class InsideProbe
{
    private readonly ChannelTracker _channel = new();
    private readonly ChannelSounder _sounder = new();
    private readonly PayloadCoder _coder = new();
    private readonly Payload _sent = new();
    private readonly RowGrid _residuals = new();
    private readonly ReceivedPayload _copy;

    public InsideProbe(DecoderOptions options) =>
        _copy = new ReceivedPayload(options, _channel) { Evm = new EvmMeter { TakesAll = true, Points = [] } };

    /// <summary>Looks into a frame.</summary>
    /// <param name="frame">The frame.</param>
    /// <param name="tried">Its tones and their noise, as the last try had them.</param>
    /// <param name="decoded">The bytes under its CRC, if that passed; else null.</param>
    public FrameInsides Look(AcquiredFrame frame, ReceivedPayload tried, byte[]? decoded)
    {
        Decode(frame, tried);
        float[,] llrs = Llrs();
        Complex[] points = [.. _copy.Evm.Points!];

        // The residuals of a good frame are taken against what was sent, so that wrong decisions hide no noise.
        if (decoded is not null)
            _coder.Encode(frame.Header, decoded, _copy.Bits);
        MimoTaps?[] taps = Sound(frame, decoded);
        return new FrameInsides
        {
            Points = points,
            Llrs = llrs,
            PreambleChannel = PreambleChannel(frame),
            Channel = Array.TrueForAll(taps, band => band is null) ? null : OnTones(taps),
            NoiseVariance = NoiseVariance(frame),
            Taps = taps,
        };
    }

    private static Complex[,,] PreambleChannel(AcquiredFrame frame)
    {
        var gains = new Complex[Numerology.Bands, frame.Noise.Length, Numerology.DataTones];
        foreach (ToneResponse response in frame.Responses())
        {
            for (int tone = 0; tone < Numerology.DataTones; tone++)
                gains[response.Band, response.Antenna, tone] = response.Gains[tone];
        }

        return gains;
    }

    private static int[] SlotsIn(int band, int first, int end, Waveform waveform) =>
        [.. Enumerable.Range(first, end - first).Where(slot => waveform.Band(slot) == band)];

    // From the tones' own scale to true gains. An antenna that was left out has none.
    private static double Unscale(AcquiredFrame frame, int antenna) => frame.ToneScale(antenna) > 0 ? 1 / frame.ToneScale(antenna) : 0;

    private void Decode(AcquiredFrame frame, ReceivedPayload tried)
    {
        _copy.Prepare(tried.Code, tried.Layout, tried.Antennas);
        for (int slot = FrameLayout.HeaderEnd; slot < tried.Layout.Slots; slot++)
            tried.Tones.CopyRow(slot, _copy.Tones, slot);
        _copy.NoisePower = tried.NoisePower;
        _copy.Noise = tried.Noise;
        _copy.Nodes.MeanNodes = tried.Nodes.MeanNodes;
        _channel.Start(frame);
        _copy.Evm.Reset();
        _copy.Code.Decode(_copy);
    }

    // A soft bit is its LLR times half the variance that the decoder meets.
    private float[,] Llrs()
    {
        SoftGrid soft = _copy.Bits;
        float variance = _copy.Code.IsCoherent ? _copy.NoisePower : 2 * _copy.NoisePower;
        float scale = 2 / Math.Max(variance, 1e-20f);
        float[,] llrs = new float[soft.Points, soft.Planes];
        for (int point = 0; point < soft.Points; point++)
        {
            for (int bit = 0; bit < soft.Planes; bit++)
                llrs[point, bit] = scale * soft.Bit(point, bit);
        }

        return llrs;
    }

    private MimoTaps?[] Sound(AcquiredFrame frame, byte[]? decoded)
    {
        FrameLayout layout = _copy.Layout;
        _sent.Prepare(_copy.Code, layout, _copy.Code.Antennas);
        if (decoded is null)
            _sent.Bits.Clear();
        else
            _coder.Encode(frame.Header, decoded, _sent.Bits);
        FrameEncoder.WriteTones(_sent);

        int knownEnd = decoded is null ? layout.PayloadStart : layout.Slots;
        var bands = new MimoTaps?[Numerology.Bands];
        for (int band = 0; band < bands.Length; band++)
        {
            int[] slots = SlotsIn(band, FrameLayout.HeaderEnd, knownEnd, frame.Waveform);
            if (slots.Length == 0)
                continue;
            MimoTaps taps = _sounder.Estimate(_sent.Tones, _copy.Tones, slots, frame.ToneSnr, frame.Acquisition.Window.Onset);
            for (int antenna = 0; antenna < taps.ReceiveAntennas; antenna++)
                taps.Scale(antenna, Unscale(frame, antenna));
            bands[band] = taps;
        }

        return bands;
    }

    private Complex[,,,] OnTones(MimoTaps?[] bands)
    {
        var gains = new Complex[Numerology.Bands, _copy.Antennas, _copy.Code.Antennas, Numerology.DataTones];
        for (int band = 0; band < bands.Length; band++)
        {
            if (bands[band] is not { } taps)
                continue;
            foreach ((int receive, int transmit) in taps.Pairs)
            {
                for (int tone = 0; tone < Numerology.DataTones; tone++)
                    gains[band, receive, transmit, tone] = ChannelSounder.Response(taps[receive, transmit], (int)ToneMap.Tones[tone]);
            }
        }

        return gains;
    }

    private float[,,] NoiseVariance(AcquiredFrame frame)
    {
        FrameLayout layout = _copy.Layout;
        _residuals.Reshape(layout.Slots, _copy.Antennas);
        _copy.Code.FindResiduals(_copy, _residuals);
        float[,,] variances = new float[Numerology.Bands, _copy.Antennas, Numerology.DataTones];
        for (int band = 0; band < Numerology.Bands; band++)
        {
            int[] slots = SlotsIn(band, layout.PayloadStart, layout.Slots, frame.Waveform);
            for (int antenna = 0; antenna < _copy.Antennas; antenna++)
            {
                double weight = Math.Pow(Unscale(frame, antenna), 2) / slots.Length;
                foreach (int slot in slots)
                {
                    ComplexRow residual = _residuals[slot, antenna];
                    for (int tone = 0; tone < Numerology.DataTones; tone++)
                        variances[band, antenna, tone] += (float)(weight * residual.Get(tone).Power());
                }
            }
        }

        return variances;
    }
}
