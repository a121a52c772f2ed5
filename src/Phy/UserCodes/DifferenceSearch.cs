namespace Uwb.Sdr.Phy.UserCodes;

/// <summary>
/// The least rank and determinant over the differences D of two codewords. Dᴴ·D is a sum of one positive semidefinite term for each
/// <see cref="AxisGroup"/>, so both are least for a difference inside one group. Those are tried in order of how many components
/// differ, since the worst are usually sparse. If there are too many, a fixed random sample of the rest follows.
/// </summary>
internal sealed class DifferenceSearch
{
    // Complex multiplications for the whole search, which take under a second. The Golden code under 16-QAM needs a third of them.
    private const long MaxWork = 100_000_000;

    // A pivot below this share of the trace is rounding.
    private const double RankTolerance = 1e-13;

    private readonly Dispersion _code;
    private readonly int _size;
    private readonly Complex[] _gram;

    // By component of the group and by step: what a difference in it adds to D. The second half of the steps negates the first.
    private Complex[][][] _steps = [];

    // By the number of components still to change: D so far.
    private Complex[][] _partial = [];
    private long _trialsLeft;

    public DifferenceSearch(Dispersion code, Alphabet alphabet, AxisGroup[] groups)
    {
        _code = code;
        _size = Math.Min(code.Slots, code.Antennas);
        _gram = new Complex[_size * _size];
        MinRank = _size;
        double[][] steps = Steps(alphabet);
        long trials = MaxWork / (code.Entries * (_size + 1));
        bool triedAll = true;
        foreach ((int index, AxisGroup group) in groups.OrderBy(group => group.Bits).Index())
        {
            // What a small group leaves of its share goes to the larger ones.
            long share = trials / (groups.Length - index);
            _steps = [.. group.Components.Select(component => steps.Select(step => Matrix(component, step)).ToArray())];
            triedAll &= SearchGroup(share);
            trials -= share - _trialsLeft;
        }

        IsExhaustive = triedAll || IsAtFloor;
    }

    public int MinRank { get; private set; }

    public double MinDeterminant { get; private set; } = double.PositiveInfinity;

    public bool IsExhaustive { get; }

    // No difference has rank 0, so nothing could lower either figure.
    private bool IsAtFloor => MinRank == 1 && MinDeterminant == 0;

    private static double[][] Steps(Alphabet alphabet)
    {
        static (double, double) Key(double[] step) => (Math.Round(step[0], 9) + 0, Math.Round(step[^1], 9) + 0);
        double[][] positive =
        [
            .. alphabet.Values.SelectMany(a => alphabet.Values.Select(b => a.Zip(b, (x, y) => x - y).ToArray()))
                .Where(step => Key(step).CompareTo((0, 0)) > 0).DistinctBy(Key).OrderBy(step => step.Sum(x => x * x)),
        ];
        return [.. positive, .. positive.Select(step => step.Select(x => -x).ToArray())];
    }

    private Complex[] Matrix(int component, double[] step) =>
    [
        .. Enumerable.Range(0, _code.Entries)
            .Select(entry => step.Select((x, i) => x * _code[component + i][entry]).Aggregate(Complex.Add)),
    ];

    // Says whether every difference was tried.
    private bool SearchGroup(long trials)
    {
        double differences = (Math.Pow(_steps[0].Length + 1, _steps.Length) - 1) / 2;
        long samples = differences <= trials ? 0 : trials / 16;
        _trialsLeft = trials - samples;
        _partial = [.. Enumerable.Range(0, _steps.Length + 1).Select(_ => new Complex[_code.Entries])];
        for (int weight = 1; weight <= _steps.Length; weight++)
        {
            Array.Clear(_partial[weight]);
            Extend(0, weight, isFirst: true);
        }

        Sample(samples);
        return differences <= trials;
    }

    // D and −D are alike, so the first component to differ takes only the positive steps.
    private void Extend(int from, int toChange, bool isFirst)
    {
        Complex[] before = _partial[toChange], after = _partial[toChange - 1];
        for (int component = from; component <= _steps.Length - toChange; component++)
        {
            Complex[][] steps = _steps[component];
            foreach (Complex[] step in steps.AsSpan(0, isFirst ? steps.Length / 2 : steps.Length))
            {
                if (_trialsLeft == 0 || IsAtFloor)
                    return;
                for (int i = 0; i < after.Length; i++)
                    after[i] = before[i] + step[i];
                if (toChange > 1)
                {
                    Extend(component + 1, toChange - 1, isFirst: false);
                    continue;
                }

                _trialsLeft--;
                Measure(after);
            }
        }
    }

    private void Sample(long samples)
    {
        var random = new Random(1);
        int[] components = [.. Enumerable.Range(0, _steps.Length)];
        Complex[] difference = _partial[0];
        for (long sample = 0; sample < samples && !IsAtFloor; sample++)
        {
            Array.Clear(difference);
            random.Shuffle(components);
            foreach (int component in components.AsSpan(0, random.Next(components.Length) + 1))
            {
                Complex[] step = _steps[component][random.Next(_steps[component].Length)];
                for (int i = 0; i < difference.Length; i++)
                    difference[i] += step[i];
            }

            Measure(difference);
        }
    }

    // Elimination on the largest diagonal element left. The pivots' count is the rank, and their product the determinant.
    private void Measure(Complex[] difference)
    {
        double trace = FillGram(difference);
        double determinant = 1;
        for (int rank = 0; rank < _size; rank++)
        {
            int best = 0;
            for (int i = 1; i < _size; i++)
                best = _gram[i * _size + i].Real > _gram[best * _size + best].Real ? i : best;
            double pivot = _gram[best * _size + best].Real;
            if (pivot <= RankTolerance * trace)
            {
                MinRank = Math.Min(MinRank, rank);
                MinDeterminant = 0;
                return;
            }

            determinant *= pivot;
            if (rank + 1 < _size)
                Eliminate(best, pivot);
        }

        MinDeterminant = Math.Min(MinDeterminant, determinant);
    }

    private void Eliminate(int row, double pivot)
    {
        for (int i = 0; i < _size; i++)
        {
            if (i == row || _gram[i * _size + row] == 0)
                continue;
            Complex factor = _gram[i * _size + row] * (1 / pivot);
            for (int j = 0; j < _size; j++)
                _gram[i * _size + j] -= factor * _gram[row * _size + j];
        }

        _gram.AsSpan(row * _size, _size).Clear();
    }

    // The smaller of D·Dᴴ and Dᴴ·D, up to a transpose; returns its trace.
    private double FillGram(Complex[] difference)
    {
        bool byColumns = _code.Slots >= _code.Antennas;
        int between = byColumns ? 1 : _code.Antennas;
        int along = byColumns ? _code.Antennas : 1;
        int length = _code.Entries / _size;
        double trace = 0;
        for (int i = 0; i < _size; i++)
        {
            for (int j = i; j < _size; j++)
            {
                Complex sum = 0;
                for (int k = 0; k < length; k++)
                    sum += difference[i * between + k * along] * Complex.Conjugate(difference[j * between + k * along]);
                _gram[i * _size + j] = sum;
                _gram[j * _size + i] = Complex.Conjugate(sum);
            }

            trace += _gram[i * _size + i].Real;
        }

        return trace;
    }
}
