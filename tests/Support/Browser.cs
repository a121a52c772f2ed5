using System.Diagnostics;
using System.Net.WebSockets;
using System.Text.Json;

namespace Uwb.Sdr.Tests;

/// <summary>A test that needs Chromium. Where that is missing it is skipped, except in CI.</summary>
public sealed class BrowserFactAttribute : FactAttribute
{
    public BrowserFactAttribute()
    {
        if (Browser.Program is null && Environment.GetEnvironmentVariable("CI") is null)
            Skip = "Chromium is not on the PATH.";
    }
}

/// <summary>One page in headless Chromium, driven over the DevTools protocol.</summary>
internal sealed class Browser : IDisposable
{
    private readonly Process _process;
    private readonly ClientWebSocket _socket = new();
    private readonly string _session;
    private int _calls;

    public Browser(string profileFolder, string url)
    {
        string[] arguments =
        [
            "--headless", "--disable-gpu", "--disable-quic", "--no-first-run",
            "--disable-background-networking", "--disable-component-update", "--disable-sync", "--log-level=3",
            "--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1", "--remote-debugging-port=0",
            $"--user-data-dir={profileFolder}", "--window-size=1280,900",
            .. Environment.IsPrivilegedProcess ? new[] { "--no-sandbox" } : [], "about:blank",
        ];
        _process = Process.Start(new ProcessStartInfo(Program ?? "chromium", arguments) { RedirectStandardError = true });
        _process.BeginErrorReadLine();
        string portFile = Path.Combine(profileFolder, "DevToolsActivePort");
        Scratch.WaitUntil(() => File.Exists(portFile) && File.ReadAllLines(portFile).Length == 2);
        _socket.Options.Proxy = null;
        _socket.ConnectAsync(new Uri($"ws://127.0.0.1:{string.Concat(File.ReadAllLines(portFile))}"), default).GetAwaiter().GetResult();

        string targetId = Call("Target.createTarget", new { url = "about:blank" }).GetProperty("targetId").GetString();
        _session = Call("Target.attachToTarget", new { targetId, flatten = true }).GetProperty("sessionId").GetString();
        Call("Runtime.enable", new { });
        Call("Log.enable", new { });
        Call("Page.navigate", new { url });
    }

    public static string Program { get; } = Environment.GetEnvironmentVariable("PATH").Split(Path.PathSeparator)
        .SelectMany(folder => "chromium chromium-browser google-chrome".Split(' ').Select(name => Path.Combine(folder, name)))
        .FirstOrDefault(File.Exists);

    /// <summary>Everything that the page has put on its console or thrown.</summary>
    public List<string> Complaints { get; } = [];

    public JsonElement Evaluate(string expression)
    {
        JsonElement result = Call("Runtime.evaluate", new { expression, returnByValue = true }).GetProperty("result");
        return result.TryGetProperty("value", out JsonElement value) ? value : default;
    }

    public void WaitUntil(string condition) => Scratch.WaitUntil(() => Evaluate(condition).ValueKind == JsonValueKind.True, condition);

    public void Dispose()
    {
        _socket.Dispose();
        _process.Kill(entireProcessTree: true);
        _process.WaitForExit();
        _process.Dispose();
    }

    private JsonElement Call(string method, object parameters)
    {
        using var timeout = new CancellationTokenSource(TimeSpan.FromMinutes(1));
        int id = ++_calls;
        object call = _session is null
            ? new { id, method, @params = parameters }
            : new { id, method, @params = parameters, sessionId = _session };
        byte[] request = JsonSerializer.SerializeToUtf8Bytes(call);
        _socket.SendAsync(request, WebSocketMessageType.Text, true, timeout.Token).GetAwaiter().GetResult();
        while (true)
        {
            JsonElement reply = ReceiveMessage(timeout.Token);
            if (reply.TryGetProperty("id", out _))
                return reply.GetProperty("result");
            if (reply.GetProperty("method").GetString() is "Runtime.exceptionThrown" or "Runtime.consoleAPICalled" or "Log.entryAdded")
                Complaints.Add(reply.GetProperty("params").ToString());
        }
    }

    private JsonElement ReceiveMessage(CancellationToken cancellationToken)
    {
        byte[] buffer = new byte[1 << 16];
        using var message = new MemoryStream();
        while (true)
        {
            WebSocketReceiveResult part = _socket.ReceiveAsync(new ArraySegment<byte>(buffer), cancellationToken).GetAwaiter().GetResult();
            message.Write(buffer, 0, part.Count);
            if (part.EndOfMessage)
                return JsonDocument.Parse(message.ToArray()).RootElement;
        }
    }
}
