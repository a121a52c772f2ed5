using Serilog;
using Uwb.Sdr.Lab.Live;
using Uwb.Sdr.Lab.Reports;
using Uwb.Sdr.Phy;
using Uwb.Sdr.Pipeline;
using Uwb.Sdr.Pipeline.Link;
using Uwb.Sdr.Pipeline.Stages;
using Uwb.Sdr.Radio;

namespace Uwb.Sdr.Lab.Runs;

/// <summary>Runs a packet link until it is stopped, with its status and its report.</summary>
internal static class LinkRun
{
    /// <summary>The longest payload of a link's frames.</summary>
    /// <exception cref="ArgumentException">An option is out of range.</exception>
    public static int CheckedPayloadLength(LinkOptions options, Waveform waveform) =>
        options.ToSettings(waveform).SegmentLength + LinkPacket.MaxOverhead;

    /// <summary>Runs both nodes, with the emulated channel between them.</summary>
    public static async Task EmulateAsync(
        LinkOptions options, StreamInfo stream, EmulatorControls controls, DecoderOptions decoder, LinkPorts ports, RunContext context)
    {
        LinkSettings settings = options.ToSettings(stream.ToWaveform());
        using var link = new EmulatedLink(settings, stream, () => controls.Channel, decoder, (ports.In.Send, ports.Out.Send),
            context.Scope);
        void FollowScheme()
        {
            if (options.Mode.Scheme == controls.Mode.Scheme)
                return;
            options = options with { Mode = controls.Mode };
            link.Near.Use(options.Ladder());
            link.Far.Use(options.Ladder());
        }

        Task[] Start(CancellationToken done) =>
        [
            Together.OnOwnThread(() => link.Run(FollowScheme, done)),
            ports.In.ListenAsync(datagram => link.Near.Offer(datagram), done),
            ports.Out.ListenAsync(datagram => link.Far.Offer(datagram), done),
        ];

        var status = new LinkReport(() => link.Near.Counters, () => link.Far.Counters, ports);
        using (context.ShowStatus(() => Report.WithFindings(status.Line(), link.Survey.Recent().Finding)))
            await CarryAsync(Together.RunAsync(Start, context.Stop), status, ports, context);

        Report report = context.Report;
        report.Describe(stream with { Channels = controls.Channel.ReceiveAntennas });
        report.Describe(controls.Channel, controls.Channel.Static);
        report.DescribeInterferers(controls.Channel, stream);
        report.Describe(link.Survey.Whole());
        report["stream_seconds"] = link.AirSeconds;
    }

    /// <summary>Runs one node, on a radio that is open for both directions.</summary>
    public static async Task OnRadioAsync(
        LinkOptions options, SoapyRadio radio, DecoderOptions decoder, LinkPorts ports, RunContext context)
    {
        var radioStatus = new RadioStatus(radio);
        using var reception = new Reception(radioStatus.Source, new ReceptionPlan(decoder), scope: context.Scope);
        var link = new PacketLink(reception.Receiver, radio, radio.TransmitInfo, options);
        link.FrameReceived += reception.Take;

        var status = new LinkReport(() => link.Counters, far: null, ports);
        string Status() => link.Counters.IsUp
            ? Report.WithFindings(status.Line(), reception.RecentInterference.Finding)
            : $"no answer from the peer, {radioStatus.Line(reception)}";
        try
        {
            using IDisposable line = context.ShowStatus(Status);
            await CarryAsync(reception.TimeAsync(() => link.RunAsync(ports, context.Stop)), status, ports, context);
        }
        finally
        {
            Report report = context.Report;
            report.Describe(radio.Info);
            report.Describe(radio.Setup);
            report.Describe(reception);
            report.DescribeTransmission(radio.Counters);
            radioStatus.Describe(report, reception: null);
        }
    }

    private static async Task CarryAsync(Task running, LinkReport status, LinkPorts ports, RunContext context)
    {
        context.Scope?.Link = status.ToJson;
        Log.Information("Carrying {Traffic:l}", ports.ToString());
        try
        {
            await running;
        }
        finally
        {
            status.Describe(context.Report);
        }
    }
}
