using Uwb.Sdr.Phy.Mapping;

namespace Uwb.Sdr.Phy.UserCodes;

/// <summary>
/// Components that must be decided together. Axes d and e never interfere if A[d]ᴴ·A[e] + A[e]ᴴ·A[d] = 0, so the metric ‖Y − X·H‖²
/// is a sum over the groups that the other pairs join, and each group is decoded alone.
/// </summary>
internal sealed record AxisGroup(int[] Components, int Bits, DecodingMethod Method)
{
    /// <summary>Up to this many bits, trying every codeword on a vector of tones is faster than pruning a tree on each.</summary>
    public const int MaxWholeSearchBits = 12;

    public static AxisGroup[] Find(Dispersion code, Modulation modulation)
    {
        var alphabet = Alphabet.Of(modulation);
        bool Interfere(int first, int second) =>
            alphabet.AxesOf(first).Any(d => alphabet.AxesOf(second).Any(e => !Dispersion.IsZero(code.Coupling(d, e))));

        List<int[]> groups = [];
        foreach (int component in alphabet.Components(code.Points))
        {
            List<int[]> joined = groups.FindAll(group => group.Any(other => Interfere(component, other)));
            groups.RemoveAll(joined.Contains);
            groups.Add([.. joined.SelectMany(group => group).Append(component).Order()]);
        }

        DecodingMethod MethodOf(int[] group)
        {
            int point = group[0] / 2;
            bool isAlone = groups.TrueForAll(other => other.Length == 1 || other.All(component => component / 2 != point));
            if (isAlone && (modulation is Modulation.Bpsk or Modulation.Qpsk || HasOneGain(code, point)))
                return DecodingMethod.ClosedForm;
            return group.Length * alphabet.Bits <= MaxWholeSearchBits ? DecodingMethod.WholeSearch : DecodingMethod.SphereSearch;
        }

        return [.. groups.OrderBy(group => group[0]).Select(group => new AxisGroup(group, group.Length * alphabet.Bits, MethodOf(group)))];
    }

    /// <summary>Whether the matched filter gives z = g·s + noise with one g for both axes, as <see cref="Demapper"/> needs.</summary>
    private static bool HasOneGain(Dispersion code, int point)
    {
        int real = 2 * point;
        int imaginary = real + 1;
        IEnumerable<double> difference = code.Coupling(real, real).Zip(code.Coupling(imaginary, imaginary), (a, b) => a - b);
        return Dispersion.IsZero(difference) && Dispersion.IsZero(code.Coupling(real, imaginary));
    }
}
