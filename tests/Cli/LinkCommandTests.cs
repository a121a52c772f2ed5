using System.Diagnostics;
using System.Net;
using System.Net.Sockets;
using Uwb.Sdr.Pipeline.Link;

namespace Uwb.Sdr.Tests;

[Collection(nameof(RealTime))]
public sealed class LinkCommandTests : IDisposable
{
    private const string Inlet = @"Carrying UDP from ([\d.:]+)";
    private const string NearNode = "--address 1 --tx-frequency 2.44e9 --rx-frequency 2.46e9";
    private const string FarNode = "--address 2 --tx-frequency 2.46e9 --rx-frequency 2.44e9";

    private readonly Scratch _scratch = new();
    private readonly UdpClient _sender = Socket();
    private readonly UdpClient _listener = Socket();

    public void Dispose()
    {
        _sender.Dispose();
        _listener.Dispose();
        _scratch.Dispose();
    }

    [Fact]
    public void The_emulated_link_carries_datagrams_and_their_replies()
    {
        string ports = $"--udp-in 127.0.0.1:0 --udp-out {_listener.Client.LocalEndPoint}";
        using var link = new Running(_scratch, $"link --emulate --snr 3.7 --rate 320 {ports}");
        IPEndPoint inlet = IPEndPoint.Parse(link.Logged(Inlet));
        IPEndPoint from = null;
        foreach (int size in new[] { 1, 65_507, 1400 })
        {
            byte[] datagram = _scratch.RandomFile("datagram", size);
            _sender.Send(datagram, inlet);
            Assert.Equal(datagram, _listener.Receive(ref from));
            _listener.Send(datagram, from);
            Assert.Equal(datagram, _sender.Receive(ref from));
        }

        Run run = link.Stop().Succeeded();
        Assert.Equal((6, 6, 0), (run["datagrams_in"], run["datagrams_out"], run["datagrams_dropped"]));
        Assert.InRange(run["data_frames_lost"], 5, 80);
    }

    [Fact]
    public async Task A_destination_that_starts_late_gets_what_is_sent_from_then_on()
    {
        var address = (IPEndPoint)_listener.Client.LocalEndPoint;
        using var port = new UdpPort(address, listens: false);
        using var stop = new CancellationTokenSource();
        Task listening = port.ListenAsync(_ => { }, stop.Token);
        _listener.Close();
        for (int i = 0; i < 3; i++)
            port.Send([0]);

        using var late = new UdpClient(address) { Client = { ReceiveTimeout = 60_000 } };
        port.Send([1]);
        Assert.Equal([1], late.Receive(ref address));
        await stop.CancelAsync();
        await listening;
        Assert.InRange(port.Undelivered, 1, 3);
    }

    [RadioFact]
    public void A_link_between_two_radios_comes_back_after_its_peer_is_killed()
    {
        string profile = _scratch.Profile();
        string far = $"link --radio {profile} {FarNode} --udp-out {_listener.Client.LocalEndPoint}";
        using var near = new Running(_scratch, $"link --radio {profile} {NearNode} --udp-in 127.0.0.1:0");
        IPEndPoint inlet = IPEndPoint.Parse(near.Logged(Inlet));
        IPEndPoint from = null;
        foreach (int size in new[] { 5000, 6000 })
        {
            byte[] datagram = _scratch.RandomFile("datagram", size);
            _sender.Send(datagram, inlet);
            using var peer = new Running(_scratch, far);
            Assert.Equal(datagram, _listener.Receive(ref from));
            _listener.Send([7], from);
            Assert.Equal([7], _sender.Receive(ref from));
        }

        Assert.Equal(1, near.Stop().Succeeded()["peer_restarts"]);
    }

