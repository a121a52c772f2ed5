using System.Numerics;
using Uwb.Sdr.Loopback.Settings;
using Uwb.Sdr.Phy;
using Uwb.Sdr.Phy.Estimation;
using Uwb.Sdr.Pipeline;
using Uwb.Sdr.Radio;
using Uwb.Sdr.Radio.Arrays;

namespace Uwb.Sdr.Lab.Sounding;

/// <summary>
/// Writes the channels that good frames crossed as a channel file, and keeps their statistics. The first frame sets the antennas.
/// </summary>
internal sealed class RoomFile : IDisposable
{
    private readonly ArrayFileWriter _file;
    private readonly int _taps;
    private readonly List<double> _snrsDb = [];
    private readonly ArrayColumn<long> _sequences;
    private ArrayColumn<Complex>? _column;

    public RoomFile(string path, StreamInfo stream)
    {
        Waveform waveform = stream.ToWaveform();
        int tapsPerSample = RoomDraw.TapsPerSample(waveform);
        _taps = tapsPerSample * ChannelSounder.Taps;
        RateHz = tapsPerSample * waveform.BandRateHz;
        _file = ArrayFileWriter.Create(path);
        _file.AddScalar(ChannelFile.Rate, RateHz);
        _file.AddScalar(ChannelFile.BandRate, waveform.BandRateHz);
        _sequences = _file.Begin<long>("sequence");
    }

    public double RateHz { get; }

    public int Draws => _snrsDb.Count;

    public int TransmitAntennas { get; private set; }

    /// <summary>Null until a frame has been added.</summary>
    public RoomStatistics? Statistics { get; private set; }

    /// <summary>Whether another frame's draws might be more than a channel file can be read with.</summary>
    public bool IsFull { get; private set; }

    /// <summary>Adds a good frame's draws. False if it is from another number of antennas than the first.</summary>
    public bool Add(ReceivedFrame frame)
    {
        MimoTaps[] draws = RoomDraw.From(frame.Insides!);
        int receiveAntennas = draws[0].ReceiveAntennas;
        if (_column is null)
        {
            TransmitAntennas = draws[0].TransmitAntennas;
            _column = _file.Begin<Complex>(ChannelFile.Taps, receiveAntennas, TransmitAntennas, _taps);
            Statistics = new RoomStatistics(receiveAntennas, TransmitAntennas, _taps);
        }

        double[] energies = [.. draws.Select(draw => draw.Energy)];
        if (draws[0].TransmitAntennas != TransmitAntennas || !Array.TrueForAll(energies, double.IsNormal))
            return false;
        foreach ((MimoTaps draw, double energy) in draws.Zip(energies))
        {
            for (int antenna = 0; antenna < receiveAntennas; antenna++)
                draw.Scale(antenna, 1 / Math.Sqrt(energy));
            _column.Append(draw.All);
            _sequences.Append(frame.Sequence);
            _snrsDb.Add(frame.SnrDb + 10 * Math.Log10(energy / energies.Average()));
            Statistics!.Add(draw);
        }

        IsFull = (long)(Draws + draws.Length) * draws[0].All.Length > ArrayLimits.MaxValues;
        return true;
    }

    /// <summary>A draw's gain is its SNR against the mean, which a change of the radio's own gain leaves alone.</summary>
    public void Complete()
    {
        double meanDb = 10 * Math.Log10(_snrsDb.Average(snrDb => Math.Pow(10, snrDb / 10)));
        _file.Add<double>("snr_db", [.. _snrsDb], Draws);
        _file.Add<double>(ChannelFile.Gain, [.. _snrsDb.Select(snrDb => snrDb - meanDb)], Draws);
        _file.Complete();
    }

    public void Dispose() => _file.Dispose();
}
