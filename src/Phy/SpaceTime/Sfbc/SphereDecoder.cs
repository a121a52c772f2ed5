using Uwb.Sdr.Phy.Format;
using Uwb.Sdr.Phy.Mapping;
using Uwb.Sdr.Phy.Vectors;

namespace Uwb.Sdr.Phy.SpaceTime.Sfbc;

/// <summary>
/// A soft-output sphere decoder, by the textbook single tree search. It takes the matched filter's output
/// z = R·s + noise and the Cholesky factor of R, and gives max-log LLRs: for each bit, half the gap in squared distance
/// between the best block of points and its counter-hypothesis, the best block that differs in that bit. One depth-first
/// walk keeps all of these, and leaves a branch once it can improve none of them. The result is exact unless the walk
/// reaches <see cref="NodeLimit"/>, when it is the best found so far.
/// </summary>
internal sealed class SphereDecoder
{
    public const int MaxNodes = 4096;

    // A mask that selects every bit of a label.
    private const int AllBits = -1;

    private readonly Complex[] _points;
    private readonly int _size;
    private readonly int _bits;

    // By level: the target, the label on the current path and in the best block, and the distance down to that level.
    private readonly Complex[] _target;
    private readonly Complex[] _residual;
    private readonly int[] _path;
    private readonly int[] _best;
    private readonly double[] _distance;

    // By level and label: the distance through each child not yet tried.
    private readonly double[] _children;

    // By level and bit: the distance of the best counter-hypothesis so far.
    private readonly double[] _counterDistances;

    // The search radii. By level: the worst counter-hypothesis among the levels below it, and among the bits in which the
    // path differs from the best block at or above it.
    private readonly double[] _radiusBelow;
    private readonly double[] _radiusAbove;

    // By label: the constellation's peak power less that point's.
    private readonly double[] _slack;
    private double _bestDistance;

    public SphereDecoder(int size, Modulation modulation)
    {
        _size = size;
        _points = Constellation.Points(modulation);
        _bits = modulation.BitsPerTone();
        Modulation = modulation;
        _target = new Complex[size];
        _residual = new Complex[size];
        _path = new int[size];
        _best = new int[size];
        _distance = new double[size + 1];
        _radiusBelow = new double[size + 1];
        _radiusAbove = new double[size + 1];
        _children = new double[size * _points.Length];
        _counterDistances = new double[size * _bits];
        double peak = _points.Max(point => point.Power());
        _slack = [.. _points.Select(point => peak - point.Power())];
    }

    public Modulation Modulation { get; }

    public int Size => _size;

    /// <summary>The nodes that a search may visit. It needs <see cref="Size"/> to reach a first block.</summary>
    public int NodeLimit { get; set; } = MaxNodes;

    /// <summary>The nodes visited by the last search.</summary>
    public int Nodes { get; private set; }

    /// <summary>
    /// Turns R, row by row, into the upper triangular U with Uᴴ·U = R + noise·I. The added noise makes
    /// the first block found the MMSE one, and the search takes it out again.
    /// </summary>
    public static void Factor(Span<Complex> matrix, int size, double noiseVariance)
    {
        for (int i = 0; i < size; i++)
        {
            Span<Complex> row = matrix.Slice(i * size, size);
            double pivot = Math.Sqrt(Math.Max(row[i].Real + noiseVariance, 1e-30));
            for (int j = i + 1; j < size; j++)
                row[j] /= pivot;
            row[i] = pivot;
            for (int below = i + 1; below < size; below++)
            {
                Complex factor = Complex.Conjugate(row[below]);
                for (int j = below; j < size; j++)
                    matrix[below * size + j] -= factor * row[j];
            }
        }
    }

    /// <summary>Writes the soft bits of consecutive points.</summary>
    public void Decode(
        ReadOnlySpan<Complex> factor, double noiseVariance, ReadOnlySpan<Complex> matched, SoftGrid soft, int firstPoint)
    {
        // With Uᴴ·t = z, the distance ‖t − U·s‖² + noise·Σ(peak − |s|²) is the true one plus a constant.
        for (int i = 0; i < _size; i++)
        {
            Complex sum = matched[i];
            for (int j = 0; j < i; j++)
                sum -= Complex.Conjugate(factor[j * _size + i]) * _target[j];
            _target[i] = sum / factor[i * _size + i].Real;
        }

        Search(factor, noiseVariance);
        for (int level = 0; level < _size; level++)
        {
            for (int bit = 0; bit < _bits; bit++)
            {
                double gap = _counterDistances[level * _bits + bit] - _bestDistance;
                double signedHalf = (_best[level] >> bit & 1) - 0.5;
                soft.Bit(firstPoint + level, bit) = (float)(gap * signedHalf);
            }
        }
    }

