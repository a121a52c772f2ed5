namespace Uwb.Sdr.Cli.Errors;

internal enum ExitCode
{
    Done = 0,
    Incomplete = 1,
    BadUsage = 2,
    RadioFailed = 3,
}
