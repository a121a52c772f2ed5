using Uwb.Sdr.Phy.Format;
using Uwb.Sdr.Phy.SpaceTime;

namespace Uwb.Sdr.Phy.UserCodes;

/// <summary>A large group's soft bits: G is formed on all tones at once, and each tone then has a tree search within the budget.</summary>
internal sealed class SphereSearch : IGroupSearch
{
    private readonly Alphabet _alphabet;
    private readonly int[] _axes;
    private readonly (int Point, int Plane)[] _bits;

    // The upper triangle of G, row by row.
    private readonly PlaneMix[] _gram;

    public SphereSearch(Dispersion code, Alphabet alphabet, AxisGroup group)
    {
        _alphabet = alphabet;
        _axes = alphabet.AxesOf(group.Components);
        _bits = [.. Enumerable.Range(0, group.Bits).Select(bit => alphabet.PlaceOf(group.Components, bit))];
        _gram = [.. _axes.SelectMany((d, row) => _axes.Skip(row).Select(e => new PlaneMix(code.Coupling(d, e))))];
    }

    public void Decode(ReceivedPayload payload, BlockWorkspace work, int firstSymbol)
    {
        work.Gram.Reshape((_gram.Length + 1) / 2, 1);
        for (int i = 0; i < _gram.Length; i++)
            _gram[i].Apply(work.Correlations, ref PlaneMix.Plane(work.Gram, i));

        Span<float> gram = stackalloc float[_gram.Length], matched = stackalloc float[_axes.Length], soft = stackalloc float[_bits.Length];
        for (int tone = 0; tone < Numerology.DataTones; tone++)
        {
            for (int i = 0; i < gram.Length; i++)
                gram[i] = Unsafe.Add(ref PlaneMix.Plane(work.Gram, i), tone);
            for (int i = 0; i < matched.Length; i++)
                matched[i] = Unsafe.Add(ref PlaneMix.Plane(work.Matched, _axes[i]), tone);

            int nodeLimit = payload.Nodes.Grant(RealSphereDecoder.MaxNodes);
            int nodes = work.Sphere.Decode(_alphabet, gram, matched, payload.NoisePower, nodeLimit, soft);
            payload.Nodes.Spend(nodes);
            for (int bit = 0; bit < soft.Length; bit++)
                payload.Bits[firstSymbol + _bits[bit].Point, _bits[bit].Plane].At(tone) = soft[bit];
        }
    }
}
