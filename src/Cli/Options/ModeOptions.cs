using System.CommandLine;
using Uwb.Sdr.Phy;

namespace Uwb.Sdr.Cli;

/// <summary>The options that say how payloads are sent.</summary>
internal sealed class ModeOptions(Command command)
{
    private readonly Option<Scheme?> _scheme = command.Choice<Scheme>("--scheme", "The space-time scheme. Default dstfc.");
    private readonly Option<DataRate?> _rate = command.Choice("--rate", Enum.GetValues<DataRate>(), Names.Of, "The nominal rate in Mbit/s. Default 320.");
    private readonly Option<Modulation?> _modulation = command.Choice("--modulation", Enum.GetValues<Modulation>(), Names.Of, "The constellation, in place of --rate. Default qpsk.");
    private readonly Option<CodeRate?> _codeRate = command.Choice("--code-rate", Enum.GetValues<CodeRate>(), Names.Of, "The code, in place of --rate. Default 1/2.");
    private readonly Option<int?> _length = command.Integer("--length", 1, FrameHeader.MaxLength, "Payload bytes in a frame. Default 1024.");

    public LinkMode Mode(ParseResult parsed)
    {
        parsed.Exclude(_rate, _modulation, _codeRate);
        Scheme scheme = parsed.GetValue(_scheme) ?? Scheme.Dstfc;
        return UsageException.Blame($"--scheme {Names.Of(scheme)}", () => parsed.Has(_modulation) || parsed.Has(_codeRate)
            ? new LinkMode(scheme, parsed.GetValue(_modulation) ?? Modulation.Qpsk, parsed.GetValue(_codeRate) ?? CodeRate.Half)
            : new LinkMode(scheme, parsed.GetValue(_rate) ?? DataRate.Mbps320));
    }

    public int Length(ParseResult parsed, LinkMode mode, Waveform waveform) =>
        UsageException.Blame("--length", () => FrameLayout.Checked(mode, parsed.GetValue(_length) ?? 1024, waveform).Length);
}
