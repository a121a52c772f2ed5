namespace Uwb.Sdr.Cli.Errors;

/// <summary>A mistake in the command line. Its message is all that the user sees.</summary>
internal sealed class UsageException(string message) : Exception(message)
{
    /// <summary>Runs a library's check whose message says by itself what is at fault.</summary>
    public static void Check(Action check)
    {
        try
        {
            check();
        }
        catch (ArgumentException error)
        {
            throw new UsageException(error.Message);
        }
    }

    /// <inheritdoc cref="Blame{T}"/>
    public static void Blame(string options, Action call) => Blame(options, () =>
    {
        call();
        return true;
    });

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
