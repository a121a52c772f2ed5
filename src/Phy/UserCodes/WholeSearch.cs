using Uwb.Sdr.Phy.Format;
using Uwb.Sdr.Phy.Mapping;
using Uwb.Sdr.Phy.SpaceTime;
using Uwb.Sdr.Phy.Vectors;

namespace Uwb.Sdr.Phy.UserCodes;

/// <summary>
/// A small group's exact max-log soft bits, by trying every value x on a vector of tones at once. The score z·x − xᵀ·G·x/2 is linear
/// in z and in the channel's correlations K, so those are the features of a <see cref="Codebook"/>, and G is never formed.
/// </summary>
internal sealed class WholeSearch : IGroupSearch
{
    private readonly Codebook _codebook;
    private readonly int[] _axes, _correlationPlanes;
    private readonly (int Point, int Plane)[] _bits;

    public WholeSearch(Dispersion code, Alphabet alphabet, AxisGroup group)
    {
        _axes = alphabet.AxesOf(group.Components);
        _bits = [.. Enumerable.Range(0, group.Bits).Select(bit => alphabet.PlaceOf(group.Components, bit))];
        double[] ValuesOf(int label) =>
            [.. group.Components.SelectMany((_, i) => alphabet.Values[label >> i * alphabet.Bits & alphabet.Values.Length - 1])];
        double[][] values = [.. Enumerable.Range(0, 1 << group.Bits).Select(ValuesOf)];
        double[][] couplings = [.. _axes.SelectMany(d => _axes.Select(e => code.Coupling(d, e)))];
        double[][] penalties = [.. values.Select(x => Penalty(x, couplings))];

        // A correlation that weighs the same in every score cancels from the soft bits.
        bool Matters(int plane) => !Dispersion.IsZero(penalties.Select(penalty => penalty[plane] - penalties[0][plane]));
        _correlationPlanes = [.. Enumerable.Range(0, penalties[0].Length).Where(Matters)];
        _codebook = new Codebook(group.Bits, label => values[label].Concat(_correlationPlanes.Select(plane => penalties[label][plane])));
    }

    public void Decode(ReceivedPayload payload, BlockWorkspace work, int firstSymbol)
    {
        int lanes = Codebook.Lanes;
        Span<float> features = stackalloc float[(_axes.Length + _correlationPlanes.Length) * lanes];
        Span<float> soft = stackalloc float[_bits.Length * lanes];
        for (int next = 0; next < Numerology.DataTones; next += lanes)
        {
            // The last vector overlaps the one before, and so stays among the data tones.
            int tone = Math.Min(next, Numerology.DataTones - lanes);
            for (int i = 0; i < _axes.Length; i++)
                Lanes(ref PlaneMix.Plane(work.Matched, _axes[i]), tone).CopyTo(features[(i * lanes)..]);
            for (int i = 0; i < _correlationPlanes.Length; i++)
                Lanes(ref PlaneMix.Plane(work.Correlations, _correlationPlanes[i]), tone).CopyTo(features[((_axes.Length + i) * lanes)..]);

            _codebook.Demap(features, soft);
            for (int bit = 0; bit < _bits.Length; bit++)
            {
                RealRow plane = payload.Bits[firstSymbol + _bits[bit].Point, _bits[bit].Plane];
                soft.Slice(bit * lanes, lanes).CopyTo(Lanes(ref plane.At(0), tone));
            }
        }
    }

    private static Span<float> Lanes(ref float plane, int tone) =>
        MemoryMarshal.CreateSpan(ref Unsafe.Add(ref plane, tone), Codebook.Lanes);

    // The weight of each plane of K in −xᵀ·G·x/2.
    private static double[] Penalty(double[] x, double[][] couplings)
    {
        double[] weights = new double[couplings[0].Length];
        for (int pair = 0; pair < couplings.Length; pair++)
        {
            double product = x[pair / x.Length] * x[pair % x.Length] / 2;
            for (int plane = 0; plane < weights.Length; plane++)
                weights[plane] -= product * couplings[pair][plane];
        }

        return weights;
    }
}
