using System.Runtime.InteropServices;
using Uwb.Sdr.Lab.Simulation;
using Uwb.Sdr.Loopback.Channels;
using Uwb.Sdr.Loopback.Impairments;
using Uwb.Sdr.Loopback.Kernels;
using Uwb.Sdr.Phy;
using Uwb.Sdr.Phy.Format;
using Uwb.Sdr.Phy.SpaceTime;
using Uwb.Sdr.Phy.Vectors;
using Uwb.Sdr.Pipeline;

namespace Uwb.Sdr.Lab.Experiments.Models;

/// <summary>The gain on each tone of a <see cref="ToneModel"/>, drawn independently in each band. The decoder may know all of it.</summary>
internal sealed class ToneChannel : ChannelKnowledge
{
    private readonly ToneModel _model;
    private readonly Waveform _waveform;
    private readonly ChannelRealization _realization;
    private readonly int _pairs;
    private readonly double _slotSeconds;
    private readonly double _dopplerHz;
    private readonly float[] _frequencies = new float[RowGrid.RowLength];

    // By band·pairs + pair, and direction of arrival: the gains at time 0, and their Doppler shift in turns a slot.
    private readonly RowGrid _gains;
    private readonly double[,] _turns;

    public ToneChannel(SweepSettings settings, ToneModel model)
    {
        _model = model;
        _waveform = settings.Stream.ToWaveform();
        _realization = new ChannelRealization(settings.Channel, settings.Mode.TransmitAntennas);
        _pairs = _realization.TransmitAntennas * _realization.ReceiveAntennas;
        _slotSeconds = Numerology.SlotSamples / _waveform.BandRateHz;
        _dopplerHz = settings.Channel.DopplerHz;
        _gains = new RowGrid(Numerology.Bands * _pairs, _realization.Directions);
        _turns = new double[Numerology.Bands * _pairs, _realization.Directions];
        model.Frequencies.CopyTo(_frequencies, 0);
        Response.Reshape(Numerology.Bands * _realization.TransmitAntennas, _realization.ReceiveAntennas);
    }

    public static void AddNoise(GaussianNoise noise, double variance, ComplexRow row)
    {
        noise.Add(MemoryMarshal.CreateSpan(ref row.Re, Numerology.DataTones), (float)Math.Sqrt(variance / 2));
        noise.Add(MemoryMarshal.CreateSpan(ref row.Im, Numerology.DataTones), (float)Math.Sqrt(variance / 2));
    }

    public void Draw(Rng rng, GaussianNoise noise)
    {
        _gains.Clear();
        foreach (int band in Enumerable.Range(0, Numerology.Bands).Where(_waveform.Visits))
        {
            _realization.Draw(rng);
            for (int pair = 0; pair < _pairs; pair++)
            {
                int row = band * _pairs + pair;
                for (int direction = 0; direction < _gains.Columns; direction++)
                {
                    _turns[row, direction] = _realization.DopplerHz(pair, direction) * _slotSeconds;
                    if (_model.IndependentTones)
                        AddNoise(noise, 1.0 / _gains.Columns, _gains[row, direction]);
                }

                if (_model.IndependentTones)
                    continue;
                ReadOnlySpan<Ray> paths = _realization.Paths(pair);
                double timingNs = _model.RemovesMeanDelay ? MeanDelayNs(pair / _realization.TransmitAntennas) : 0;
                for (int i = 0; i < paths.Length; i++)
                    AddPath(paths[i] with { DelayNs = paths[i].DelayNs - timingNs }, _gains[row, i % _gains.Columns]);
            }

            Fill(band, 0);
        }
    }

    /// <summary>
    /// Sets a band's <see cref="ChannelKnowledge.Response"/> to what it is at a time in slots. False if it never
    /// changes.
    /// </summary>
    public bool MoveTo(int band, int time)
    {
        if (_dopplerHz > 0)
            Fill(band, time);
        return _dopplerHz > 0;
    }

    public override bool Prepare(ReceivedPayload payload, int block) =>
        MoveTo(payload.Layout.Band(block), payload.Layout.SlotsOf(block)[0]) || payload.Layout.Previous(block) is null;

    public override double Doppler(ReceivedPayload payload) => _dopplerHz * _slotSeconds;

    public override double ToneSnr(ReceivedPayload payload) => 1 / payload.NoisePower;

    public override double MeanDelay(int band, int antenna, ReadOnlySpan<double> powers) => 0;

    private double MeanDelayNs(int receive)
    {
        double moment = 0;
        double energy = 0;
        for (int transmit = 0; transmit < _realization.TransmitAntennas; transmit++)
        {
            foreach (Ray path in _realization.Paths(receive * _realization.TransmitAntennas + transmit))
            {
                moment += path.DelayNs * path.Gain.Power();
                energy += path.Gain.Power();
            }
        }

        return moment / energy;
    }

    private void AddPath(Ray path, ComplexRow gains)
    {
        var frequencies = new RealRow(_frequencies);
        var gain = new ComplexVector(path.Gain);
        for (int i = 0; i < Numerology.DataTones; i += ComplexVector.Count)
            gains[i] += ComplexVector.FromTurns(frequencies[i] * (float)(-path.DelayNs * ChannelRealization.BandRateGhz)) * gain;
    }

    private void Fill(int band, int time)
    {
        for (int pair = 0; pair < _pairs; pair++)
        {
            int row = band * _pairs + pair;
            (int receive, int transmit) = Math.DivRem(pair, _realization.TransmitAntennas);
            ComplexRow response = Response[band * _realization.TransmitAntennas + transmit, receive];
            for (int direction = 0; direction < _gains.Columns; direction++)
            {
                ComplexRow gains = _gains[row, direction];
                var turn = new ComplexVector(Phasor.FromTurns(_turns[row, direction] * time));
                for (int i = 0; i < Numerology.DataTones; i += ComplexVector.Count)
                    response[i] = gains[i] * turn + (direction == 0 ? default : response[i]);
            }
        }
    }
}
