using System.Numerics;
using MathNet.Numerics.IntegralTransforms;
using Uwb.Sdr.Phy;
using Uwb.Sdr.Phy.Estimation;
using Uwb.Sdr.Phy.Format;

namespace Uwb.Sdr.Lab.Sounding;

/// <summary>Turns the bands that a frame sounded into draws of a channel file.</summary>
internal static class RoomDraw
{
    private const int Bins = Numerology.FftSize;

    /// <summary>Taps for each band sample: three under a TFC that visits all three bands, and else one.</summary>
    public static int TapsPerSample(Waveform waveform) =>
        Enumerable.Range(0, Numerology.Bands).All(waveform.Visits) ? Numerology.Bands : 1;

    /// <summary>A frame's draws. Three bands are joined into one wide response; two leave a gap, and so are a draw each.</summary>
    public static MimoTaps[] From(FrameInsides insides)
    {
        MimoTaps[] bands = [.. insides.Taps.OfType<MimoTaps>()];
        if (bands.Length < Numerology.Bands)
            return bands;

        var joined = new MimoTaps(bands[0].ReceiveAntennas, bands[0].TransmitAntennas, Numerology.Bands * ChannelSounder.Taps);
        foreach ((int receive, int transmit) in joined.Pairs)
            Join(bands, receive, transmit).CopyTo(joined[receive, transmit]);
        return [joined];
    }

    // The bands lie side by side, so their 128 bins each are the 384 bins of a response at three times the rate.
    private static Complex[] Join(MimoTaps[] bands, int receive, int transmit)
    {
        const int WideBins = Numerology.Bands * Bins;
        var spectrum = new Complex[WideBins];
        for (int band = 0; band < bands.Length; band++)
        {
            for (int tone = -Bins / 2; tone < Bins / 2; tone++)
                spectrum[(tone + (band - 1) * Bins + WideBins) % WideBins] = ChannelSounder.Response(bands[band][receive, transmit], tone);
        }

        Fourier.Inverse(spectrum, FourierOptions.Matlab);
        IEnumerable<int> delays = Enumerable.Range(-Numerology.Bands * ChannelSounder.EarlyTaps, Numerology.Bands * ChannelSounder.Taps);
        return [.. delays.Select(delay => spectrum[(delay + WideBins) % WideBins])];
    }
}
