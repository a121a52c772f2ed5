using Uwb.Sdr.Phy.Estimation;
using Uwb.Sdr.Phy.Format;
using Uwb.Sdr.Phy.SpaceTime;
using Uwb.Sdr.Phy.Vectors;

namespace Uwb.Sdr.Phy.Iterative;

/// <summary>
/// The channel of a differential Alamouti frame, with no training. Each block gives a look at it, E[W]ᴴ·Y, which is exact for a start
/// block and as good as the decoder's beliefs for the others. The looks are averaged over as much time as the Doppler allows, and
/// smoothed across tones. A block's position is its number in its band.
/// </summary>
internal sealed class BlindChannel
{
    // Looks fade by this much a block even on a still channel, since the phase tracker's own error wanders.
    private const double LeastFading = 0.04;

    private const int MaxHeld = 4;

    private readonly ChannelSmoother _smoother = new();

    // By position, then band·2 + transmit antenna: the looks, and the fading sum of the looks from there on.
    private readonly RowGrid _looks = new(), _ahead = new();
    private readonly RowGrid _behind = new();
    private readonly List<int> _blocks = [], _firstBlocks = [], _positions = [];
    private Waveform _waveform = null!;
    private double _noise;
    private float _keep;
    private bool _looksAhead;
    private int _nextEstimate;

    /// <summary>By band·2 + transmit antenna, and receive antenna.</summary>
    public RowGrid Response { get; } = new();

    /// <summary>The noise on a tone, with the error of <see cref="Response"/>.</summary>
    public double NoisePower { get; private set; }

    public int Positions => _firstBlocks.Count - 1;

    public ReadOnlySpan<int> BlocksAt(int position) => CollectionsMarshal.AsSpan(_blocks)[_firstBlocks[position].._firstBlocks[position + 1]];

    public void Start(ReceivedPayload payload, double turnPerBlock, double toneSnr)
    {
        _waveform = payload.Layout.Waveform;
        _noise = payload.NoisePower;
        _looksAhead = false;

        // The cube root balances lag against noise, as in ChannelTracker.
        _keep = (float)(1 - Math.Clamp(Math.Cbrt(16 * turnPerBlock * turnPerBlock * toneSnr), LeastFading, 0.9));
        Arrange(payload.Layout);
        _looks.Reshape(6 * Positions, payload.Antennas);
        _ahead.Reshape(6 * Positions, payload.Antennas);
        _behind.Reshape(6, payload.Antennas);
        Response.Reshape(6, payload.Antennas);
        _looks.Clear();
    }

    /// <summary>Takes a block's look, with the mean of what was sent in the payload's points. They are overwritten.</summary>
    public void Observe(ReceivedPayload payload, int block)
    {
        // The adjoint of the block of (a, b) is the block of (a*, −b).
        ComplexRow first = payload.Points[0], second = payload.Points[1];
        for (int i = 0; i < Numerology.DataTones; i += ComplexVector.Count)
        {
            first[i] = first[i].Conjugate;
            second[i] = second[i] * -1;
        }

        int row = 6 * _positions[block] + 2 * payload.Layout.Band(block);
        CodeMatrix.Alamouti.Multiply(payload.Points, payload.Tones, payload.Layout.SlotsOf(block), _looks, [row, row + 1]);
    }

    /// <summary>From now on, estimates also draw on the looks after their position.</summary>
    public void LookAhead()
    {
        _looksAhead = true;
        for (int position = Positions - 1; position >= 0; position--)
            Combine(_looks, position, 1, _ahead, Math.Min(position + 1, Positions - 1), position + 1 < Positions ? _keep : 0, _ahead, position);
    }

    /// <summary>Sets <see cref="Response"/> for a position, leaving out that position's own looks. Positions must come in order, from 1.</summary>
    public void Estimate(int position)
    {
        Combine(_looks, position - 1, 1, _behind, 0, position > 1 ? _keep : 0, _behind, 0);
        if (position > 1 && position < _nextEstimate)
            return;

        // One estimate serves for a quarter of the time that it averages over, and leaves out the looks of all that time.
        double memory = Series(_keep, _looksAhead ? Positions : position);
        _nextEstimate = position + Math.Clamp((int)(memory / 4), 1, MaxHeld);
        int after = _looksAhead ? Math.Max(Positions - _nextEstimate, 0) : 0;
        double weight = Series(_keep, position) + Series(_keep, after);
        double share = (Series(_keep * _keep, position) + Series(_keep * _keep, after)) / (weight * weight);
        Combine(_behind, 0, (float)(1 / weight), _ahead, Math.Min(_nextEstimate, Positions - 1), after > 0 ? (float)(1 / weight) : 0, Response, 0);
        _smoother.SmoothDataTones(Response, _waveform, share * _noise);
        NoisePower = _noise * (1 + share * _smoother.NoiseShare);
    }

    private static double Series(double ratio, int terms) => (1 - Math.Pow(ratio, terms)) / (1 - ratio);

    // One position of the sum is x·a + y·b. With no weight, b is not read.
    private void Combine(RowGrid a, int aPosition, float x, RowGrid b, int bPosition, float y, RowGrid sum, int sumPosition)
    {
        for (int row = 0; row < 6; row++)
        {
            for (int antenna = 0; antenna < sum.Columns && _waveform.Visits(row / 2); antenna++)
            {
                ComplexRow first = a[6 * aPosition + row, antenna], second = y == 0 ? first : b[6 * bPosition + row, antenna], result = sum[6 * sumPosition + row, antenna];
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
        _firstBlocks.AddRange(Enumerable.Range(0, layout.Blocks + 1).Where(i => i == 0 || i == layout.Blocks || _positions[_blocks[i]] != _positions[_blocks[i - 1]]));
    }
}
