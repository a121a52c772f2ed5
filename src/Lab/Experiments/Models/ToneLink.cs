using Uwb.Sdr.Lab.Simulation;
using Uwb.Sdr.Loopback;
using Uwb.Sdr.Loopback.Kernels;
using Uwb.Sdr.Phy.Format;
using Uwb.Sdr.Phy.Vectors;

namespace Uwb.Sdr.Lab.Experiments.Models;

/// <summary>Carries a payload's tones through a <see cref="ToneModel"/>: Y = Σ H·X over the transmit antennas, plus noise.</summary>
internal sealed class ToneLink : PayloadLink
{
    private readonly ToneModel _model;
    private readonly ToneChannel _channel;

    public ToneLink(SweepSettings settings, ToneModel model)
        : this(settings, model, new ToneChannel(settings, model))
    {
    }

    private ToneLink(SweepSettings settings, ToneModel model, ToneChannel channel)
        : base(settings, channel)
    {
        _model = model;
        _channel = channel;
    }

    protected override double Carry(RowGrid sent, ChannelSettings channel, Rng rng, RowGrid received)
    {
        // A code that leaves tones silent gives their power to the others.
        double noiseVariance = Math.Pow(10, -channel.SnrDb / 10) * Numerology.DataTones / _model.Frequencies.Length;
        _channel.Draw(rng, Noise);
        for (int block = 0; block < Layout.Blocks; block++)
        {
            foreach (int slot in Layout.SlotsOf(block))
            {
                int band = Layout.Waveform.Band(slot);
                if (!_model.HeldOverBlocks || slot == Layout.SlotsOf(block)[0])
                    _channel.MoveTo(band, slot);
                for (int receive = 0; receive < received.Columns; receive++)
                {
                    ComplexRow heard = received[slot, receive];
                    heard.Clear(RowGrid.RowLength);
                    for (int transmit = 0; transmit < sent.Columns; transmit++)
                    {
                        ComplexRow symbol = sent[slot, transmit];
                        ComplexRow response = _channel.Response[band * sent.Columns + transmit, receive];
                        for (int i = 0; i < Numerology.DataTones; i += ComplexVector.Count)
                            heard[i] += symbol[i] * response[i];
                    }

                    ToneChannel.AddNoise(Noise, noiseVariance, heard);
                }
            }
        }

        return noiseVariance;
    }
}
