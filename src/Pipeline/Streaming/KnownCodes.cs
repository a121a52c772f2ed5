using Uwb.Sdr.Phy;
using Uwb.Sdr.Radio;

namespace Uwb.Sdr.Pipeline.Streaming;

/// <summary>The users' codes that a receiver has, and a warning for each other one that it meets.</summary>
internal sealed class KnownCodes(DecoderOptions options, StreamInfo stream)
{
    private const int MaxWarnings = 4;

    private readonly HashSet<string> _missing = [];

    /// <summary>Those of the options; without any, the stream's own.</summary>
    public IReadOnlyList<UserCode> All { get; } = options.Codes.Count > 0 ? options.Codes : FromStream(stream);

    public void WarnIfMissing(ReceivedFrame frame)
    {
        if (frame.MissingCode is not string fingerprint || _missing.Count == MaxWarnings || !_missing.Add(fingerprint))
            return;
        string held = string.Join(" or ", All.Select(code => $"{code.Name} ({code.Fingerprint})"));
        string mismatch = All.Count > 0 ? $", which is not {held}" : "";
        Warnings.Raise($"Frames are sent with a user's code whose fingerprint is {fingerprint}{mismatch}; "
            + "give the sender's as DecoderOptions.Codes");
    }

    private static UserCode[] FromStream(StreamInfo stream)
    {
        try
        {
            return stream.CodeText is string text ? [CodeFile.Parse(text, "uwb:code")] : [];
        }
        catch (InvalidDataException error)
        {
            Warnings.Raise($"The recording's code is not used: {error.Message}");
            return [];
        }
    }
}
