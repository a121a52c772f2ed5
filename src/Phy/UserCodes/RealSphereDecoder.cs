using Uwb.Sdr.Phy.SpaceTime.Sfbc;

namespace Uwb.Sdr.Phy.UserCodes;

/// <summary>
/// Max-log soft bits for z = G·x + noise over real axes, by a single tree search with a level for each component of an
/// <see cref="Alphabet"/>. A code that mixes points with their conjugates has no complex G, which <see cref="SphereDecoder"/> needs.
/// <para>
/// With Uᵀ·U = G + σ·I and Uᵀ·t = z, the distance ‖t − U·x‖² + σ·Σ(peak − |x|²) is xᵀ·G·x − 2·z·x plus a constant, and it only grows
/// down the tree. The walk keeps the least distance for each value of each bit, and leaves a branch that can lower none of them.
/// The result is exact unless the walk reaches its limit of nodes, when it is the best found so far.
/// </para>
/// </summary>
internal sealed class RealSphereDecoder
{
    public const int MaxNodes = SphereDecoder.MaxNodes;

    private const int MaxAxes = 2 * CodeLimits.MaxPoints, MaxLabels = 8, MaxBits = 3;

    // σ is at least this share of the trace, so that the rounding of G to floats cannot make a pivot negative.
    private const double MinLoading = 1e-6;

    // By axis, in the order of the levels: U, t, the values on the path, and t − U·x.
    private readonly double[] _factor = new double[MaxAxes * MaxAxes];
    private readonly double[] _target = new double[MaxAxes];
    private readonly double[] _values = new double[MaxAxes];
    private readonly double[] _residual = new double[MaxAxes];

    // By level: its component, and its label on the path.
    private readonly int[] _order = new int[MaxAxes];
    private readonly int[] _path = new int[MaxAxes];

    // By level and label: the distance through each child not yet tried. By level, bit and value: the least distance so far.
    private readonly double[] _children = new double[MaxAxes * MaxLabels];
    private readonly double[] _least = new double[MaxAxes * MaxBits * 2];

    // The largest of those least distances among the levels below each level, and among the path's bits at or above it.
    private readonly double[] _below = new double[MaxAxes + 1];
    private readonly double[] _above = new double[MaxAxes + 1];

    // By label: its value on a component's first and second axis, and σ·(peak − |x|²).
    private readonly double[] _first = new double[MaxLabels];
    private readonly double[] _second = new double[MaxLabels];
    private readonly double[] _slack = new double[MaxLabels];
    private int _axes, _levels, _width, _bits, _labels, _nodesLeft;
    private double _bestDistance;

    /// <summary>Writes the soft bits of each component in turn, and returns the nodes visited.</summary>
    /// <param name="alphabet">The values of a component.</param>
    /// <param name="gram">The upper triangle of G, row by row.</param>
    /// <param name="matched">z.</param>
    /// <param name="noise">The noise power. As σ, it makes the first block found the MMSE one.</param>
    /// <param name="nodeLimit">The nodes allowed. Those that reach a first block are visited in any case.</param>
    /// <param name="soft">Half the least distance with each bit clear, less half that with it set.</param>
    public int Decode(
        Alphabet alphabet, ReadOnlySpan<float> gram, ReadOnlySpan<float> matched, double noise, int nodeLimit, Span<float> soft)
    {
        _axes = matched.Length;
        _width = alphabet.Width;
        _levels = _axes / _width;
        _bits = alphabet.Bits;
        _labels = alphabet.Values.Length;
        double loading = Load(gram, matched, noise);
        Tabulate(alphabet, loading);
        Factor();

        _bestDistance = double.MaxValue;
        _least.AsSpan(0, 2 * _levels * _bits).Fill(double.MaxValue);
        _below.AsSpan(0, _levels + 1).Fill(double.MaxValue);
        _above[_levels] = 0;
        int allowed = Math.Max(nodeLimit, _levels);
        _nodesLeft = allowed;
        Descend(_levels - 1, 0);

        for (int level = 0; level < _levels; level++)
        {
            for (int bit = 0; bit < _bits; bit++)
                soft[_order[level] * _bits + bit] = (float)((Least(level, bit, 0) - Least(level, bit, 1)) / 2);
        }

        return allowed - _nodesLeft;
    }

