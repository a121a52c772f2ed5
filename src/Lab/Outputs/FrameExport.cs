using System.Numerics;
using System.Runtime.InteropServices;
using Uwb.Sdr.Phy;
using Uwb.Sdr.Phy.Format;
using Uwb.Sdr.Pipeline;
using Uwb.Sdr.Radio;
using Uwb.Sdr.Radio.Arrays;

namespace Uwb.Sdr.Lab.Outputs;

/// <summary>
/// Frames' insides as NumPy or MATLAB arrays, which grow on disk as frames arrive. docs/analysis.md lists them.
/// Frames differ in length, so their points and LLRs lie end to end, and each frame says where its own begin.
/// </summary>
internal sealed class FrameExport : IDisposable
{
    private const int NameWidth = 64, Tones = Numerology.DataTones;

    private readonly string _path;
    private readonly ArrayFileWriter _file;
    private readonly List<Action<ReceivedFrame, FrameInsides>> _fields = [];
    private readonly ArrayColumn<Complex> _points, _channel;
    private readonly ArrayColumn<float> _llrs;
    private bool _isFull;

    public FrameExport(string path, StreamInfo stream, Func<double> storedRatio)
    {
        _path = path;
        _file = ArrayFileWriter.Create(path);
        _file.AddScalar("sample_rate", stream.SampleRateHz);
        _file.AddScalar("tone_spacing_hz", stream.ToWaveform().ToneSpacingHz);
        _file.AddScalar("tfc", stream.Tfc);
        _file.Add<int>("tones", [.. ToneMap.Tones.Take(Tones).Select(tone => (int)tone)], Tones);

        _points = _file.Begin<Complex>("points");
        _llrs = _file.Begin<float>("llrs");
        _channel = _file.Begin<Complex>("channel", Numerology.Bands, stream.Channels, Numerology.MaxAntennas, Tones);
        ArrayColumn<Complex> preamble = _file.Begin<Complex>("preamble_channel", Numerology.Bands, stream.Channels, Tones);
        ArrayColumn<float> noise = _file.Begin<float>("noise_variance", Numerology.Bands, stream.Channels, Tones);
        _fields.Add((_, insides) => preamble.Append(Flat<Complex>(insides.PreambleChannel)));
        _fields.Add((_, insides) => noise.Append(Flat<float>(insides.NoiseVariance)));

        AddField("sequence", frame => (long)frame.Sequence);
        AddField("sample_start", frame => (long)Math.Round(frame.SampleStart * storedRatio()));
        AddField("ok", frame => frame.Status == FrameStatus.Ok);
        AddField("length", frame => frame.Header!.Value.Length);
        AddField("tx", frame => frame.Header!.Value.Mode.TransmitAntennas);
        AddField("snr_db", frame => frame.SnrDb);
        AddField("cfo_hz", frame => frame.CarrierOffsetHz);
        AddField("evm_percent", frame => frame.EvmPercent);
        AddField("point_start", _ => _points.Rows);
        AddField("point_count", frame => frame.Insides!.Points.Length);
        AddField("llr_start", _ => _llrs.Rows);
        AddField("llr_count", frame => frame.Insides!.Llrs.Length);
        AddField("bits_per_point", frame => frame.Insides!.Llrs.GetLength(1));
        AddText("scheme", NameWidth, mode => mode.SchemeName);
        AddText("modulation", "16qam".Length, mode => ModeNames.Of(mode.Modulation));
        AddText("code_rate", "none".Length, mode => ModeNames.Of(mode.CodeRate));
        AddText("fec", "conv".Length, mode => ModeNames.Of(mode.Fec));
    }

    public long Frames => _channel.Rows;

    /// <summary>Frames with a header that are not in the file: cut short, or with no time or room for them.</summary>
    public long FramesLeftOut { get; private set; }

    public void Write(ReceivedFrame frame)
    {
        if (frame.Header is null)
            return;
        if (frame.Insides is not { } insides || !HasRoomFor(insides))
        {
            FramesLeftOut++;
            return;
        }

        _fields.ForEach(append => append(frame, insides));
        _points.Append(insides.Points);
        _llrs.Append(Flat<float>(insides.Llrs));
        _channel.Append(PaddedChannel(insides));
    }

    public void Complete() => _file.Complete();

    public void Dispose() => _file.Dispose();

    private static ReadOnlySpan<T> Flat<T>(Array array) =>
        MemoryMarshal.CreateReadOnlySpan(
            ref System.Runtime.CompilerServices.Unsafe.As<byte, T>(ref MemoryMarshal.GetArrayDataReference(array)), array.Length);

    // Every frame has room for four transmit antennas. What was not estimated is NaN.
    private static Complex[] PaddedChannel(FrameInsides insides)
    {
        int responses = insides.PreambleChannel.Length / Tones;
        var padded = new Complex[responses * Numerology.MaxAntennas * Tones];
        Array.Fill(padded, new Complex(double.NaN, double.NaN));
        if (insides.Channel is not { } channel)
            return padded;

        int length = channel.GetLength(2) * Tones;
        for (int response = 0; response < responses; response++)
            Flat<Complex>(channel).Slice(response * length, length).CopyTo(padded.AsSpan(response * Numerology.MaxAntennas * Tones));
        return padded;
    }

    private bool HasRoomFor(FrameInsides insides)
    {
        bool fits = _points.Rows + insides.Points.Length <= _points.MaxRows
            && _llrs.Rows + insides.Llrs.Length <= _llrs.MaxRows
            && _channel.Rows < _channel.MaxRows;
        if (!fits && !_isFull)
            Warnings.Raise($"{_path} is as large as a MAT-file can be, so it ends after {Frames} frames; an .npz has no such limit");
        _isFull |= !fits;
        return !_isFull;
    }

    private void AddField<T>(string name, Func<ReceivedFrame, T> value)
        where T : unmanaged
    {
        ArrayColumn<T> column = _file.Begin<T>(name);
        _fields.Add((frame, _) => column.Append(value(frame)));
    }

    private void AddText(string name, int width, Func<LinkMode, string> value)
    {
        TextColumn column = _file.BeginText(name, width);
        _fields.Add((frame, _) => column.Append(value(frame.Header!.Value.Mode)));
    }
}
