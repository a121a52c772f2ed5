using System.Text.Json.Nodes;
using Uwb.Sdr.Pipeline;

namespace Uwb.Sdr.Lab.Reports;

/// <summary>How a link is doing: on the status line, on the live page and in the report.</summary>
/// <param name="near">The counters of the node that is offered the user's datagrams.</param>
/// <param name="far">The other one's, if it is emulated.</param>
/// <param name="ports">Where datagrams leave.</param>
internal sealed class LinkReport(Func<LinkCounters> near, Func<LinkCounters>? far, LinkPorts ports)
{
    public string Line()
    {
        LinkCounters c = Totals();
        return (c.IsUp ? $"up, {c.SnrDb:F1} dB, rate {c.RateMbps:0.#}" : "no answer from the peer")
            + $", {c.DatagramsOffered} in, {c.DatagramsDelivered} out, {c.DatagramsDropped + ports.Undelivered} dropped, {c.SegmentsLost} of {c.SegmentsSent} frames lost";
    }

    public JsonObject ToJson()
    {
        LinkCounters c = Totals();
        return new JsonObject
        {
            ["up"] = c.IsUp,
            ["link_rate_mbps"] = Report.Figure(c.RateMbps, 1),
            ["peer_snr_db"] = Report.Figure(c.SnrDb, 1),
            ["round_trip_ms"] = Report.Figure(1e3 * c.RoundTripSeconds, 3),
            ["datagrams_in"] = c.DatagramsOffered,
            ["datagrams_out"] = c.DatagramsDelivered,
            ["bytes_out"] = c.BytesDelivered,
            ["datagrams_dropped"] = c.DatagramsDropped,
            ["datagrams_broken"] = c.DatagramsBroken,
            ["datagrams_undelivered"] = ports.Undelivered,
            ["queued_bytes"] = c.QueuedBytes,
            ["data_frames_sent"] = c.SegmentsSent,
            ["data_frames_lost"] = c.SegmentsLost,
            ["peer_restarts"] = c.PeerRestarts,
        };
    }

    public void Describe(Report report)
    {
        foreach ((string key, JsonNode? value) in ToJson())
            report[key] = value?.DeepClone();
        LinkCounters c = Totals();
        report.Line("Link", double.IsNaN(c.SnrDb)
            ? $"the peer never answered; {(far is null ? "check both nodes' addresses and frequencies" : "try a higher --snr")}"
            : $"{(c.IsUp ? "up" : "down")}; the peer heard {c.SnrDb:F1} dB, at rate {c.RateMbps:0.#}, with a round trip of {1e3 * c.RoundTripSeconds:G3} ms; it restarted {c.PeerRestarts} times");
        report.Line("Datagrams", $"{c.DatagramsOffered} in, {c.DatagramsDelivered} out ({c.BytesDelivered} bytes)");
        report.Line("Not carried", $"{c.DatagramsDropped} dropped at a full queue, {c.DatagramsBroken} broken by a restart, {ports.Undelivered} refused on the way out, {c.QueuedBytes} bytes queued or unacknowledged");
        report.Line("Data frames", $"{c.SegmentsSent} sent, {c.SegmentsLost} of them lost");
    }

    private LinkCounters Totals()
    {
        LinkCounters a = near();
        LinkCounters b = far?.Invoke() ?? new LinkCounters();
        return a with
        {
            DatagramsOffered = a.DatagramsOffered + b.DatagramsOffered,
            DatagramsDropped = a.DatagramsDropped + b.DatagramsDropped,
            DatagramsDelivered = a.DatagramsDelivered + b.DatagramsDelivered,
            BytesDelivered = a.BytesDelivered + b.BytesDelivered,
            QueuedBytes = a.QueuedBytes + b.QueuedBytes,
            SegmentsSent = a.SegmentsSent + b.SegmentsSent,
            SegmentsLost = a.SegmentsLost + b.SegmentsLost,
        };
    }
}