    private void Search(ReadOnlySpan<Complex> factor, double noiseVariance)
    {
        _bestDistance = double.MaxValue;
        Array.Fill(_counterDistances, double.MaxValue);
        Array.Fill(_radiusBelow, double.MaxValue);
        int level = _size - 1;
        Expand(factor, noiseVariance, level);
        for (Nodes = 0; level < _size && Nodes < NodeLimit; Nodes++)
        {
            Span<double> children = _children.AsSpan(level * _points.Length, _points.Length);
            int label = 0;
            for (int other = 1; other < children.Length; other++)
                label = children[other] < children[label] ? other : label;
            double distance = children[label];
            bool isInsideSphere = distance < double.MaxNative(_radiusBelow[level + 1], _radiusAbove[level + 1]);
            if (!isInsideSphere)
            {
                level++;
                continue;
            }

            children[label] = double.PositiveInfinity;
            _path[level] = label;
            _distance[level] = distance;
            _radiusAbove[level] = double.MaxNative(_radiusAbove[level + 1], RadiusFor(level, label ^ _best[level]));
            if (level == 0)
            {
                VisitLeaf(factor, noiseVariance, distance);
            }
            else if (distance < double.MaxNative(_radiusBelow[level], _radiusAbove[level]) || distance < _bestDistance)
            {
                level--;
                Expand(factor, noiseVariance, level);
            }
        }
    }

    // Sets the distance through each child of the path at a level.
    private void Expand(ReadOnlySpan<Complex> factor, double noiseVariance, int level)
    {
        ReadOnlySpan<Complex> row = factor.Slice(level * _size, _size);
        Complex rest = _target[level];
        for (int j = level + 1; j < row.Length; j++)
            rest -= row[j] * _points[_path[j]];
        double pivot = row[level].Real;
        double before = _distance[level + 1];
        for (int label = 0; label < _points.Length; label++)
        {
            double error = (rest - _points[label] * pivot).Power();
            _children[level * _points.Length + label] = before + error + noiseVariance * _slack[label];
        }
    }

    // Takes in the block at the end of the path.
    private void VisitLeaf(ReadOnlySpan<Complex> factor, double noiseVariance, double distance)
    {
        double loser = Math.Max(distance, _bestDistance);
        bool wins = distance < _bestDistance;
        for (int level = 0; level < _size; level++)
            OfferCandidate(level, _path[level] ^ _best[level], loser, replace: wins);
        if (wins)
        {
            _bestDistance = distance;
            _path.CopyTo(_best, 0);
            OfferNeighbours(factor, noiseVariance);
        }

        _radiusBelow[0] = 0;
        for (int level = 0; level < _size; level++)
            _radiusBelow[level + 1] = double.MaxNative(_radiusBelow[level], RadiusFor(level, AllBits));
        for (int level = _size - 1; level >= 0; level--)
            _radiusAbove[level] = double.MaxNative(_radiusAbove[level + 1], RadiusFor(level, _path[level] ^ _best[level]));
    }

    // Blocks that differ from the best in one point give every bit a counter-hypothesis at once. That shrinks the sphere,
    // and leaves a usable answer if the search is cut short. One that beats the best counts as a tie until the search
    // reaches it.
    private void OfferNeighbours(ReadOnlySpan<Complex> factor, double noiseVariance)
    {
        for (int i = 0; i < _size; i++)
        {
            _residual[i] = _target[i];
            for (int j = i; j < _size; j++)
                _residual[i] -= factor[i * _size + j] * _points[_best[j]];
        }

        for (int level = 0; level < _size; level++)
        {
            Complex slope = 0;
            double gain = 0;
            for (int i = 0; i <= level; i++)
            {
                slope = slope + _residual[i] * Complex.Conjugate(factor[i * _size + level]);
                gain = gain + factor[i * _size + level].Power();
            }

            for (int label = 0; label < _points.Length; label++)
            {
                Complex step = _points[label] - _points[_best[level]];
                double distanceChange = gain * step.Power() - 2 * (slope * Complex.Conjugate(step)).Real;
                double increase = distanceChange + noiseVariance * (_slack[label] - _slack[_best[level]]);
                OfferCandidate(level, label ^ _best[level], _bestDistance + Math.Max(increase, 0), replace: false);
            }
        }
    }

    // Takes a candidate as the counter-hypothesis for some bits of a level, where it is nearer than the one held.
    private void OfferCandidate(int level, int bits, double distance, bool replace)
    {
        for (int bit = 0; bit < _bits; bit++)
        {
            ref double counterDistance = ref _counterDistances[level * _bits + bit];
            if ((bits >> bit & 1) == 1 && (replace || distance < counterDistance))
                counterDistance = distance;
        }
    }

    // The distance of the worst counter-hypothesis for some bits of a level: no farther block can improve any of them.
    private double RadiusFor(int level, int bits)
    {
        double worst = 0;
        for (int bit = 0; bit < _bits; bit++)
        {
            double counterDistance = _counterDistances[level * _bits + bit];
            worst = (bits >> bit & 1) == 1 && counterDistance > worst ? counterDistance : worst;
        }

        return worst;
    }
}
