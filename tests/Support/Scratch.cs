using System.Diagnostics;
using System.Text.Json;
using Uwb.Sdr.Radio.Recordings;

namespace Uwb.Sdr.Tests;

/// <summary>A temporary folder, and the built <c>uwb</c> command run in it as a process of its own.</summary>
internal sealed class Scratch : IDisposable
{
    public const string QuickJit = "DOTNET_TC_QuickJit";

    private readonly DirectoryInfo _folder = Directory.CreateTempSubdirectory("uwb-test-");

    /// <summary>
    /// SoapySDR is pointed at an empty folder, so that no installed module can load. Commands compile quickly rather than well, which
    /// suits short runs; those on a radio are compiled as users have them.
    /// </summary>
    public Scratch() => Environment = new()
    {
        ["SOAPY_SDR_ROOT"] = _folder.CreateSubdirectory("empty").FullName,
        ["SOAPY_SDR_PLUGIN_PATH"] = "",
        [QuickJit] = "1",
    };

    public static string Repository { get; } = Path.GetFullPath(Path.Combine(AppContext.BaseDirectory, "..", "..", "..", ".."));

    private static string Command => Path.Combine(AppContext.BaseDirectory, "uwb.dll");

    public Dictionary<string, string> Environment { get; }

    public string this[string name] => Path.Combine(_folder.FullName, name);

    public byte[] RandomFile(string name, int length)
    {
        byte[] bytes = new byte[length];
        new Random(length).NextBytes(bytes);
        File.WriteAllBytes(this[name], bytes);
        return bytes;
    }

    public Recording Recording(string name) => RecordingLocator.Find([this[name]], new ReplayOptions());

    public JsonElement[] JsonLines(string name) => [.. File.ReadLines(this[name]).Select(line => JsonDocument.Parse(line).RootElement)];

    public Process Start(string arguments) => Start(new ProcessStartInfo("dotnet", $"\"{Command}\" {arguments}"));

    /// <summary>Runs one of the programs in <c>examples</c>.</summary>
    public Run Example(string name, string arguments) =>
        Finish(Start(new ProcessStartInfo("dotnet", $"\"{Path.Combine(AppContext.BaseDirectory, $"{name}.dll")}\" {arguments}")));

    /// <summary>Runs a script in bash, where <c>uwb</c> is the command and a pipeline fails if any part does.</summary>
    public Run Shell(string script)
    {
        string preamble = $"set -eo pipefail; uwb() {{ dotnet '{Command}' \"$@\"; }}\n";
        return Finish(Start(new ProcessStartInfo("bash", ["-c", preamble + script])));
    }

    public static Run Finish(Process process)
    {
        using (process)
        {
            Task<string> output = Task.Factory.StartNew(process.StandardOutput.ReadToEnd, TaskCreationOptions.LongRunning);
            Task<string> error = Task.Factory.StartNew(process.StandardError.ReadToEnd, TaskCreationOptions.LongRunning);
            if (!process.WaitForExit(TimeSpan.FromMinutes(2)))
            {
                process.Kill(entireProcessTree: true);
                Assert.Fail($"uwb hung: {process.StartInfo.Arguments}");
            }

            return new Run(process.ExitCode, output.Result, error.Result);
        }
    }

    public static void Signal(Process process, string signal)
    {
        using var kill = Process.Start("sh", ["-c", $"kill -{signal} {process.Id}"]);
        kill.WaitForExit();
    }

    public static void WaitUntil(Func<bool> condition, string what = "") =>
        Assert.True(SpinWait.SpinUntil(() => condition() || Pause(), TimeSpan.FromMinutes(1)), $"The awaited state never came. {what}");

    public Run Uwb(string arguments) => Finish(Start(arguments));

    // A virtual radio that was killed leaves its air behind.
    public void Dispose()
    {
        _folder.Delete(recursive: true);
        foreach (string air in Directory.Exists("/dev/shm") ? Directory.GetFiles("/dev/shm", $"uwbsim-*-{_folder.Name}-*") : [])
            File.Delete(air);
    }

    private Process Start(ProcessStartInfo start)
    {
        start.WorkingDirectory = _folder.FullName;
        start.RedirectStandardInput = true;
        start.RedirectStandardOutput = true;
        start.RedirectStandardError = true;
        foreach ((string name, string value) in Environment)
            start.Environment[name] = value;
        return Process.Start(start);
    }

    private static bool Pause()
    {
        Thread.Sleep(10);
        return false;
    }
}