    // Sets up G + σ·I and z, and returns σ.
    private double Load(ReadOnlySpan<float> gram, ReadOnlySpan<float> matched, double noise)
    {
        double trace = 0;
        for (int i = 0, next = 0; i < _axes; i++)
        {
            trace += gram[next];
            _target[i] = matched[i];
            for (int j = i; j < _axes; j++)
                _factor[i * _axes + j] = _factor[j * _axes + i] = gram[next++];
        }

        double loading = Math.Max(noise, MinLoading * trace) + 1e-30;
        for (int i = 0; i < _axes; i++)
            _factor[i * _axes + i] += loading;
        return loading;
    }

    private void Tabulate(Alphabet alphabet, double loading)
    {
        double peak = 0;
        for (int label = 0; label < _labels; label++)
        {
            _first[label] = alphabet.Values[label][0];
            _second[label] = _width == 2 ? alphabet.Values[label][1] : 0;
            peak = Math.Max(peak, Square(_first[label]) + Square(_second[label]));
        }

        for (int label = 0; label < _labels; label++)
            _slack[label] = loading * (peak - Square(_first[label]) - Square(_second[label]));
    }

    // Cholesky's factorisation, with the weakest component left taken first. The strong ones end at the root, where they prune most.
    private void Factor()
    {
        for (int level = 0; level < _levels; level++)
            _order[level] = level;
        for (int level = 0; level < _levels; level++)
        {
            int weakest = level;
            for (int other = level + 1; other < _levels; other++)
                weakest = Row(other * _width)[other * _width] < Row(weakest * _width)[weakest * _width] ? other : weakest;

            (_order[level], _order[weakest]) = (_order[weakest], _order[level]);
            for (int i = 0; i < _width && weakest != level; i++)
                SwapAxes(level * _width + i, weakest * _width + i);
            for (int i = 0; i < _width; i++)
                Eliminate(level * _width + i);
        }
    }

    private void SwapAxes(int a, int b)
    {
        (_target[a], _target[b]) = (_target[b], _target[a]);
        Span<double> first = Row(a), second = Row(b);
        for (int i = 0; i < _axes; i++)
            (first[i], second[i]) = (second[i], first[i]);
        for (int row = 0; row < _axes * _axes; row += _axes)
            (_factor[row + a], _factor[row + b]) = (_factor[row + b], _factor[row + a]);
    }

    private void Eliminate(int axis)
    {
        Span<double> row = Row(axis);
        double scale = 1 / Math.Sqrt(Math.Max(row[axis], 1e-30));
        _target[axis] *= scale;
        for (int j = axis; j < row.Length; j++)
            row[j] *= scale;
        for (int i = axis + 1; i < row.Length; i++)
        {
            Span<double> lower = Row(i);
            lower[axis] = 0;
            _target[i] -= row[i] * _target[axis];
            for (int j = axis + 1; j < row.Length; j++)
                lower[j] -= row[i] * row[j];
        }
    }

    // Tries a node's children, nearest first.
    private void Descend(int level, double before)
    {
        Span<double> children = _children.AsSpan(level * MaxLabels, _labels);
        Expand(level, before, children);
        while (_nodesLeft > 0)
        {
            int label = 0;
            for (int other = 1; other < children.Length; other++)
                label = children[other] < children[label] ? other : label;
            double distance = children[label];
            if (!(distance < double.MaxNative(_below[level + 1], _above[level + 1])))
                return;

            _nodesLeft--;
            children[label] = double.PositiveInfinity;
            _path[level] = label;
            _above[level] = double.MaxNative(_above[level + 1], Radius(level, label));
            if (!(distance < double.MaxNative(_below[level], _above[level])))
                continue;

            _values[level * _width + _width - 1] = _second[label];
            _values[level * _width] = _first[label];
            if (level > 0)
                Descend(level - 1, distance);
            else
                Reach(distance);
        }
    }

