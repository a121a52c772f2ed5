using Uwb.Sdr.Phy.Format;
using Uwb.Sdr.Phy.Mapping;
using Uwb.Sdr.Phy.Vectors;

namespace Uwb.Sdr.Phy.SpaceTime;

/// <summary>
/// A block with orthogonal columns, such as the qostfc paper's eqs. (14) and (16). The decoder takes the tones and the
/// channel, and gives scaled LLRs. Its matched filter leaves each point alone, as z = g·s + noise with one gain g ∝
/// Σ|H|², so the search of that paper's eq. (15) separates into one for each point.
/// </summary>
internal sealed class OrthogonalCode(CodeMatrix matrix, Modulation modulation)
    : CoherentCode(modulation, matrix.Antennas, matrix.Slots, matrix.Symbols * Numerology.DataTones)
{
    public override void EncodeBlock(Payload payload, int block, RowGrid tones, ReadOnlySpan<int> rows)
    {
        payload.MapPoints(block * matrix.Symbols, matrix.Symbols);
        matrix.Write(payload.Points, tones, rows);
    }

    protected override void DecodeBlock(ReceivedPayload payload, int block, BlockChannel channel) =>
        DecodeThrough(matrix, payload, block, channel.Response, channel.Rows);

    internal static void DecodeThrough(CodeMatrix matrix, ReceivedPayload payload, int block, RowGrid response, ReadOnlySpan<int> rows)
    {
        matrix.Match(payload.Tones, payload.Layout.SlotsOf(block), response, rows, payload.Matched);
        matrix.Gram(0, 0, response, rows, payload.Gains[0]);
        int firstSymbol = block * matrix.Symbols;
        for (int i = 0; i < matrix.Symbols; i++)
            Demapper.Demap(payload.Code.Modulation, payload.Matched[i], payload.Gains[0].Real, payload.Bits, firstSymbol + i);
        if (!payload.Evm.Measures(block))
            return;

        payload.MapPoints(firstSymbol, matrix.Symbols);
        for (int i = 0; i < matrix.Symbols; i++)
            payload.Evm.Add(payload.Matched[i], payload.Gains[0].Real, payload.Points[i]);
    }
}
