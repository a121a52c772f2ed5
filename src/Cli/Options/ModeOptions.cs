using System.CommandLine;
using Uwb.Sdr.Cli.Errors;
using Uwb.Sdr.Lab.Runs;
using Uwb.Sdr.Lab.Simulation;
using Uwb.Sdr.Loopback;
using Uwb.Sdr.Phy;
using Uwb.Sdr.Radio;

namespace Uwb.Sdr.Cli.Options;

/// <summary>The options that say how payloads are sent.</summary>
internal sealed class ModeOptions(Command command, string usualRate = "Default 320.")
{
    private readonly Option<Scheme?> _scheme =
        command.Choice<Scheme>("--scheme", "The space-time scheme. Default dstfc, or dsiso on a radio with one antenna.");
    private readonly Option<Fec?> _fec =
        command.Choice("--fec", Enum.GetValues<Fec>(), ModeNames.Of, "The outer code. Default conv.");
    private readonly Option<NamedRate?> _rate = command.Parsed("--rate", string.Join("|", NamedRate.All.Select(rate => rate.Name)),
        $"The nominal rate in Mbit/s of one stream. 426.7 and those above 480 need --fec ldpc. {usualRate}",
        $"one of {string.Join(", ", NamedRate.All.Select(rate => rate.Name))}", NamedRate.Find);
    private readonly Option<Modulation?> _modulation = command.Choice("--modulation", Enum.GetValues<Modulation>(), ModeNames.Of,
        "The constellation, in place of --rate. Default qpsk.");
    private readonly Option<CodeRate?> _codeRate =
        command.Choice("--code-rate", Enum.GetValues<CodeRate>(), ModeNames.Of,
            "The code rate, in place of --rate: for conv 1/3, 1/2, 5/8, 3/4 or none; for ldpc 1/2, 2/3, 3/4 or 5/6. Default 1/2.");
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

    public CodeOption Code { get; } = new(command, CodeOption.ForSending);

    /// <summary>The mode for a radio with so many transmit channels.</summary>
    public LinkMode Mode(ParseResult parsed, RadioProfile profile)
    {
        int channels = profile.TransmittedStream().Channels;
        LinkMode mode = Mode(parsed, channels == 1 ? Scheme.Dsiso : Scheme.Dstfc);
        if (mode.TransmitAntennas <= channels)
            return mode;
        throw new UsageException($"{Chosen(parsed, mode.Scheme)} needs {mode.TransmitAntennas} transmit antennas, "
            + $"but {profile.Name} lists {channels} under [tx].");
    }

    public LinkMode Mode(ParseResult parsed, Scheme usual = Scheme.Dstfc)
    {
        parsed.Exclude(_rate, _modulation, _codeRate);
        parsed.Exclude(Code.Option, _scheme, _antennas, _k, _g, _precoder, _repetition, _interleaved);
        Scheme scheme = parsed.Has(Code.Option) ? LinkMode.UserScheme : parsed.GetValue(_scheme) ?? usual;
        var parameters = new SchemeParameters
        {
            Antennas = parsed.GetValue(_antennas) ?? 0,
            K = parsed.GetValue(_k) ?? 0,
            G = parsed.GetValue(_g) ?? 0,
            Precoder = parsed.GetValue(_precoder) ?? Precoder.Auto,
            Repetition = parsed.GetValue(_repetition),
            Interleaved = parsed.GetValue(_interleaved),
        };
        return UsageException.Blame(Chosen(parsed, scheme), () => Create(parsed, scheme, parameters));
    }

    /// <summary>The mode, and then the same rate under each other scheme that can carry it from as many antennas, or from two.</summary>
    public List<LinkMode> Alternatives(ParseResult parsed, LinkMode mode, ChannelSettings channel, int length)
    {
        List<LinkMode> modes = [mode];
        foreach (Scheme scheme in Enum.GetValues<Scheme>().Where(scheme => scheme != mode.Scheme))
        {
            try
            {
                LinkMode other = Create(parsed, scheme, default);
                other.FrameSymbols(length, new Waveform());
                if (other.TransmitAntennas <= Math.Max(mode.TransmitAntennas, 2) && Checks.HasAntennas(channel, other))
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

    private string Chosen(ParseResult parsed, Scheme scheme) =>
        scheme == LinkMode.UserScheme ? $"--code {parsed.GetValue(Code.Option)}" : $"--scheme {ModeNames.Of(scheme)}";

    private LinkMode Create(ParseResult parsed, Scheme scheme, SchemeParameters parameters)
    {
        UserCode? code = scheme == LinkMode.UserScheme ? Code.Load(parsed) : null;
        Fec fec = parsed.GetValue(_fec) ?? Fec.Convolutional;
        NamedRate rate = parsed.GetValue(_rate) ?? NamedRate.Usual;
        bool isSpeltOut = parsed.Has(_modulation) || parsed.Has(_codeRate);
        if (!isSpeltOut && fec == Fec.Convolutional)
        {
            DataRate standard = rate.Standard ?? throw new UsageException($"--rate {rate.Name} needs --fec ldpc.");
            return code is null ? new LinkMode(scheme, standard, parameters) : new LinkMode(code, standard);
        }

        (Modulation modulation, CodeRate codeRate) = isSpeltOut
            ? (parsed.GetValue(_modulation) ?? Modulation.Qpsk, parsed.GetValue(_codeRate) ?? CodeRate.Half)
            : rate.Ldpc ?? throw NoLdpcRate(rate);
        LinkMode mode = code is null ? new LinkMode(scheme, modulation, codeRate, parameters) : new LinkMode(code, modulation, codeRate);
        return UsageException.Blame("--code-rate", () => mode.WithFec(fec));
    }

    private static UsageException NoLdpcRate(NamedRate rate)
    {
        string named = string.Join(", ", NamedRate.All.Where(other => other.Ldpc is not null).Select(other => other.Name));
        return new UsageException($"--rate {rate.Name} is not a rate of --fec ldpc; use {named}, or --modulation with --code-rate.");
    }
}