    private void Expand(int level, double before, Span<double> children)
    {
        int axis = level * _width;
        double rest = Remainder(axis, axis + _width);
        double pivot = _factor[axis * _axes + axis];
        if (_width == 1)
        {
            for (int label = 0; label < children.Length; label++)
                children[label] = before + _slack[label] + Square(rest - pivot * _first[label]);
            return;
        }

        double secondRest = Remainder(axis + 1, axis + 2);
        double cross = Row(axis)[axis + 1];
        double secondPivot = Row(axis + 1)[axis + 1];
        for (int label = 0; label < children.Length; label++)
        {
            double error = rest - pivot * _first[label] - cross * _second[label];
            children[label] = before + _slack[label] + Square(error) + Square(secondRest - secondPivot * _second[label]);
        }
    }

    // One element of t − U·x, counting only the axes from a given one on.
    private double Remainder(int axis, int from)
    {
        ReadOnlySpan<double> row = Row(axis), values = _values.AsSpan(0, row.Length);
        double rest = _target[axis];
        for (int j = from; j < row.Length; j++)
            rest -= row[j] * values[j];
        return rest;
    }

    // Takes in the block at the end of the path.
    private void Reach(double distance)
    {
        for (int level = 0; level < _levels; level++)
            Offer(level, _path[level], distance);
        if (distance < _bestDistance)
        {
            _bestDistance = distance;
            OfferNeighbours();
        }

        _below[0] = 0;
        for (int level = 0; level < _levels; level++)
            _below[level + 1] = double.MaxNative(_below[level], double.MaxNative(Radius(level, 0), Radius(level, ~0)));
        for (int level = _levels - 1; level >= 0; level--)
            _above[level] = double.MaxNative(_above[level + 1], Radius(level, _path[level]));
    }

    // Blocks that differ from the best in one component give each bit its other value at once. That shrinks the sphere,
    // and leaves a usable answer if the search is cut short.
    private void OfferNeighbours()
    {
        for (int axis = 0; axis < _axes; axis++)
            _residual[axis] = Remainder(axis, axis);
        for (int level = 0; level < _levels; level++)
        {
            int axis = level * _width;
            int last = axis + _width - 1;
            int own = _path[level];
            for (int label = 0; label < _labels; label++)
            {
                double step = _first[label] - _first[own];
                double secondStep = _second[label] - _second[own];
                double distance = _bestDistance + _slack[label] - _slack[own];
                for (int i = 0; i <= last && label != own; i++)
                {
                    double shift = _factor[i * _axes + axis] * step + _factor[i * _axes + last] * secondStep;
                    distance += shift * (shift - 2 * _residual[i]);
                }

                Offer(level, label, distance);
            }
        }
    }

    private void Offer(int level, int label, double distance)
    {
        for (int bit = 0; bit < _bits; bit++)
        {
            ref double least = ref Least(level, bit, label >> bit & 1);
            least = double.MinNative(least, distance);
        }
    }

    // How near a block with this label at this level must be, to improve on one of the label's bits.
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private double Radius(int level, int label)
    {
        double radius = 0;
        for (int bit = 0; bit < _bits; bit++)
            radius = double.MaxNative(radius, Least(level, bit, label >> bit & 1));
        return radius;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private ref double Least(int level, int bit, int value) => ref _least[2 * (level * _bits + bit) + value];

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private Span<double> Row(int axis) => _factor.AsSpan(axis * _axes, _axes);

    private static double Square(double value) => value * value;
}
