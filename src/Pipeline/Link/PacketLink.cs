using System.Diagnostics;
using Uwb.Sdr.Phy;
using Uwb.Sdr.Pipeline.Link;
using Uwb.Sdr.Pipeline.Stages;
using Uwb.Sdr.Radio;

namespace Uwb.Sdr.Pipeline;

/// <summary>
/// One node of a two-way link that carries datagrams in order and once. It is neither encrypted nor authenticated.
/// Both nodes send at once, so on radios each direction needs its own carrier.
/// </summary>
public sealed class PacketLink
{
    // How long a silence lasts before the node is asked again for a frame.
    private const double IdleSeconds = 0.002;
    private const int MaxIdleSamples = 1 << 30;

    private readonly Receiver _receiver;
    private readonly ISampleSink _sink;
    private readonly StreamInfo _transmitted;
    private readonly LinkSettings _settings;
    private readonly TimeSpan _lead;
    private readonly LinkNode _node;
    private LinkPorts? _ports;

    /// <summary>Prepares a node. Nothing is transmitted before <see cref="RunAsync"/>.</summary>
    /// <param name="receiver">Hears the peer. It must not have been read.</param>
    /// <param name="sink">Reaches the peer, such as a <see cref="SoapyRadio"/> opened for both directions.</param>
    /// <param name="transmitted">The stream that the sink takes.</param>
    /// <param name="options">The node.</param>
    /// <exception cref="ArgumentException">An option is out of range, or the mode needs more antennas than the stream has.</exception>
    public PacketLink(Receiver receiver, ISampleSink sink, StreamInfo transmitted, LinkOptions options)
    {
        if (options.Mode.TransmitAntennas > transmitted.Channels)
        {
            throw new ArgumentException(
                $"{options.Mode} needs {options.Mode.TransmitAntennas} transmit channels, but the stream has {transmitted.Channels}.");
        }

        _receiver = receiver;
        _sink = sink;
        _transmitted = transmitted;
        _settings = options.ToSettings(transmitted.ToWaveform());
        _lead = options.Lead;
        var clock = Stopwatch.StartNew();
        _node = new LinkNode(_settings, () => clock.Elapsed.TotalSeconds, Deliver)
        {
            DeliverReply = datagram => _ports?.TryReply(datagram) == true,
        };
    }

    /// <summary>
    /// Raised with each of the peer's datagrams, in order. The link waits for the handler, and the bytes last only that
    /// long.
    /// </summary>
    public event Action<ReadOnlySpan<byte>>? DatagramReceived;

    /// <summary>Raised with every frame that the receiver finds.</summary>
    internal event Action<ReceivedFrame>? FrameReceived;

    /// <summary>What it has done so far.</summary>
    public LinkCounters Counters => _node.Counters;

    /// <summary>Queues a datagram of up to 65,535 bytes for the peer. False if there is no room. Any thread may call it.</summary>
    public bool Send(ReadOnlySpan<byte> datagram) => _node.Offer(datagram);

    /// <summary>Transmits and receives until it is stopped or the received stream ends. The sink is then completed.</summary>
    /// <param name="ports">Sockets or an interface whose traffic is carried too.</param>
    /// <param name="cancellationToken">Stops the link, with no exception.</param>
    public Task RunAsync(LinkPorts? ports = null, CancellationToken cancellationToken = default)
    {
        _ports = ports;
        LinkTransmitter.Rehearse(_settings.Modes, _transmitted);

        // The transmitter is paced by the radio's clock, which the received samples show.
        if (_sink is SoapyRadio { CanReceive: true } radio)
            radio.Receiver.Start();
        return Together.RunAsync(
            done => [ReceiveAsync(done), Together.OnOwnThread(() => Transmit(done)), .. ports?.Feed(_node, done) ?? []],
            cancellationToken);
    }

    private void Deliver(ReadOnlySpan<byte> datagram)
    {
        _ports?.Out.Send(datagram);
        DatagramReceived?.Invoke(datagram);
    }

    private async Task ReceiveAsync(CancellationToken stop)
    {
        try
        {
            await foreach (ReceivedFrame frame in _receiver.ReadAllAsync(stop).ConfigureAwait(false))
            {
                FrameReceived?.Invoke(frame);
                _node.Receive(frame);
            }
        }
        catch (OperationCanceledException) when (stop.IsCancellationRequested)
        {
            // That is how a link ends.
        }
    }

    private void Transmit(CancellationToken stop)
    {
        int idleSamples = (int)Math.Min(IdleSeconds * _transmitted.SampleRateHz + 1, MaxIdleSamples);
        using var frames = new LinkTransmitter(_node, _transmitted, idleSamples);
        var block = new SampleBlock(_transmitted.Channels);
        try
        {
            while (!stop.IsCancellationRequested)
            {
                // A driver would take far more than the lead, and every packet would wait behind it.
                if (_sink is SoapyRadio radio && radio.Transmitter.QueuedSeconds > _lead.TotalSeconds)
                {
                    Thread.Sleep(1);
                    continue;
                }

                frames.Read(block, CancellationToken.None);
                _sink.Write(block, stop);
            }
        }
        catch (OperationCanceledException) when (stop.IsCancellationRequested)
        {
            // The sink was full when the link was stopped.
        }
        finally
        {
            _sink.Complete();
        }
    }
}
