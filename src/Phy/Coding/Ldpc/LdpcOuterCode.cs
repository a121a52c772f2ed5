using Uwb.Sdr.Phy.Format;

namespace Uwb.Sdr.Phy.Coding.Ldpc;

/// <summary>
/// LDPC at one rate: which code a message takes, how many codewords, and how many symbols. docs/air-interface.md has the rules.
/// </summary>
internal sealed class LdpcOuterCode : OuterCode
{
    // A code must be filled to four fifths to be preferred to a shorter one, and four fifths of its parity are always sent.
    private const int Fifths = 5, LeastFifths = 4;

    private readonly int _planes;

    // Longest first.
    private readonly LdpcMatrix[] _matrices;

    /// <exception cref="ArgumentException">There is no such code.</exception>
    public LdpcOuterCode(Modulation modulation, CodeRate rate)
    {
        int informationColumns = rate switch
        {
            CodeRate.Half => 12,
            CodeRate.TwoThirds => 16,
            CodeRate.ThreeQuarters => 18,
            CodeRate.FiveSixths => 20,
            _ => throw new ArgumentException($"LDPC has the code rates 1/2, 2/3, 3/4 and 5/6, not {ModeNames.Of(rate)}."),
        };
        _planes = modulation.BitsPerTone();
        _matrices =
            [.. LdpcTables.All.Where(matrix => matrix.InformationColumns == informationColumns).OrderByDescending(matrix => matrix.Z)];
        Rate = (double)informationColumns / LdpcMatrix.Columns;
    }

    public double Rate { get; }

    public override double BitsPerSymbol => Rate * Numerology.DataTones * _planes;

    /// <summary>The longest code that the message fills well enough; failing that, the one that it fills best.</summary>
    public (LdpcMatrix Matrix, int Codewords) Choose(int messageBytes)
    {
        int bits = 8 * messageBytes;
        int Codewords(LdpcMatrix matrix) => DivideUp(bits, matrix.InformationBits);
        int Room(LdpcMatrix matrix) => Codewords(matrix) * matrix.InformationBits;

        LdpcMatrix best = _matrices[0];
        foreach (LdpcMatrix matrix in _matrices)
        {
            if (Room(matrix) < Room(best))
                best = matrix;
            if (Fifths * bits >= LeastFifths * Room(best))
                break;
        }

        return (best, Codewords(best));
    }

    public override int Symbols(int messageBytes)
    {
        (LdpcMatrix matrix, int codewords) = Choose(messageBytes);
        int bits = 8 * messageBytes;
        int parityAtRate = DivideUp(bits * matrix.Layers.Length, matrix.InformationColumns);
        int leastParity = DivideUp(LeastFifths * codewords * matrix.ParityBits, Fifths);
        return DivideUp(bits + Math.Max(parityAtRate, leastParity), Numerology.DataTones * _planes);
    }

    private static int DivideUp(int a, int b) => (a + b - 1) / b;
}
