using System.CommandLine;
using Uwb.Sdr.Cli.Errors;
using Uwb.Sdr.Lab.Runs;
using Uwb.Sdr.Phy;
using Uwb.Sdr.Pipeline;
using Uwb.Sdr.Radio;

namespace Uwb.Sdr.Cli.Options;

/// <summary>The options that say what to send.</summary>
internal sealed class PayloadOptions(Command command)
{
    private const int DefaultFrames = 100;

    private readonly Option<string?> _input = command.Text("--input", "FILE", "The file to send, or - for standard input.");
    private readonly Option<long?> _frames = command.Long("--frames", 1, uint.MaxValue,
        $"Frames of seeded test data to send, in place of a file. Default {DefaultFrames}.");
    private readonly Option<int?> _gap = command.Integer("--gap", 0, 1_000_000,
        $"Idle symbols, of {Limits.SlotSamples} band samples each, between frames. Default 6.");
    private readonly Option<int?> _repeat = command.Integer("--repeat", 1, 1_000_000,
        "Send it all this many times, so that a receiver can fill its holes. Default 1.");

    public string? InputPath(ParseResult parsed) => parsed.GetValue(_input);

    /// <summary>The input file, if there is one.</summary>
    public Stream? OpenInput(ParseResult parsed)
    {
        parsed.Exclude(_input, _frames);
        Stream? input = InputPath(parsed) switch
        {
            null => null,
            "-" => Console.OpenStandardInput(),
            string path => File.OpenRead(UserFiles.CheckInput(_input.Name, path)),
        };
        if (input is { CanSeek: false } && parsed.GetValue(_repeat) > 1)
        {
            input.Dispose();
            throw new UsageException("--repeat needs an --input that can be read more than once.");
        }

        return input;
    }

    /// <summary>
    /// The mode is asked for at each frame. Test frames that are <paramref name="endless"/> go on unless the user has
    /// counted them.
    /// </summary>
    public Transmitter CreateTransmitter(
        ParseResult parsed, Stream? input, Func<LinkMode> mode, int length, StreamInfo stream, ulong seed, bool endless = false)
    {
        int passes = parsed.GetValue(_repeat) ?? 1;
        int gap = parsed.GetValue(_gap) ?? Transmitter.DefaultGapSymbols;
        long count = parsed.GetValue(_frames) ?? (endless ? uint.MaxValue : DefaultFrames);
        IEnumerable<OutgoingFrame> frames = input is null
            ? Enumerable.Range(0, passes).SelectMany(_ => TestData.Frames(mode(), length, count, seed))
            : FileTransfer.Frames(input, mode(), length, passes);
        return new Transmitter(frames.Select(frame => frame with { Header = frame.Header with { Mode = mode() } }), stream, gap);
    }
}
