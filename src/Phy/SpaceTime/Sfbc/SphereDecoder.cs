using Uwb.Sdr.Phy.Format;
using Uwb.Sdr.Phy.Mapping;
using Uwb.Sdr.Phy.Vectors;

namespace Uwb.Sdr.Phy.SpaceTime.Sfbc;

/// <summary>
/// Max-log soft bits for z = R·s + noise by a single tree search: one depth-first walk keeps the best block of points and,
/// for each bit, the best block that differs in it, and leaves a branch once it can improve none of them.
/// The result is exact unless the walk reaches <see cref="NodeLimit"/>, when it is the best found so far.
/// </summary>
internal sealed class SphereDecoder
{
    public const int MaxNodes = 4096;

    private readonly Complex[] _points;
    private readonly int _size, _bits;

    // By level: the target, the label on the current path and in the best block, and the distance down to that level.
    private readonly Complex[] _target, _residual;
    private readonly int[] _path, _best;
    private readonly double[] _distance;

    // By level and label: the distance through each child not yet tried. By level and bit: the best rival's distance.
    private readonly double[] _children, _rivals;

    // The worst rival among the levels below each level, and among the bits in which the path differs from the best at or above it.
    private readonly double[] _below, _above;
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
        _below = new double[size + 1];
        _above = new double[size + 1];
        _children = new double[size * _points.Length];
        _rivals = new double[size * _bits];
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
    /// Turns R, row by row, into the upper triangular U with Uᴴ·U = R + noise·I. The added noise makes the first block found
    /// the MMSE one, and the search takes it out again.
    /// </summary>
    public static void Factor(Span<Complex> matrix, int size, double noise)
    {
        for (int i = 0; i < size; i++)
        {
            Span<Complex> row = matrix.Slice(i * size, size);
            double pivot = Math.Sqrt(Math.Max(row[i].Real + noise, 1e-30));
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
    public void Decode(ReadOnlySpan<Complex> factor, double noise, ReadOnlySpan<Complex> matched, SoftGrid soft, int firstPoint)
    {
        // With Uᴴ·t = z, the distance ‖t − U·s‖² + noise·Σ(peak − |s|²) is the true one plus a constant.
        for (int i = 0; i < _size; i++)
        {
            Complex sum = matched[i];
            for (int j = 0; j < i; j++)
                sum -= Complex.Conjugate(factor[j * _size + i]) * _target[j];
            _target[i] = sum / factor[i * _size + i].Real;
        }

        Search(factor, noise);
        for (int level = 0; level < _size; level++)
        {
            for (int bit = 0; bit < _bits; bit++)
                soft.Bit(firstPoint + level, bit) = (float)((_rivals[level * _bits + bit] - _bestDistance) * ((_best[level] >> bit & 1) - 0.5));
        }
    }

    private void Search(ReadOnlySpan<Complex> factor, double noise)
    {
        _bestDistance = double.MaxValue;
        Array.Fill(_rivals, double.MaxValue);
        Array.Fill(_below, double.MaxValue);
        int level = _size - 1;
        Expand(factor, noise, level);
        for (Nodes = 0; level < _size && Nodes < NodeLimit; Nodes++)
        {
            Span<double> children = _children.AsSpan(level * _points.Length, _points.Length);
            int label = 0;
            for (int other = 1; other < children.Length; other++)
                label = children[other] < children[label] ? other : label;
            double distance = children[label];
            if (!(distance < double.MaxNative(_below[level + 1], _above[level + 1])))
            {
                level++;
                continue;
            }

            children[label] = double.PositiveInfinity;
            _path[level] = label;
            _distance[level] = distance;
            _above[level] = double.MaxNative(_above[level + 1], WorstRival(level, label ^ _best[level]));
            if (level == 0)
                Reach(factor, noise, distance);
            else if (distance < double.MaxNative(_below[level], _above[level]) || distance < _bestDistance)
                Expand(factor, noise, --level);
        }
    }

    private void Expand(ReadOnlySpan<Complex> factor, double noise, int level)
    {
        ReadOnlySpan<Complex> row = factor.Slice(level * _size, _size);
        Complex rest = _target[level];
        for (int j = level + 1; j < row.Length; j++)
            rest -= row[j] * _points[_path[j]];
        double pivot = row[level].Real, before = _distance[level + 1];
        for (int label = 0; label < _points.Length; label++)
            _children[level * _points.Length + label] = before + (rest - _points[label] * pivot).Power() + noise * _slack[label];
    }

    // Takes in the block at the end of the path.
    private void Reach(ReadOnlySpan<Complex> factor, double noise, double distance)
    {
        double loser = Math.Max(distance, _bestDistance);
        bool wins = distance < _bestDistance;
        for (int level = 0; level < _size; level++)
            Challenge(level, _path[level] ^ _best[level], loser, replace: wins);
        if (wins)
        {
            _bestDistance = distance;
            _path.CopyTo(_best, 0);
            ChallengeWithNeighbours(factor, noise);
        }

        _below[0] = 0;
        for (int level = 0; level < _size; level++)
            _below[level + 1] = double.MaxNative(_below[level], WorstRival(level, -1));
        for (int level = _size - 1; level >= 0; level--)
            _above[level] = double.MaxNative(_above[level + 1], WorstRival(level, _path[level] ^ _best[level]));
    }

    // Blocks that differ from the best in one point give every bit a rival at once. That shrinks the sphere, and leaves
    // a usable answer if the search is cut short. One that beats the best counts as a tie until the search reaches it.
    private void ChallengeWithNeighbours(ReadOnlySpan<Complex> factor, double noise)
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
                double increase = gain * step.Power() - 2 * (slope * Complex.Conjugate(step)).Real + noise * (_slack[label] - _slack[_best[level]]);
                Challenge(level, label ^ _best[level], _bestDistance + Math.Max(increase, 0), replace: false);
            }
        }
    }

    private void Challenge(int level, int bits, double distance, bool replace)
    {
        for (int bit = 0; bit < _bits; bit++)
        {
            ref double rival = ref _rivals[level * _bits + bit];
            if ((bits >> bit & 1) == 1 && (replace || distance < rival))
                rival = distance;
        }
    }

    private double WorstRival(int level, int bits)
    {
        double worst = 0;
        for (int bit = 0; bit < _bits; bit++)
        {
            double rival = _rivals[level * _bits + bit];
            worst = (bits >> bit & 1) == 1 && rival > worst ? rival : worst;
        }

        return worst;
    }
}
