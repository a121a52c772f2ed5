using Uwb.Sdr.Phy.Estimation;
using Uwb.Sdr.Phy.Format;
using Uwb.Sdr.Phy.SpaceTime;
using Uwb.Sdr.Phy.Vectors;

namespace Uwb.Sdr.Phy.Iterative;

/// <summary>
/// The channel of a differential Alamouti frame, with no training. It takes each block's tones Y and posterior mean E[W],
/// and gives the response and the noise variance. The method is our own. Each block gives an observation E[W]ᴴ·Y, which
/// is exact for a start block and as good as the decoder's posteriors for the others. The observations are averaged over
/// as much time as the Doppler allows, and smoothed across tones. A block's position is its number in its band.
/// </summary>
internal sealed class BlindChannel
{
    // The least and the most weight that an observation loses in a block. It loses some even on a still channel, since
    // the phase tracker's own error wanders.
    private const double LeastFading = 0.04;
    private const double MostFading = 0.9;

    // The most positions that one estimate serves.
    private const int MaxHeld = 4;

    // The rows of one position: two transmit antennas in each band.
    private const int Rows = 2 * Numerology.Bands;

    private readonly ChannelSmoother _smoother = new();

    // By position, then band·2 + transmit antenna: the observations, and the fading sum of the observations from there on.
    private readonly RowGrid _observations = new();
    private readonly RowGrid _ahead = new();

    // The fading sum of the observations before the present position.
    private readonly RowGrid _behind = new();

    // The blocks in order of position; where each position begins among them; and each block's position.
    private readonly List<int> _blocks = [];
    private readonly List<int> _firstBlocks = [];
    private readonly List<int> _positions = [];
    private Waveform _waveform = null!;
    private double _noise;
    private float _forgettingFactor;
    private bool _usesFuture;
    private int _nextEstimate;

    /// <summary>By band·2 + transmit antenna, and receive antenna.</summary>
    public RowGrid Response { get; } = new();

    /// <summary>The noise on a tone, with the error of <see cref="Response"/>.</summary>
    public double NoisePower { get; private set; }

    public int Positions => _firstBlocks.Count - 1;

    public ReadOnlySpan<int> BlocksAt(int position) =>
        CollectionsMarshal.AsSpan(_blocks)[_firstBlocks[position].._firstBlocks[position + 1]];

    public void Start(ReceivedPayload payload, double dopplerRadiansPerBlock, double toneSnr)
    {
        _waveform = payload.Layout.Waveform;
        _noise = payload.NoisePower;
        _usesFuture = false;

        // The cube root balances lag against noise, as in ChannelTracker.
        double fading = Math.Cbrt(16 * dopplerRadiansPerBlock * dopplerRadiansPerBlock * toneSnr);
        _forgettingFactor = (float)(1 - Math.Clamp(fading, LeastFading, MostFading));
        Arrange(payload.Layout);
        _observations.Reshape(Rows * Positions, payload.Antennas);
        _ahead.Reshape(Rows * Positions, payload.Antennas);
        _behind.Reshape(Rows, payload.Antennas);
        Response.Reshape(Rows, payload.Antennas);
        _observations.Clear();
    }

    /// <summary>
    /// Takes a block's observation, with the mean of what was sent in the payload's points. They are overwritten.
    /// </summary>
    public void Observe(ReceivedPayload payload, int block)
    {
        // The adjoint of the block of (a, b) is the block of (a*, −b).
        ComplexRow first = payload.Points[0];
        ComplexRow second = payload.Points[1];
        for (int i = 0; i < Numerology.DataTones; i += ComplexVector.Count)
        {
            first[i] = first[i].Conjugate;
            second[i] = second[i] * -1;
        }

        int row = Rows * _positions[block] + 2 * payload.Layout.Band(block);
        CodeMatrix.Alamouti.Multiply(payload.Points, payload.Tones, payload.Layout.SlotsOf(block), _observations, [row, row + 1]);
    }

    /// <summary>From now on, estimates also draw on the observations after their position.</summary>
    public void LookAhead()
    {
        _usesFuture = true;
        for (int position = Positions - 1; position >= 0; position--)
        {
            int next = Math.Min(position + 1, Positions - 1);
            float nextWeight = position + 1 < Positions ? _forgettingFactor : 0;
            Combine(_observations, position, 1, _ahead, next, nextWeight, _ahead, position);
        }
    }

    /// <summary>
    /// Sets <see cref="Response"/> for a position, leaving out that position's own observations. Positions must come in
    /// order, from 1.
    /// </summary>
    public void Estimate(int position)
    {
        Combine(_observations, position - 1, 1, _behind, 0, position > 1 ? _forgettingFactor : 0, _behind, 0);
        if (position > 1 && position < _nextEstimate)
            return;

        // One estimate serves for a quarter of the time that it averages over, and leaves out the observations of all that time.
        double memory = GeometricSum(_forgettingFactor, _usesFuture ? Positions : position);
        _nextEstimate = position + Math.Clamp((int)(memory / 4), 1, MaxHeld);
        int after = _usesFuture ? Math.Max(Positions - _nextEstimate, 0) : 0;
        double weight = GeometricSum(_forgettingFactor, position) + GeometricSum(_forgettingFactor, after);
        double squaredFactor = _forgettingFactor * _forgettingFactor;
        double squaredWeight = GeometricSum(squaredFactor, position) + GeometricSum(squaredFactor, after);
        double share = squaredWeight / (weight * weight);
        float behindWeight = (float)(1 / weight);
        float aheadWeight = after > 0 ? behindWeight : 0;
        Combine(_behind, 0, behindWeight, _ahead, Math.Min(_nextEstimate, Positions - 1), aheadWeight, Response, 0);
        _smoother.SmoothDataTones(Response, _waveform, share * _noise);
        NoisePower = _noise * (1 + share * _smoother.NoiseShare);
    }

    private static double GeometricSum(double ratio, int terms) => (1 - Math.Pow(ratio, terms)) / (1 - ratio);

    // One position of the sum is x·a + y·b. With no weight, b is not read.
    private void Combine(RowGrid a, int aPosition, float x, RowGrid b, int bPosition, float y, RowGrid sum, int sumPosition)
    {
        for (int row = 0; row < Rows; row++)
        {
            if (!_waveform.Visits(row / 2))
                continue;

            for (int antenna = 0; antenna < sum.Columns; antenna++)
            {
                ComplexRow first = a[Rows * aPosition + row, antenna];
                ComplexRow second = y == 0 ? first : b[Rows * bPosition + row, antenna];
                ComplexRow result = sum[Rows * sumPosition + row, antenna];
                for (int i = 0; i < Numerology.DataTones; i += ComplexVector.Count)
                    result[i] = first[i] * x + second[i] * y;
                result.From(Numerology.DataTones).Clear(RowGrid.RowLength - Numerology.DataTones);
            }
        }
    }

    private void Arrange(FrameLayout layout)
    {
        _positions.Clear();
        for (int block = 0; block < layout.Blocks; block++)
            _positions.Add(layout.Previous(block) is int previous ? _positions[previous] + 1 : 0);
        _blocks.Clear();
        _blocks.AddRange(Enumerable.Range(0, layout.Blocks).OrderBy(block => _positions[block]));
        _firstBlocks.Clear();
        for (int i = 0; i < layout.Blocks; i++)
        {
            if (i == 0 || _positions[_blocks[i]] != _positions[_blocks[i - 1]])
                _firstBlocks.Add(i);
        }

        _firstBlocks.Add(layout.Blocks);
    }
}
