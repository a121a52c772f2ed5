using System.Text.Json;
using Uwb.Sdr.Phy;
using Uwb.Sdr.Phy.Estimation;

namespace Uwb.Sdr.Lab.Outputs;

/// <summary>One line of JSON for each frame found.</summary>
internal sealed class FrameLog : IDisposable
{
    private readonly Stream _file;
    private readonly Utf8JsonWriter _json;
    private readonly bool _withChannel;

    public FrameLog(string path, bool withChannel)
    {
        _withChannel = withChannel;
        _file = Pipes.Create(path);
        _json = new Utf8JsonWriter(_file);
    }

    public static string Name(FrameStatus status) => JsonNamingPolicy.SnakeCaseLower.ConvertName(status.ToString());

    public void Write(ReceivedFrame frame, double storedRatio)
    {
        FrameHeader? header = frame.Header;
        LinkMode? mode = header?.Mode;
        _json.WriteStartObject();
        Write("sequence", header?.Sequence);
        _json.WriteNumber("sample_start", (long)Math.Round(frame.SampleStart * storedRatio));
        _json.WriteNumber("sample_count", (long)Math.Round(frame.SampleCount * storedRatio));
        _json.WriteString("scheme", mode is null ? null : mode.SchemeName);
        _json.WriteString("modulation", mode is null ? null : ModeNames.Of(mode.Modulation));
        _json.WriteString("code_rate", mode is null ? null : ModeNames.Of(mode.CodeRate));
        _json.WriteString("fec", mode is null ? null : ModeNames.Of(mode.Fec));
        _json.WriteString("fingerprint", mode?.UserCode?.Fingerprint ?? frame.MissingCode);
        Write("rate_mbps", header?.Mode.NominalMbps, 1);
        Write("length", header?.Length);
        _json.WriteBoolean("ok", frame.Status == FrameStatus.Ok);
        _json.WriteString("status", Name(frame.Status));
        Write("rounds", frame.Rounds);
        Write("snr_db", frame.SnrDb, 2);
        Write("sir_db", frame.Interference?.SirDb, 1);
        Write("cfo_hz", frame.CarrierOffsetHz, 1);
        Write("clock_ppm", frame.ClockOffsetPpm, 1);
        Write("evm_percent", frame.EvmPercent, 1);
        if (_withChannel)
            WriteChannel(frame.Detail!.Channel);
        _json.WriteEndObject();
        _json.Flush();
        _json.Reset();
        _file.WriteByte((byte)'\n');
    }

    public void Dispose()
    {
        _json.Dispose();
        _file.Dispose();
    }

    private void WriteChannel(IReadOnlyList<ToneResponse> responses)
    {
        _json.WriteStartArray("channel");
        foreach (ToneResponse response in responses)
        {
            _json.WriteStartObject();
            _json.WriteNumber("band", response.Band + 1);
            _json.WriteNumber("antenna", response.Antenna);
            WriteList("re", response.Gains.Select(gain => gain.Real));
            WriteList("im", response.Gains.Select(gain => gain.Imaginary));
            _json.WriteEndObject();
        }

        _json.WriteEndArray();
    }

    private void WriteList(string key, IEnumerable<double> values)
    {
        _json.WriteStartArray(key);
        foreach (double value in values)
            _json.WriteNumberValue(float.IsFinite((float)value) ? (float)value : 0);
        _json.WriteEndArray();
    }

    private void Write(string key, double? value, int decimals = 0)
    {
        if (value is double number && double.IsFinite(number))
            _json.WriteNumber(key, Math.Round(number, decimals) + 0.0);
        else
            _json.WriteNull(key);
    }
}
