using System.CommandLine;
using Serilog;
using Uwb.Sdr.Cli.Errors;
using Uwb.Sdr.Lab.Runs;
using Uwb.Sdr.Radio;

namespace Uwb.Sdr.Cli.Options;

/// <summary>The options for reading a recording that does not say all about itself.</summary>
internal sealed class ReplayOptionSet(Command command, StreamOptions stream, Option<string?> format)
{
    private readonly Option<int?> _channels =
        command.Integer("--channels", 1, Limits.MaxChannelsInFile, "The channels interleaved in a raw file. Default 1.");
    private readonly Option<double?> _bandRate = command.Number("--band-rate", "HZ", 1e2, 1e11,
        "The transmitter's band rate, if the sample rate is not 1, 2 or 4 times it; the recording is resampled.");
    private readonly Option<bool> _swap = command.Flag("--swap-iq", "Exchange the recording's I and Q.");
    private readonly Option<double?> _shift =
        command.Number("--shift", "HZ", -1e11, 1e11, "How far above the recording's centre the signal lies.");

    public Option[] All => [_channels, _bandRate, _swap, _shift];

    public RecordingReader Open(ParseResult parsed, string[] paths, string? fallbackDatatype = null)
    {
        ReplayOptions options = stream.ForReplay(parsed) with
        {
            Datatype = parsed.GetValue(format),
            FallbackDatatype = fallbackDatatype,
            Channels = parsed.GetValue(_channels),
            BandRateHz = parsed.GetValue(_bandRate),
            SwapIq = parsed.GetValue(_swap),
            ShiftHz = parsed.GetValue(_shift) ?? 0,
        };
        RecordingReader recording = UsageException.Blame(paths[0], () => RecordingReader.Open(paths, options));
        try
        {
            stream.Check(parsed, recording, paths[0]);
            if (recording.Info.Channels > Limits.MaxAntennas)
            {
                throw new UsageException($"{paths[0]}: core:num_channels or --channels makes {recording.Info.Channels} channels, "
                    + $"but the most is {Limits.MaxAntennas}.");
            }

            if (!recording.StatesRate && options.BandRateHz is null)
                Log.Information("No core:sample_rate or --sample-rate is given, so times and frequencies assume a band rate of 528 MS/s");
            return recording;
        }
        catch
        {
            recording.Dispose();
            throw;
        }
    }
}
