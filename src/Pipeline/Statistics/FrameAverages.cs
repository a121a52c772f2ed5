using Uwb.Sdr.Phy;

namespace Uwb.Sdr.Pipeline.Statistics;

/// <summary>The mean measurements of the frames whose preambles were found. Each is NaN until there is one.</summary>
internal sealed class FrameAverages
{
    private long _frames, _withEvm;
    private double _snr, _carrier, _clock, _evm;

    /// <summary>Averaged as power, as the SNR of a channel is.</summary>
    public double SnrDb => 10 * Math.Log10(_snr / _frames);

    public double CarrierOffsetHz => _carrier / _frames;

    public double ClockOffsetPpm => _clock / _frames;

    public double EvmPercent => _evm / _withEvm;

    public void Add(ReceivedFrame frame)
    {
        _frames++;
        _snr += Math.Pow(10, frame.SnrDb / 10);
        _carrier += frame.CarrierOffsetHz;
        _clock += frame.ClockOffsetPpm;
        if (double.IsFinite(frame.EvmPercent))
        {
            _evm += frame.EvmPercent;
            _withEvm++;
        }
    }
}
