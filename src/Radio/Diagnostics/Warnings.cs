using Serilog;
using Serilog.Events;

namespace Uwb.Sdr.Radio;

/// <summary>
/// What the libraries work around but a person should hear of, such as a damaged recording or a radio that overflows.
/// A warning goes to the handlers of <see cref="Raised"/>; without any, to Serilog if that is set up; and else to standard error.
/// </summary>
public static class Warnings
{
    /// <summary>Raised with each warning's text, on whichever thread met its cause.</summary>
    public static event Action<string>? Raised;

    internal static void Raise(string text)
    {
        if (Raised is { } handlers)
            handlers(text);
        else if (Log.IsEnabled(LogEventLevel.Fatal))
            Log.Warning("{Warning:l}", text);
        else
            Console.Error.WriteLine($"Uwb.Sdr warning: {text}");
    }
}
