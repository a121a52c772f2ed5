using Uwb.Sdr.Phy.Format;
using Uwb.Sdr.Phy.Mapping;
using Uwb.Sdr.Phy.SpaceTime;
using Uwb.Sdr.Phy.Vectors;

namespace Uwb.Sdr.Phy.UserCodes;

/// <summary>
/// The arithmetic of a block X = Σ x[d]·A[d] on every data tone: what <see cref="CodeMatrix"/> is to the built-in schemes.
/// For Y = X·H + noise, a block scores −‖Y − X·H‖²/2 = z·x − xᵀ·G·x/2 plus a constant, with z[d] = Re tr(Yᴴ·A[d]·H).
/// The payload's scratch holds the block's points, a row for each, and then the entries of X.
/// </summary>
internal sealed class LinearBlock
{
    private readonly Dispersion _code;
    private readonly Modulation _modulation;

    // The planes of X from the axes; the axes of z from the planes of Y·Hᴴ; each point's gain from the planes of K.
    private readonly PlaneMix[] _encoder, _matcher, _gains;

    // The entries of X that are ever sent, and those of K that G depends on.
    private readonly int[] _sentEntries, _usedCorrelations;

    public LinearBlock(Dispersion code, Modulation modulation)
    {
        _code = code;
        _modulation = modulation;
        int[] axes = [.. Enumerable.Range(0, code.Axes)];
        int[] planes = [.. Enumerable.Range(0, 2 * code.Entries)];
        double Weight(int axis, int plane) => plane % 2 == 0 ? code[axis][plane / 2].Real : code[axis][plane / 2].Imaginary;
        _encoder = [.. planes.Select(plane => new PlaneMix(axes.Select(axis => Weight(axis, plane))))];
        _matcher = [.. axes.Select(axis => new PlaneMix(planes.Select(plane => Weight(axis, plane))))];
        _sentEntries = [.. Enumerable.Range(0, code.Entries).Where(entry => axes.Any(axis => code[axis][entry] != 0))];

        IEnumerable<double> MeanGain(int[] pair) =>
            code.Coupling(pair[0], pair[0]).Zip(code.Coupling(pair[1], pair[1]), (a, b) => (a + b) / 2);
        _gains = [.. axes.Chunk(2).Select(pair => new PlaneMix(MeanGain(pair)))];
        _usedCorrelations =
        [
            .. axes.SelectMany(d => axes.Skip(d).SelectMany(e => code.Coupling(d, e).Index()))
                .Where(weight => Math.Abs(weight.Item) > PlaneMix.Negligible).Select(weight => weight.Index / 2).Distinct(),
        ];
    }

    /// <summary>A grid whose first rows are for the caller to fill with the block's points.</summary>
    public RowGrid PointsOf(Payload payload)
    {
        payload.Scratch.Reshape(_code.Points + _code.Entries, 1);
        return payload.Scratch;
    }

    /// <summary>Maps a data block's bits to its points. In the receiver this gives the decisions.</summary>
    public void Map(Payload payload, int dataBlock)
    {
        RowGrid points = PointsOf(payload);
        for (int point = 0; point < _code.Points; point++)
            Mapper.Map(_modulation, payload.Bits, dataBlock * _code.Points + point, points[point]);
    }

    /// <summary>Writes X(points) to some rows of a grid.</summary>
    public void Write(Payload payload, RowGrid tones, ReadOnlySpan<int> rows)
    {
        for (int entry = 0; entry < _code.Entries; entry++)
            WriteEntry(payload.Scratch, entry, tones[rows[entry / _code.Antennas], entry % _code.Antennas]);
    }

    /// <summary>The matrix product X(points)·source. A matrix is some rows of a grid, with all its columns.</summary>
    public void Multiply(Payload payload, RowGrid source, ReadOnlySpan<int> sourceRows, RowGrid product, ReadOnlySpan<int> productRows)
    {
        RowGrid scratch = payload.Scratch;
        for (int entry = 0; entry < _code.Entries; entry++)
            WriteEntry(scratch, entry, scratch[_code.Points + entry]);

        Span<Term> terms = stackalloc Term[_code.Antennas];
        for (int slot = 0; slot < _code.Slots; slot++)
        {
            int firstEntry = _code.Points + slot * _code.Antennas;
            for (int column = 0; column < source.Columns; column++)
            {
                for (int m = 0; m < terms.Length; m++)
                    terms[m] = new Term(scratch.Offset(firstEntry + m, 0), source.Offset(sourceRows[m], column), 1, Conjugated: false);
                Term.SumProducts(terms, scratch, source, product[productRows[slot], column]);
            }
        }
    }

