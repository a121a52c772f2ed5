using System.Net;
using System.Text.Json;
using Microsoft.AspNetCore.Builder;
using Microsoft.AspNetCore.Hosting;
using Microsoft.AspNetCore.Http;
using Microsoft.Extensions.DependencyInjection;
using Microsoft.Extensions.Hosting;
using Serilog;
using Uwb.Sdr.Cli.Errors;
using Uwb.Sdr.Lab.Live;

namespace Uwb.Sdr.Cli.Scope;

/// <summary>Serves the live page on the loopback address. The page asks for each update, so nothing is ever queued for a browser.</summary>
internal sealed class ScopeServer : IAsyncDisposable
{
    private const int MaxBodyBytes = 4096;
    private const int MaxConnections = 64;

    private static readonly Dictionary<string, (string Resource, string Type)> Files = new()
    {
        ["/"] = ("index.html", "text/html"),
        ["/scope.css"] = ("scope.css", "text/css"),
        ["/scope.js"] = ("scope.js", "text/javascript"),
        ["/plots.js"] = ("plots.js", "text/javascript"),
    };

    private readonly WebApplication _app;

    private ScopeServer(int port, ScopeFeed feed)
    {
        // The empty builder reads no settings from files or the environment, so nothing can move the server off loopback.
        var options = new WebApplicationOptions { ContentRootPath = AppContext.BaseDirectory };
        WebApplicationBuilder builder = WebApplication.CreateEmptyBuilder(options);
        builder.Services.AddSingleton<IHostLifetime, CommandLifetime>();
        builder.WebHost.UseKestrelCore().ConfigureKestrel(kestrel =>
        {
            kestrel.Listen(IPAddress.Loopback, port);
            kestrel.AddServerHeader = false;
            kestrel.Limits.MaxRequestBodySize = MaxBodyBytes;
            kestrel.Limits.MaxConcurrentConnections = MaxConnections;
        });
        Feed = feed;
        _app = builder.Build();
        _app.Run(AnswerAsync);
    }

    public ScopeFeed Feed { get; }

    public static async Task<ScopeServer> StartAsync(int port, ScopeFeed feed)
    {
        var server = new ScopeServer(port, feed);
        try
        {
            await server._app.StartAsync();
        }
        catch (Exception error) when (error is IOException or System.Net.Sockets.SocketException)
        {
            await server._app.DisposeAsync();
            throw new UsageException($"--scope {port}: {error.Message.TrimEnd('.')}; leave the number out for a free port.");
        }

        Log.Information("The scope is at {Url:l}/", server._app.Urls.First());
        return server;
    }

    public async ValueTask DisposeAsync()
    {
        await _app.StopAsync(new CancellationToken(canceled: true));
        await _app.DisposeAsync();
    }

    // Another host name means DNS rebinding, and another origin some other page in the same browser.
    private static bool IsOwn(HttpRequest request)
    {
        bool isOwnHost = request.Host.Host is "127.0.0.1" or "localhost";
        bool isOwnOrigin = request.Headers.Origin.Count == 0 || request.Headers.Origin == $"http://{request.Host}";
        bool isOwnSite = request.Headers["Sec-Fetch-Site"].ToString() is "" or "none" or "same-origin";
        bool opensPage = request.Path == "/" && request.Headers["Sec-Fetch-Dest"] == "document";
        return isOwnHost && isOwnOrigin && (isOwnSite || opensPage);
    }

    private static Task SendAsync(HttpResponse response, int status, string text, string type = "text/plain")
    {
        response.StatusCode = status;
        response.ContentType = $"{type}; charset=utf-8";
        return response.WriteAsync(text);
    }

    private static string Read(string resource)
    {
        using var reader = new StreamReader(typeof(ScopeServer).Assembly.GetManifestResourceStream(resource)!);
        return reader.ReadToEnd();
    }

    private Task AnswerAsync(HttpContext context)
    {
        HttpRequest request = context.Request;
        HttpResponse response = context.Response;
        response.Headers.ContentSecurityPolicy = "default-src 'self'; img-src data:; frame-ancestors 'none'";
        response.Headers.CacheControl = "no-store";
        response.Headers.XContentTypeOptions = "nosniff";
        if (!IsOwn(request))
            return SendAsync(response, StatusCodes.Status403Forbidden, "The scope answers only its own page, at 127.0.0.1 or localhost.");
        return (request.Method, request.Path.Value) switch
        {
            ("GET", "/state") => SendAsync(response, StatusCodes.Status200OK, Feed.Look(), "application/json"),
            ("GET", string path) when Files.TryGetValue(path, out var file) =>
                SendAsync(response, StatusCodes.Status200OK, Read(file.Resource), file.Type),
            ("POST", "/controls") when Feed.Controls is { } controls => ChangeAsync(controls, request, response),
            _ => SendAsync(response, StatusCodes.Status404NotFound, "There is GET /state, and on the emulator POST /controls."),
        };
    }

    private static async Task ChangeAsync(EmulatorControls controls, HttpRequest request, HttpResponse response)
    {
        try
        {
            using JsonDocument changes = await JsonDocument.ParseAsync(request.Body, new JsonDocumentOptions { MaxDepth = 2 });
            controls.Change(changes.RootElement);
            await SendAsync(response, StatusCodes.Status200OK, controls.ToJson().ToJsonString(), "application/json");
        }
        catch (Exception error)
            when (error is JsonException or InvalidDataException or InvalidOperationException or BadHttpRequestException)
        {
            await SendAsync(response, (error as BadHttpRequestException)?.StatusCode ?? StatusCodes.Status400BadRequest, error.Message);
        }
    }

    // Ctrl-C belongs to the command, not to the server.
    private sealed class CommandLifetime : IHostLifetime
    {
        public Task WaitForStartAsync(CancellationToken cancellationToken) => Task.CompletedTask;

        public Task StopAsync(CancellationToken cancellationToken) => Task.CompletedTask;
    }
}
