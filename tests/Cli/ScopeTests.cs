using System.Net;
using System.Net.NetworkInformation;
using System.Net.Sockets;
using System.Text.Json;

namespace Uwb.Sdr.Tests;

public sealed class ScopeTests : IDisposable
{
    private readonly Scratch _scratch = new();
    private readonly HttpClient _http = new(new SocketsHttpHandler { UseProxy = false });

    public void Dispose()
    {
        _http.Dispose();
        _scratch.Dispose();
    }

    [BrowserFact]
    public void The_page_shows_live_data_and_its_controls_change_the_link()
    {
        using var uwb = new Running(_scratch, "loopback --scope --snr 12");
        using (var page = new Browser(_scratch["browser"], uwb.ScopeUrl))
        {
            const string Snr = "parseFloat(document.getElementById('snr')?.textContent)";
            const string Loss = "parseFloat(document.getElementById('loss').textContent)";
            void Set(string name, string value) => page.Evaluate($$"""
                {
                    const control = document.forms[0].{{name}};
                    control.value = '{{value}}';
                    control.dispatchEvent(new Event('change', { bubbles: true }));
                }
                """);

            page.WaitUntil($"Math.abs({Snr} - 12) < 1 && {Loss} === 0 && document.getElementById('loads').textContent.includes('decode')");
            foreach (string plot in new[] { "waterfall", "constellation", "response" })
            {
                string pixels = $"document.getElementById('{plot}').getContext('2d').getImageData(0, 0, 400, 300).data";
                page.WaitUntil($"{pixels}.filter((green, i) => i % 4 == 1 && green > 170).length > 200");
            }

            Set("snr_db", "0");
            page.WaitUntil($"Math.abs({Snr}) < 1 && {Loss} > 95");
            Set("scheme", "stfc");
            Set("channel", "awgn");
            Set("snr_db", "2");
            page.WaitUntil($"document.getElementById('mode').textContent === 'stfc dcm 1/2' && {Loss} === 0");
            Assert.Empty(page.Complaints);
        }

        Run run = uwb.Stop().Succeeded();
        Assert.Equal(("stfc", "awgn"), (run.Json.GetProperty("scheme").GetString(), run.Json.GetProperty("channel").GetString()));
    }

    [Fact]
    public async Task It_answers_only_its_own_page_on_loopback_and_a_stalled_client_holds_nothing_up()
    {
        _scratch.Environment["ASPNETCORE_URLS"] = "http://127.0.0.2:0";
        using var uwb = new Running(_scratch, "loopback --tfc 5 --scope");
        var url = new Uri(uwb.ScopeUrl);
        async Task<(HttpStatusCode Status, string Text)> Ask(string path, string body = null, string header = null)
        {
            using var request = new HttpRequestMessage(HttpMethod.Get, url + path);
            if (body is not null)
            {
                request.Method = HttpMethod.Post;
                request.Content = new StringContent(body);
            }

            if (header?.Split(": ") is [var name, var value])
                request.Headers.Add(name, value);
            using HttpResponseMessage response = await _http.SendAsync(request);
            return (response.StatusCode, await response.Content.ReadAsStringAsync());
        }

        JsonElement State() => JsonDocument.Parse(Ask("state").GetAwaiter().GetResult().Text).RootElement;

        IPEndPoint[] listeners = IPGlobalProperties.GetIPGlobalProperties().GetActiveTcpListeners();
        Assert.Equal([IPAddress.Loopback], listeners.Where(listener => listener.Port == url.Port).Select(listener => listener.Address));

        string[] foreignHeaders =
        [
            $"Host: rebound.example:{url.Port}",
            "Origin: http://other.example",
            "Origin: http://127.0.0.1:1",
            "Origin: null",
            "Sec-Fetch-Site: cross-site",
        ];
        foreach (string header in foreignHeaders)
        {
            Assert.Equal(HttpStatusCode.Forbidden, (await Ask("state", header: header)).Status);
            Assert.Equal(HttpStatusCode.Forbidden, (await Ask("controls", """{"snr_db": 1}""", header)).Status);
        }

        string[] badBodies =
        [
            "",
            "[]",
            """{"snr_db": 1, "scheme": "ostfc4"}""",
            """{"snr_db": "1"}""",
            """{"doppler_hz": -1}""",
            """{"gain": 1}""",
            """{"\ud800": 1}""",
        ];
        foreach (string body in badBodies)
            Assert.Equal(HttpStatusCode.BadRequest, (await Ask("controls", body)).Status);
        Assert.Equal(HttpStatusCode.RequestEntityTooLarge, (await Ask("controls", new string(' ', 5000))).Status);
        Assert.Equal(25, State().GetProperty("controls").GetProperty("snr_db").GetDouble());

        using var stalled = new TcpClient { ReceiveBufferSize = 1024 };
        await stalled.ConnectAsync(IPAddress.Loopback, url.Port);
        string requests = string.Concat(Enumerable.Repeat($"GET /state HTTP/1.1\r\nHost: {url.Authority}\r\n\r\n", 500));
        await stalled.GetStream().WriteAsync(System.Text.Encoding.ASCII.GetBytes(requests));
        long frames = State().GetProperty("frames_ok").GetInt64();
        Scratch.WaitUntil(() => State().GetProperty("frames_ok").GetInt64() > frames + 200);
        _scratch.Uwb($"loopback --scope {url.Port}").Refused("--scope", "in use");
        uwb.Stop().Succeeded();
    }

    [BrowserFact]
    public void The_page_says_what_interferes_and_whether_it_is_overcome()
    {
        using var uwb = new Running(_scratch, "loopback --scope --tfc 5 --interferer tone:at=20MHz --sir -20");
        using var page = new Browser(_scratch["browser"], uwb.ScopeUrl);
        const string Description = @"/^a tone at \+(19\.|20).* MHz.*(19|20|21) dB above the signal, steady$/";
        page.WaitUntil($"{Description}.test(document.getElementById('interference')?.textContent)");
        page.WaitUntil("document.getElementById('interference-outcome').textContent === 'overcome'");
        uwb.Stop().Succeeded();
    }

    [Fact]
    public void A_recording_decodes_the_same_under_the_scope()
    {
        _scratch.Uwb("tx --to rec --frames 20 --tfc 5").Succeeded();
        Run run = _scratch.Uwb("rx --from rec --scope --json").Succeeded();
        Assert.Equal(20, run["frames_ok"]);
        Assert.Contains("The scope is at http://127.0.0.1:", run.Error);
    }
}
