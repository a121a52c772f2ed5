using System.CommandLine;
using Uwb.Sdr.Cli.Errors;
using Uwb.Sdr.Lab.Runs;
using Uwb.Sdr.Lab.Simulation;
using Uwb.Sdr.Phy;
using Uwb.Sdr.Radio;

namespace Uwb.Sdr.Cli.Options;

/// <summary>The options that say how payloads are sent.</summary>
internal sealed class ModeOptions(Command command, string usualRate = "Default 320.")
{
    private readonly Option<Scheme?> _scheme =
        command.Choice<Scheme>("--scheme", "The space-time scheme. Default dstfc, or dsiso on a radio with one antenna.");
    private readonly Option<DataRate?> _rate =
        command.Choice("--rate", Enum.GetValues<DataRate>(), ModeNames.Of, $"The nominal rate in Mbit/s. {usualRate}");
    private readonly Option<Modulation?> _modulation = command.Choice("--modulation", Enum.GetValues<Modulation>(), ModeNames.Of,
        "The constellation, in place of --rate. Default qpsk.");
    private readonly Option<CodeRate?> _codeRate =
        command.Choice("--code-rate", Enum.GetValues<CodeRate>(), ModeNames.Of, "The code, in place of --rate. Default 1/2.");
    private readonly Option<int?> _antennas = command.Integer("--tx", 1, Limits.MaxAntennas,
        "Transmit antennas, for sfbc (2 or 4), cdd (2 to 4) and fdiff (1 to 4). Default: the fewest.");
    private readonly Option<int?> _k = command.Integer("--k", 1, 50,
        "For sfbc, the tones of each antenna in a codeword; for fdiff, the symbols in one. Default: 4 tones in all for sfbc; "
        + "for fdiff 2, or 1 with several antennas or G.");
    private readonly Option<int?> _g = command.Integer("--g", 1, Limits.MaxAdjacentTones,
        "For fdiff, the adjacent tones of each antenna in a codeword. Default 1.");
    private readonly Option<Precoder?> _precoder = command.Choice<Precoder>("--precoder",
        "For sfbc, the precoder's family. Default auto: the first that fits of unitary, cyclotomic and general.");
    private readonly Option<bool> _repetition =
        command.Flag("--repetition", "For fdiff, repeat a codeword in the K symbols rather than code across them.");
    private readonly Option<bool> _interleaved =
        command.Flag("--interleaved", "For fdiff, spread a codeword's tones over the band. Use it with --tx or --g above 1.");
    private readonly Option<int?> _length =
        command.Integer("--length", 1, FrameHeader.MaxLength, "Payload bytes in a frame. Default 1024.");

    /// <summary>The mode for a radio with so many transmit channels.</summary>
    public LinkMode Mode(ParseResult parsed, RadioProfile profile)
    {
        int channels = profile.TransmittedStream().Channels;
        LinkMode mode = Mode(parsed, channels == 1 ? Scheme.Dsiso : Scheme.Dstfc);
        if (mode.TransmitAntennas <= channels)
            return mode;
        throw new UsageException($"--scheme {ModeNames.Of(mode.Scheme)} needs {mode.TransmitAntennas} transmit antennas, "
            + $"but {profile.Name} lists {channels} under [tx].");
    }

    public LinkMode Mode(ParseResult parsed, Scheme usual = Scheme.Dstfc)
    {
        parsed.Exclude(_rate, _modulation, _codeRate);
        Scheme scheme = parsed.GetValue(_scheme) ?? usual;
        var parameters = new SchemeParameters
        {
            Antennas = parsed.GetValue(_antennas) ?? 0,
            K = parsed.GetValue(_k) ?? 0,
            G = parsed.GetValue(_g) ?? 0,
            Precoder = parsed.GetValue(_precoder) ?? Precoder.Auto,
            Repetition = parsed.GetValue(_repetition),
            Interleaved = parsed.GetValue(_interleaved),
        };
        return UsageException.Blame($"--scheme {ModeNames.Of(scheme)}", () => Create(parsed, scheme, parameters));
    }

    /// <summary>The mode, and then the same rate under each other scheme that can carry it from as many antennas, or from two.</summary>
    public List<LinkMode> Alternatives(ParseResult parsed, LinkMode mode, int receiveAntennas, int length)
    {
        List<LinkMode> modes = [mode];
        foreach (Scheme scheme in Enum.GetValues<Scheme>().Where(scheme => scheme != mode.Scheme))
        {
            try
            {
                LinkMode other = Create(parsed, scheme, default);
                other.FrameSymbols(length, new Waveform());
                if (other.TransmitAntennas <= Math.Max(mode.TransmitAntennas, 2) && other.MinReceiveAntennas <= receiveAntennas)
                    modes.Add(other);
            }
            catch (ArgumentException)
            {
                // That scheme has no such mode.
            }
        }

        return modes;
    }

    /// <summary>Whether the user chose a rate, which a link then keeps to.</summary>
    public bool FixesRate(ParseResult parsed) => parsed.Has(_rate) || parsed.Has(_modulation) || parsed.Has(_codeRate);

    public static void CheckReceiveAntennas(LinkMode mode, int antennas) =>
        UsageException.Check(() => Checks.ReceiveAntennas(mode, antennas));

    public int Length(ParseResult parsed, LinkMode mode, Waveform waveform)
    {
        int length = parsed.GetValue(_length) ?? 1024;
        UsageException.Blame("--length", () => mode.FrameSymbols(length, waveform));
        return length;
    }

    private LinkMode Create(ParseResult parsed, Scheme scheme, SchemeParameters parameters)
    {
        if (!parsed.Has(_modulation) && !parsed.Has(_codeRate))
            return new LinkMode(scheme, parsed.GetValue(_rate) ?? DataRate.Mbps320, parameters);
        Modulation modulation = parsed.GetValue(_modulation) ?? Modulation.Qpsk;
        CodeRate codeRate = parsed.GetValue(_codeRate) ?? CodeRate.Half;
        return new LinkMode(scheme, modulation, codeRate, parameters);
    }
}
