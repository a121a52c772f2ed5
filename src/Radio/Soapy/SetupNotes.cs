using static System.FormattableString;

namespace Uwb.Sdr.Radio.Soapy;

/// <summary>What checking a profile against a radio has found. Several channels with one fault give one note.</summary>
internal sealed class SetupNotes
{
    /// <summary>What must change before the profile can be used.</summary>
    public List<string> Errors { get; } = [];

    public List<string> Warnings { get; } = [];

    public void Error(FormattableString text) => Add(Errors, text);

    public void Warn(FormattableString text) => Add(Warnings, text);

    /// <summary>Warns unless a driver's setting reads back as it was written.</summary>
    public void CompareSetting(string key, string written, string read)
    {
        if (read.Length == 0)
            Warn($"{key} was written, but the driver does not report it and may not know it; SoapySDRUtil --probe lists its settings.");
        else if (!read.Equals(written, StringComparison.OrdinalIgnoreCase))
            Warn($"{key} is {written}, but the radio reports {read}.");
    }

    private static void Add(List<string> notes, FormattableString text)
    {
        if (!notes.Contains(Invariant(text)))
            notes.Add(Invariant(text));
    }
}
