using Uwb.Sdr.Phy.Format;
using Uwb.Sdr.Phy.Mapping;
using Uwb.Sdr.Phy.Vectors;

namespace Uwb.Sdr.Phy.SpaceTime;

/// <summary>
/// A block whose points interfere in pairs, first with last and second with second last: the quasi-orthogonal code, and
/// two streams side by side. The decoder takes the tones and the channel, and gives scaled LLRs. The search of the qostfc
/// paper, eq. (15), separates into one for each pair, whose metric follows from the code matrix and is summed over the
/// receive antennas. Rotating the second point of each pair is an option that is not part of that paper's eq. (17).
/// </summary>
internal sealed class PairwiseCode(CodeMatrix matrix, Modulation modulation, bool rotated = false)
    : CoherentCode(modulation, matrix.Antennas, matrix.Slots, matrix.Symbols * Numerology.DataTones)
{
    private readonly Complex _rotation = Phasor.FromTurns(rotated ? RotationTurns(modulation) : 0);

    public override int MinReceiveAntennas => (matrix.Symbols + matrix.Slots - 1) / matrix.Slots;

    public override void EncodeBlock(Payload payload, int block, RowGrid tones, ReadOnlySpan<int> rows)
    {
        payload.MapPoints(block * matrix.Symbols, matrix.Symbols);
        for (int symbol = matrix.Symbols / 2; symbol < matrix.Symbols; symbol++)
            Rotate(payload.Points[symbol], _rotation);
        matrix.Write(payload.Points, tones, rows);
    }

    protected override void DecodeBlock(ReceivedPayload payload, int block, BlockChannel channel)
    {
        matrix.Match(payload.Tones, payload.Layout.SlotsOf(block), channel.Response, channel.Rows, payload.Matched);
        for (int first = 0, second = matrix.Symbols - 1; first < second; first++, second--)
        {
            var pair = new PointPair(
                payload.Matched[first], payload.Matched[second], payload.Gains[0].Real, payload.Gains[1].Real, payload.Gains[2]);
            matrix.Gram(first, first, channel.Response, channel.Rows, payload.Gains[0]);
            matrix.Gram(second, second, channel.Response, channel.Rows, payload.Gains[1]);
            matrix.Gram(first, second, channel.Response, channel.Rows, pair.Coupling);
            Rotate(pair.Second, Complex.Conjugate(_rotation));
            Rotate(pair.Coupling, _rotation);
            PairDemapper.Demap(Modulation, pair, payload.Bits, block * matrix.Symbols + first, block * matrix.Symbols + second);
            if (payload.Evm.Measures(block))
                MeasureEvm(payload, pair, block, first, second);
        }
    }

    // Half the angle under which the constellation repeats keeps a difference in one point from cancelling one in the other.
    private static double RotationTurns(Modulation modulation) => modulation switch
    {
        Modulation.Bpsk => 1 / 4.0,
        Modulation.Psk8 => 1 / 16.0,
        _ => 1 / 8.0,
    };

    // Each point with the other's decision cancelled.
    private void MeasureEvm(ReceivedPayload payload, PointPair pair, int block, int first, int second)
    {
        payload.MapPoints(block * matrix.Symbols, matrix.Symbols);
        ComplexRow a = payload.Points[first];
        ComplexRow b = payload.Points[second];
        ComplexRow za = pair.First;
        ComplexRow zb = pair.Second;
        for (int i = 0; i < Numerology.DataTones; i += ComplexVector.Count)
        {
            za[i] = za[i] - b[i] * pair.Coupling[i];
            zb[i] = zb[i] - a[i].TimesConjugate(pair.Coupling[i]);
        }

        // Pairs are taken from the outside in.
        payload.Evm.Add(za, pair.FirstGain, a, laterSymbols: first);
        payload.Evm.Add(zb, pair.SecondGain, b, laterSymbols: first);
    }

    private void Rotate(ComplexRow row, Complex by)
    {
        if (!rotated)
            return;

        var factor = new ComplexVector(by);
        for (int i = 0; i < Numerology.DataTones; i += ComplexVector.Count)
            row[i] *= factor;
    }
}
