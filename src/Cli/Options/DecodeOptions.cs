using System.CommandLine;
using Uwb.Sdr.Phy;

namespace Uwb.Sdr.Cli;

/// <summary>The options that say how the receiver decodes.</summary>
internal sealed class DecodeOptions(Command command)
{
    private readonly Option<Decision?> _decision = command.Choice<Decision>("--decision", "What the Viterbi decoder is given. Default soft.");

    private enum Decision
    {
        Soft,
        Hard,
    }

    public DecoderOptions Options(ParseResult parsed) => new() { HardDecisions = parsed.GetValue(_decision) == Decision.Hard };
}
