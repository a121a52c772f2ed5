using System.CommandLine;
using Uwb.Sdr.Phy;
using Uwb.Sdr.Pipeline;
using Uwb.Sdr.Radio;

namespace Uwb.Sdr.Cli;

/// <summary>The options that say what to send.</summary>
internal sealed class PayloadOptions(Command command)
{
    private const int DefaultFrames = 100;

    private readonly Option<string?> _input = command.Text("--input", "FILE", "The file to send.");
    private readonly Option<long?> _frames = command.Long("--frames", 1, uint.MaxValue, $"Frames of seeded test data to send, in place of a file. Default {DefaultFrames}.");
    private readonly Option<int?> _gap = command.Integer("--gap", 0, 1_000_000, "Idle symbols, of 165 band samples each, between frames. Default 6.");

    public string? InputPath(ParseResult parsed) => parsed.GetValue(_input);

    /// <summary>The input file, if there is one.</summary>
    public Stream? OpenInput(ParseResult parsed)
    {
        parsed.Exclude(_input, _frames);
        return InputPath(parsed) is string path ? File.OpenRead(UserFiles.CheckInput(_input.Name, path)) : null;
    }

    public Transmitter CreateTransmitter(ParseResult parsed, Stream? input, LinkMode mode, int length, StreamInfo stream, ulong seed) =>
        new(input is null ? FileFramer.TestData(mode, length, parsed.GetValue(_frames) ?? DefaultFrames, seed) : FileFramer.Cut(input, mode, length),
            stream, parsed.GetValue(_gap) ?? 6);
}