    [RadioFact]
    public void With_both_options_on_both_nodes_a_reply_goes_back_to_its_sender()
    {
        using UdpClient other = Socket();
        string link = $"link --radio {_scratch.Profile()} --udp-in 127.0.0.1:0 --udp-out";
        using var near = new Running(_scratch, $"{link} {other.Client.LocalEndPoint} {NearNode}");
        using var far = new Running(_scratch, $"{link} {_listener.Client.LocalEndPoint} {FarNode}");
        IPEndPoint from = null;
        _sender.Send([1], IPEndPoint.Parse(near.Logged(Inlet)));
        Assert.Equal([1], _listener.Receive(ref from));
        _listener.Send([2], from);
        Assert.Equal([2], _sender.Receive(ref from));
        _listener.Send([3], IPEndPoint.Parse(far.Logged(Inlet)));
        Assert.Equal([3], other.Receive(ref from));
        Assert.Single(near.Stop().Succeeded().Error.Split('\n'), line => line.Contains("no authentication", StringComparison.Ordinal));
    }

    [NamespaceFact("true")]
    [Trait("Category", "Long")]
    public void Ping_and_tcp_cross_between_two_network_namespaces() => RunBetweenNamespaces("tun-link.sh");

    [NamespaceFact("command -v wg && { command -v wireguard-go || command -v wireguard; }")]
    [Trait("Category", "Long")]
    public void They_cross_inside_WireGuard_too() => RunBetweenNamespaces("wireguard-link.sh");

    private static void RunBetweenNamespaces(string script)
    {
        string[] arguments = [Path.Combine(Scratch.Repository, "tests", "uwbsim", script), "20", "200"];
        var start = new ProcessStartInfo("bash", arguments) { RedirectStandardOutput = true, RedirectStandardError = true };
        start.Environment["UWB"] = Path.Combine(AppContext.BaseDirectory, "uwb.dll");
        Run run = Scratch.Finish(Process.Start(start)).Succeeded();
        Assert.Contains("10 received", run.Output);
        Assert.Contains("200 kB intact", run.Output);
    }

    [Theory]
    [InlineData("--udp-in 127.0.0.1:0", "--emulate")]
    [InlineData("--emulate --udp-in 127.0.0.1:0", "--udp-out")]
    [InlineData("--emulate --udp-in 5000", "127.0.0.1:5000")]
    [InlineData("--emulate --udp-in 127.0.0.1:5000 --udp-out localhost:5000", "for ever")]
    [InlineData("--emulate --udp-in 127.0.0.1:0 --length 4000", "3939")]
    [InlineData("--emulate --tun uwb0", "needs a radio")]
    [InlineData("--radio uwbsim --udp-in 127.0.0.1:0", "--address")]
    [InlineData("--radio uwbsim --address 1 --udp-in 127.0.0.1:0", "--tx-frequency")]
    [InlineData("--radio uwbsim --address 1 --peer 1 --tx-frequency 2e9 --udp-in 127.0.0.1:0", "--peer")]
    public void A_link_that_cannot_work_is_refused_before_anything_opens(string arguments, string word) =>
        _scratch.Uwb($"link {arguments}").Refused(word);

    [Fact]
    public void A_port_in_use_is_named()
    {
        string taken = $"{_sender.Client.LocalEndPoint}";
        _scratch.Uwb($"link --emulate --udp-in {taken} --udp-out {_listener.Client.LocalEndPoint}").Refused(taken, "in use");
    }

    private static UdpClient Socket() => new(new IPEndPoint(IPAddress.Loopback, 0)) { Client = { ReceiveTimeout = 60_000 } };

    /// <summary>A test that makes network namespaces and TUN interfaces in them.</summary>
    private sealed class NamespaceFactAttribute : FactAttribute
    {
        public NamespaceFactAttribute(string needs)
        {
            Skip = VirtualRadio.SkipReason;
            if (Skip is null && !Possible(needs))
                Skip = "This needs root, /dev/net/tun, ip, ping and nc, and WireGuard for its own test.";
        }

        private static bool Possible(string needs) =>
            Succeeds($"{needs} && command -v ping && command -v nc && unshare --net --mount ip tuntap add dev uwb0 mode tun");

        private static bool Succeeds(string command) => Scratch.Finish(Process.Start(new ProcessStartInfo("sh", ["-c", command])
        {
            RedirectStandardOutput = true,
            RedirectStandardError = true,
        })).ExitCode == 0;
    }
}