    /// <summary>Writes (Y − X(points)·H)·scale to some rows of a grid, where Y is the payload's block.</summary>
    public void Subtract(ReceivedPayload payload, int block, BlockChannel channel, float scale, RowGrid residuals, ReadOnlySpan<int> rows)
    {
        ReadOnlySpan<int> slots = payload.Layout.SlotsOf(block);
        Multiply(payload, channel.Response, channel.Rows, residuals, rows);
        for (int row = 0; row < slots.Length; row++)
        {
            for (int antenna = 0; antenna < payload.Antennas; antenna++)
            {
                ComplexRow received = payload.Tones[slots[row], antenna], residual = residuals[rows[row], antenna];
                for (int i = 0; i < Numerology.DataTones; i += ComplexVector.Count)
                    residual[i] = (received[i] - residual[i]) * scale;
            }
        }
    }

    /// <summary>Fills <see cref="BlockWorkspace.Matched"/> with z, summed over the receive antennas.</summary>
    public void Match(RowGrid received, ReadOnlySpan<int> slots, BlockChannel filter, BlockWorkspace work)
    {
        work.Projections.Reshape(_code.Entries, 1);
        work.Matched.Reshape(_code.Points, 1);
        Correlate(received, slots, filter, _sentEntries, work.Projections);
        for (int axis = 0; axis < _matcher.Length; axis++)
            _matcher[axis].Apply(work.Projections, ref PlaneMix.Plane(work.Matched, axis));
    }

    /// <summary>Fills <see cref="BlockWorkspace.Correlations"/> with H·Fᴴ. The filter F is the channel, or a weighted copy.</summary>
    public void Correlate(BlockChannel channel, BlockChannel filter, BlockWorkspace work)
    {
        work.Correlations.Reshape(_code.Antennas * _code.Antennas, 1);
        Correlate(channel.Response, channel.Rows, filter, _usedCorrelations, work.Correlations);
    }

    /// <summary>A point's gain from the correlations, as the mean of its two axes'. It lasts until the next call.</summary>
    public RealRow Gain(ReceivedPayload payload, int point, BlockWorkspace work)
    {
        _gains[point].Apply(work.Correlations, ref payload.Gains[0].Re);
        return payload.Gains[0].Real;
    }

    /// <summary>Gives the EVM meter each point with the others' decisions cancelled: g·s plus the matched residual.</summary>
    public void MeasureEvm(ReceivedPayload payload, int block, BlockChannel channel, BlockChannel filter, BlockWorkspace work)
    {
        ReadOnlySpan<int> rows = RowGrid.Range(0, _code.Slots);
        work.Residuals.Reshape(_code.Slots, payload.Antennas);
        Map(payload, payload.Layout.DataBlock(block));
        Subtract(payload, block, channel, 1, work.Residuals, rows);
        Match(work.Residuals, rows, filter, work);
        Correlate(channel, filter, work);
        for (int point = 0; point < _code.Points; point++)
        {
            ComplexRow matched = work.Matched[point], decisions = payload.Scratch[point];
            RealRow gain = Gain(payload, point, work);
            for (int i = 0; i < Numerology.DataTones; i += ComplexVector.Count)
                matched[i] += decisions[i] * gain[i];
            payload.Evm.Add(matched, gain, decisions);
        }
    }

    private void WriteEntry(RowGrid points, int entry, ComplexRow destination)
    {
        _encoder[2 * entry].Apply(points, ref destination.Re);
        _encoder[2 * entry + 1].Apply(points, ref destination.Im);
    }

    // Some entries of source·Fᴴ, counted row by row.
    private void Correlate(RowGrid source, ReadOnlySpan<int> rows, BlockChannel filter, int[] entries, RowGrid result)
    {
        Span<Term> terms = stackalloc Term[source.Columns];
        foreach (int entry in entries)
        {
            (int row, int m) = Math.DivRem(entry, _code.Antennas);
            for (int r = 0; r < terms.Length; r++)
                terms[r] = new Term(source.Offset(rows[row], r), filter.Response.Offset(filter.Rows[m], r), 1, Conjugated: false);
            Term.SumCorrelations(terms, source, filter.Response, result[entry]);
        }
    }
}
