using System.CommandLine;
using Serilog;
using Uwb.Sdr.Cli.Errors;
using Uwb.Sdr.Lab.Outputs;
using Uwb.Sdr.Lab.Runs;
using Uwb.Sdr.Lab.Simulation;
using Uwb.Sdr.Loopback;
using Uwb.Sdr.Radio;

namespace Uwb.Sdr.Cli.Options;

/// <summary>The options that add interferers to the emulator, but for the SIR.</summary>
internal sealed class InterferenceOptions(Command command)
{
    private const int MaxInterferers = 16;

    private readonly Option<string[]> _interferers = command.Repeated("--interferer", "KIND[:NAME=VALUE,...]|REC",
        $"Add an interferer: {Limits.InterfererKinds}, or a recording. As in tone:at=-12.5 or noise:at=1MHz,width=30,duty=0.2,length=40. "
        + "Frequencies are in tone spacings unless they have a unit, and lengths in symbols. May be repeated.");

    private readonly Option<double?> _rate =
        command.Number("--interferer-rate", "HZ", 1e3, 1e11,
            "The sample rate of an interferer's recording. Default: its own, else the stream's.");

    private readonly Option<string?> _format = RecordingOptions.AddFormat(command, "--interferer-format",
        "The SigMF datatype of an interferer's raw file whose extension does not give it.");

    public static Option<double?> AddSir(Command command) => command.Number("--sir", "DB", Limits.MinSnrDb, Limits.MaxSnrDb,
        "Signal-to-interference ratio at each antenna, against all the interferers while they are on. Default 0.");

    /// <summary>The first of these options that is given.</summary>
    private string? Given(ParseResult parsed, Option sir) => Array.Find([_interferers, sir, _rate, _format], parsed.Has)?.Name;

    /// <summary>Refuses these options, where a radio is used.</summary>
    public void RequireNone(ParseResult parsed, Option sir)
    {
        if (Given(parsed, sir) is string given)
            throw new UsageException($"{given} belongs to the emulator, so it cannot be used with --radio.");
    }

    /// <summary>Checks each interferer against the stream, and reads the recordings.</summary>
    public InterferencePlan Plan(ParseResult parsed, Option sir, StreamInfo stream, CancellationToken stop)
    {
        string[] texts = parsed.GetValue(_interferers) ?? [];
        if (texts.Length == 0 && Given(parsed, sir) is string given)
            throw new UsageException($"{given} needs an --interferer: {Limits.InterfererKinds}, or a recording.");
        if (texts.Length > MaxInterferers)
            throw new UsageException($"--interferer is given {texts.Length} times, but the most is {MaxInterferers}.");
        if (Array.TrueForAll(texts, Limits.IsInterfererKind) && Array.Find<Option>([_rate, _format], parsed.Has) is { } unused)
            throw new UsageException($"{unused.Name} describes a recording, but no --interferer is one.");

        List<string> files = [];
        Interferer Create(string text)
        {
            Interferer interferer = Limits.IsInterfererKind(text) ? Interferer.Parse(text) : Read(parsed, text, stream, files, stop);
            Checks.Fits(interferer, stream);
            return interferer;
        }

        return new InterferencePlan([.. texts.Select(text => UsageException.Blame($"--interferer {text}", () => Create(text)))], files);
    }

    private Interferer Read(ParseResult parsed, string path, StreamInfo stream, List<string> files, CancellationToken stop)
    {
        var options = new ReplayOptions
        {
            SampleRateHz = parsed.GetValue(_rate),
            FallbackSampleRateHz = stream.SampleRateHz,
            Datatype = parsed.GetValue(_format),
        };
        using RecordingReader recording = Open(path, options);
        files.AddRange(recording.Files);
        if (!recording.StatesRate)
            Log.Information("No core:sample_rate or --interferer-rate is given, so {Path:l} is played at the stream's rate", path);
        if (recording.Info.Channels > 1)
            Log.Information("{Path:l} has {Channels} channels; the first is the interferer", path, recording.Info.Channels);
        return Interferer.FromRecording(recording, stream.SampleRateHz, stop);
    }

    private RecordingReader Open(string path, ReplayOptions options)
    {
        try
        {
            return RecordingReader.Open(path, options);
        }
        catch (FileNotFoundException) when (!Path.Exists(path) && !File.Exists(SampleOutput.FilesOf(path).Meta))
        {
            throw new UsageException($"--interferer {path} is neither a recording that exists nor one of {Limits.InterfererKinds}.");
        }
        catch (Exception error) when (error is IOException or InvalidDataException)
        {
            string message = error.Message.Replace("ReplayOptions.Datatype", _format.Name, StringComparison.Ordinal);
            throw new UsageException($"--interferer: {message}");
        }
    }
}
