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
        LinkCounters totals = Totals();
        string state = totals.IsUp ? $"up, {totals.SnrDb:F1} dB, rate {totals.RateMbps:0.#}" : "no answer from the peer";
        return $"{state}, {totals.DatagramsOffered} in, {totals.DatagramsDelivered} out, "
            + $"{totals.DatagramsDropped + ports.Undelivered} dropped, {totals.SegmentsLost} of {totals.SegmentsSent} frames lost";
    }

    public JsonObject ToJson()
    {
        LinkCounters totals = Totals();
        return new JsonObject
        {
            ["up"] = totals.IsUp,
            ["link_rate_mbps"] = Report.Figure(totals.RateMbps, 1),
            ["peer_snr_db"] = Report.Figure(totals.SnrDb, 1),
            ["round_trip_ms"] = Report.Figure(1e3 * totals.RoundTripSeconds, 3),
            ["datagrams_in"] = totals.DatagramsOffered,
            ["datagrams_out"] = totals.DatagramsDelivered,
            ["bytes_out"] = totals.BytesDelivered,
            ["datagrams_dropped"] = totals.DatagramsDropped,
            ["datagrams_broken"] = totals.DatagramsBroken,
            ["datagrams_undelivered"] = ports.Undelivered,
            ["queued_bytes"] = totals.QueuedBytes,
            ["data_frames_sent"] = totals.SegmentsSent,
            ["data_frames_lost"] = totals.SegmentsLost,
            ["peer_restarts"] = totals.PeerRestarts,
        };
    }

    public void Describe(Report report)
    {
        foreach ((string key, JsonNode? value) in ToJson())
            report[key] = value?.DeepClone();
        LinkCounters totals = Totals();
        report.Line("Link", State(totals));
        report.Line("Datagrams", $"{totals.DatagramsOffered} in, {totals.DatagramsDelivered} out ({totals.BytesDelivered} bytes)");
        report.Line("Not carried",
            $"{totals.DatagramsDropped} dropped at a full queue, {totals.DatagramsBroken} broken by a restart, "
            + $"{ports.Undelivered} refused on the way out, {totals.QueuedBytes} bytes queued or unacknowledged");
        report.Line("Data frames", $"{totals.SegmentsSent} sent, {totals.SegmentsLost} of them lost");
    }

    private string State(LinkCounters totals)
    {
        if (double.IsNaN(totals.SnrDb))
        {
            string advice = far is null ? "check both nodes' addresses and frequencies" : "try a higher --snr";
            return $"the peer never answered; {advice}";
        }

        return $"{(totals.IsUp ? "up" : "down")}; the peer heard {totals.SnrDb:F1} dB, at rate {totals.RateMbps:0.#}, "
            + $"with a round trip of {1e3 * totals.RoundTripSeconds:G3} ms; it restarted {totals.PeerRestarts} times";
    }

    private LinkCounters Totals()
    {
        LinkCounters ours = near();
        LinkCounters theirs = far?.Invoke() ?? new LinkCounters();
        return ours with
        {
            DatagramsOffered = ours.DatagramsOffered + theirs.DatagramsOffered,
            DatagramsDropped = ours.DatagramsDropped + theirs.DatagramsDropped,
            DatagramsDelivered = ours.DatagramsDelivered + theirs.DatagramsDelivered,
            BytesDelivered = ours.BytesDelivered + theirs.BytesDelivered,
            QueuedBytes = ours.QueuedBytes + theirs.QueuedBytes,
            SegmentsSent = ours.SegmentsSent + theirs.SegmentsSent,
            SegmentsLost = ours.SegmentsLost + theirs.SegmentsLost,
        };
    }
}
