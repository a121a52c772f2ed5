using System.CommandLine;
using Uwb.Sdr.Cli.Errors;
using Uwb.Sdr.Lab.Runs;
using Uwb.Sdr.Lab.Simulation;
using Uwb.Sdr.Phy;

namespace Uwb.Sdr.Cli.Options;

/// <summary>The options that say how the receiver decodes.</summary>
internal sealed class DecodeOptions(Command command, CodeOption code)
{
    private readonly Option<Decision?> _decision =
        command.Choice<Decision>("--decision", "What the outer decoder is given. Default soft.");
    private readonly Option<Decoder?> _decoder = command.Choice<Decoder>("--decoder",
        "iterative tries again on dstfc frames that fail their CRC, and gains most with qpsk. Default plain.");
    private readonly Option<int?> _memory = command.Integer("--memory", 2, Limits.MaxMemory,
        "Blocks seen by the decoder of dstfc, dsiso and dostfc4; above 2 it feeds decisions back. Default 2.");
    private readonly Option<double?> _doppler =
        command.Number("--assume-doppler", "HZ", 0, 1e7, "The Doppler shift that --memory is designed for. Default: estimated.");
    private readonly Option<double?> _snr =
        command.Number("--assume-snr", "DB", -10, 60, "The SNR that --memory is designed for. Default: estimated.");
    private readonly Option<Suppression?> _interference = command.Choice<Suppression>("--interference",
        "Whether to suppress interference; off gives the papers' receiver, which takes all noise to be white. Default on.");

    private enum Suppression
    {
        On,
        Off,
    }

    private enum Decoder
    {
        Plain,
        Iterative,
    }

    private enum Decision
    {
        Soft,
        Hard,
    }

    /// <summary>The options, checked against the mode where that is known beforehand.</summary>
    public DecoderOptions Options(ParseResult parsed, LinkMode? mode)
    {
        int memory = parsed.GetValue(_memory) ?? 2;
        if (memory > 2 && mode is not null && !Checks.IsDifferentialInTime(mode))
        {
            throw new UsageException("--memory needs a scheme that is differential in time (dstfc, dsiso or dostfc4), "
                + $"not {mode.SchemeName}.");
        }

        if (memory == 2 && (parsed.Has(_doppler) || parsed.Has(_snr)))
            throw new UsageException("--assume-doppler and --assume-snr need --memory 3 or more.");

        var options = new DecoderOptions
        {
            HardDecisions = parsed.GetValue(_decision) == Decision.Hard,
            Iterative = parsed.GetValue(_decoder) == Decoder.Iterative,
            Memory = memory,
            Codes = code.Load(parsed) is { } own ? [own] : [],
            DopplerHz = parsed.GetValue(_doppler),
            SnrDb = parsed.GetValue(_snr),
            SuppressesInterference = parsed.GetValue(_interference) != Suppression.Off,
        };
        UsageException.Check(() => Checks.Decoder(options, mode));
        return options;
    }
}
