namespace Uwb.Sdr.Cli;

internal enum ExitCode
{
    Done = 0,
    Incomplete = 1,
    BadUsage = 2,
    RadioFailed = 3,
}

/// <summary>A mistake in the command line. Its message is all that the user sees.</summary>
internal sealed class UsageException(string message) : Exception(message)
{
    /// <summary>Runs a library call whose refusal of an argument is the fault of the named options.</summary>
    public static T Blame<T>(string options, Func<T> call)
    {
        try
        {
            return call();
        }
        catch (ArgumentException error)
        {
            throw new UsageException($"{options}: {error.Message}");
        }
    }
}
