using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using Serilog;
using static Uwb.Sdr.Radio.Soapy.Native;

namespace Uwb.Sdr.Radio.Soapy;

/// <summary>Finds and checks libSoapySDR, takes over its log, and converts what it returns.</summary>
internal static unsafe class SoapyLibrary
{
    /// <summary>The environment variable that names the library's file, where it is not in a usual place.</summary>
    public const string PathVariable = "UWB_SOAPY_LIBRARY";

    // SoapySDR's log levels count up from fatal. The last is for one-letter stream marks.
    private const int WarningLevel = 4, StreamMarkLevel = 9;

    private static readonly Lazy<string> Loaded = new(Load);

    /// <summary>The library, once it is loaded.</summary>
    public static nint Handle { get; private set; }

    /// <summary>The library's version.</summary>
    /// <exception cref="RadioException">It is missing, or has another ABI.</exception>
    public static string Require() => Loaded.Value;

    /// <summary>The exception that the last call on this thread caught in a driver, if any.</summary>
    public static string? LastError() => SoapySDRDevice_lastStatus() == 0 ? null : Borrow(SoapySDRDevice_lastError());

    /// <summary>Why the last call on this thread returned an error code.</summary>
    public static string Explain(int code) => LastError() ?? Borrow(SoapySDR_errToStr(code));

    /// <summary>The drivers in the installed modules. Loading a module starts no search.</summary>
    public static IReadOnlyList<string> Drivers()
    {
        Require();
        SoapySDR_loadModules();
        var drivers = new SortedSet<string>(StringComparer.Ordinal);
        foreach (string module in Take(SoapySDR_listModules(out nuint length), length))
        {
            Kwargs results = SoapySDR_getLoaderResult(module);
            drivers.UnionWith(Read(results).Where(result => result.Value.Length == 0).Select(result => result.Key));
            SoapySDRKwargs_clear(&results);
        }

        return [.. drivers];
    }

    /// <summary>The devices that match some arguments, each as the arguments that would open it.</summary>
    public static List<Dictionary<string, string>> Enumerate(string arguments)
    {
        Require();
        Kwargs* list = SoapySDRDevice_enumerateStrArgs(arguments, out nuint length);
        if (LastError() is string error)
            throw new RadioException($"Searching for {arguments} failed: {error}");
        var found = new List<Dictionary<string, string>>();
        for (nuint i = 0; i < length; i++)
            found.Add(Read(list[i]));
        SoapySDRKwargsList_clear(list, length);
        return found;
    }

    public static string Take(byte* text)
    {
        string value = Borrow(text);
        SoapySDR_free(text);
        return value;
    }

    public static string[] Take(byte** list, nuint length)
    {
        string[] values = new string[list is null ? 0 : length];
        for (int i = 0; i < values.Length; i++)
            values[i] = Borrow(list[i]);
        SoapySDRStrings_clear(&list, (nuint)values.Length);
        return values;
    }

    public static ValueRange[] Take(ValueRange* list, nuint length)
    {
        ValueRange[] ranges = list is null ? [] : new Span<ValueRange>(list, (int)length).ToArray();
        SoapySDR_free(list);
        return ranges;
    }

    private static string Borrow(byte* text) => Marshal.PtrToStringUTF8((nint)text) ?? "";

    private static Dictionary<string, string> Read(Kwargs args)
    {
        var pairs = new Dictionary<string, string>();
        for (nuint i = 0; i < args.Size; i++)
            pairs[Borrow(args.Keys[i])] = Borrow(args.Values[i]);
        return pairs;
    }

    private static string Load()
    {
        string? chosen = Environment.GetEnvironmentVariable(PathVariable);
        (string[] names, string install) = UsualPlaces();
        nint library = 0;
        string[] candidates = string.IsNullOrEmpty(chosen) ? names : [chosen];
        string? name = Array.Find(candidates, candidate => NativeLibrary.TryLoad(candidate, out library));
        if (name is null)
        {
            string place = string.IsNullOrEmpty(chosen) ? "" : $" at {chosen}";
            throw new RadioException(
                $"Radios need the SoapySDR 0.8 library, which was not found{place}: {install}; or set {PathVariable} to its file.");
        }

        Handle = library;
        NativeLibrary.SetDllImportResolver(typeof(Native).Assembly, (wanted, _, _) => wanted == Library ? library : 0);

        // 0.7 has the same names with other arguments, so nothing else may be called before this.
        string abi = NativeLibrary.TryGetExport(library, nameof(SoapySDR_getABIVersion), out _) ? Borrow(SoapySDR_getABIVersion()) : "none";
        if (abi != "0.8" && !abi.StartsWith("0.8-", StringComparison.Ordinal))
            throw new RadioException($"{name} has SoapySDR's ABI {abi}, but 0.8 is needed: {install}.");

        SoapySDR_registerLogHandler(&OnLog);
        AppDomain.CurrentDomain.ProcessExit += (_, _) => SoapySDR_registerLogHandler(null);
        return Borrow(SoapySDR_getLibVersion());
    }

    private static (string[] Names, string HowToInstall) UsualPlaces()
    {
        if (OperatingSystem.IsWindows())
        {
            string programs = Environment.GetFolderPath(Environment.SpecialFolder.ProgramFiles);
            string pothos = Path.Combine(programs, "PothosSDR", "bin", "SoapySDR.dll");
            return (["SoapySDR.dll", pothos], "install PothosSDR or radioconda and put its bin folder on PATH");
        }

        if (OperatingSystem.IsMacOS())
        {
            string[] folders = ["", "/opt/homebrew/lib/", "/usr/local/lib/", "/opt/local/lib/"];
            string[] names = [.. folders.Select(folder => folder + "libSoapySDR.0.8.dylib"), "libSoapySDR.dylib"];
            return (names, "brew install soapysdr, and your radio's module");
        }

        const string Apt = "apt install --no-install-recommends libsoapysdr0.8, and your radio's module, such as soapysdr0.8-module-uhd";
        return (["libSoapySDR.so.0.8", "libSoapySDR.so.0.8-3", "libSoapySDR.so"], Apt);
    }

    // Any of a driver's threads may call this, and nothing may be thrown back into it.
    [UnmanagedCallersOnly(CallConvs = [typeof(CallConvCdecl)])]
    private static void OnLog(int level, byte* message)
    {
        try
        {
            string text = Borrow(message).TrimEnd();
            if (level <= WarningLevel)
                Warnings.Raise($"SoapySDR: {text}");
            else if (level < StreamMarkLevel)
                Log.Debug("SoapySDR: {Message:l}", text);
        }
        catch (Exception)
        {
            // A log that fails has nowhere to say so.
        }
    }
}
