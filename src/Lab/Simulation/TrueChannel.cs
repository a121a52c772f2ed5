using System.Numerics;
using Uwb.Sdr.Loopback.Channels;
using Uwb.Sdr.Loopback.Kernels;
using Uwb.Sdr.Phy;
using Uwb.Sdr.Phy.Format;
using Uwb.Sdr.Phy.Ofdm;
using Uwb.Sdr.Phy.SpaceTime;
using Uwb.Sdr.Phy.Vectors;
using Uwb.Sdr.Pipeline;

namespace Uwb.Sdr.Lab.Simulation;

/// <summary>One realisation as a baseband channel in each band, and what the ideal receiver knows of it: everything.</summary>
internal sealed class TrueChannel : ChannelKnowledge
{
    private const int Bins = Numerology.FftSize;

    private readonly ChannelRealization _realization;
    private readonly MultipathFilter?[] _filters;
    private readonly Waveform _waveform;
    private readonly double _centreHz;
    private readonly double _dopplerHz;
    private readonly float[] _powerDelayProfile = new float[MultipathFilter.MaxTaps];
    private readonly RowGrid _work = new(3);

    public TrueChannel(SweepSettings settings)
    {
        _waveform = settings.Stream.ToWaveform();
        _dopplerHz = settings.Channel.DopplerHz;
        _centreHz = settings.Stream.FrequencyHz ?? BandPlan.StreamCenterHz(1, _waveform);
        _realization = new ChannelRealization(settings.Channel, settings.Mode.TransmitAntennas, _waveform.Hops);
        MultipathFilter? FilterFor(int band) =>
            _waveform.Visits(band) ? new MultipathFilter(_realization, 1, _waveform.BandRateHz, _dopplerHz) : null;
        _filters = [.. Enumerable.Range(0, Numerology.Bands).Select(FilterFor)];
        Response.Reshape(Numerology.Bands * _realization.TransmitAntennas, _realization.ReceiveAntennas);
    }

    /// <summary>The tap at which the window starts: the place where the padding holds the most energy.</summary>
    public int WindowStart { get; private set; }

    public MultipathFilter Filter(int band) => _filters[band]!;

    public void Draw(Rng rng)
    {
        _realization.Draw(rng);
        Array.Clear(_powerDelayProfile);
        for (int band = 0; band < Numerology.Bands; band++)
        {
            if (_filters[band] is not { } filter)
                continue;
            filter.Load(_centreHz, _waveform.BandOffset(band) * Numerology.StandardBandRateHz);
            for (int pair = 0; pair < _realization.TransmitAntennas * _realization.ReceiveAntennas; pair++)
            {
                int first = filter.Taps(pair, 0, out ReadOnlySpan<float> re, out ReadOnlySpan<float> im);
                for (int i = 0; i < re.Length; i++)
                    _powerDelayProfile[first + i] += re[i] * re[i] + im[i] * im[i];
            }
        }

        // Slides the padding along the profile, counting its energy against that at tap 0.
        WindowStart = 0;
        double energyGained = 0;
        double mostGained = 0;
        for (int start = 1; start < Bins; start++)
        {
            energyGained += (double)_powerDelayProfile[start + Numerology.ZeroPad] - _powerDelayProfile[start - 1];
            if (energyGained > mostGained)
            {
                mostGained = energyGained;
                WindowStart = start;
            }
        }
    }

    public override double Doppler(ReceivedPayload payload) => _dopplerHz * Numerology.SlotSamples / _waveform.BandRateHz;

    public override double ToneSnr(ReceivedPayload payload) => 1 / payload.NoisePower;

    public override double MeanDelay(int band, int antenna, ReadOnlySpan<double> powers)
    {
        Complex slope = 0;
        for (int transmit = 0; transmit < _realization.TransmitAntennas; transmit++)
        {
            Transform(band, transmit, antenna, FrameLayout.HeaderEnd * Numerology.SlotSamples, _work[2]);
            slope += ToneMap.Slope(_work[2]);
        }

        return -Bins * slope.Turns();
    }

    public override bool Prepare(ReceivedPayload payload, int block)
    {
        if (_dopplerHz == 0 && payload.Layout.Previous(block) is not null)
            return false;

        ReadOnlySpan<int> slots = payload.Layout.SlotsOf(block);
        int band = payload.Layout.Band(block);
        int antennas = _realization.TransmitAntennas;
        long middle = (slots[0] + slots[^1]) * Numerology.SlotSamples / 2 + Bins / 2;
        for (int pair = 0; pair < antennas * Response.Columns; pair++)
        {
            (int receive, int transmit) = Math.DivRem(pair, antennas);
            Transform(band, transmit, receive, middle, Response[band * antennas + transmit, receive]);
        }

        return true;
    }

    // A tap outside the padding has part of its symbol outside the window, and counts for that much less.
    private void Transform(int band, int transmit, int receive, long time, ComplexRow lanes)
    {
        ComplexRow taps = _work[0];
        taps.Clear(Bins);
        int pair = receive * _realization.TransmitAntennas + transmit;
        int first = Filter(band).Taps(pair, time, out ReadOnlySpan<float> re, out ReadOnlySpan<float> im);
        for (int i = 0; i < re.Length; i++)
        {
            int delay = first + i - WindowStart;
            int outside = Math.Max(Math.Max(-delay, delay - Numerology.ZeroPad), 0);
            int bin = delay & (Bins - 1);
            taps.Set(bin, taps.Get(bin) + new Complex(re[i], im[i]) * Math.Max(1 - (double)outside / Bins, 0));
        }

        Fft128.Forward(taps, _work[1]);
        ToneMap.Gather(_work[1], lanes);
    }
}
