namespace Uwb.Sdr.Phy.Coding;

/// <summary>
/// The textbook soft Viterbi decoder, for a block that starts and ends in state 0. Quantised LLRs of the coded bits go in, and the
/// input bits of the cheapest path come out; a path costs Σ|LLR| over the coded bits that disagree with it.
/// One trellis step waits on the last, so the block is cut into four overlapping windows that run side by side.
/// </summary>
internal sealed class ViterbiDecoder
{
    /// <summary>The mean size that soft bits should have: fine enough to cost no sensitivity, small enough for byte costs.</summary>
    public const float MeanSoftBit = 16;

    /// <summary>The largest size of a soft bit. Three of them fit in a byte.</summary>
    public const int MaxSoftBit = 80;

    private const int Windows = 4;

    // Each window's own part fills whole words of decoded bits.
    private const int WordBits = 64;

    // The best path gains a few units a step, so 16 steps leave most of a byte's range to the other paths.
    private const int StepsBetweenNormalizing = 16;

    // Certain zeros before and after the block hold its ends in state 0.
    private const sbyte CertainZero = -127;

    private sbyte[] _soft = [];
    private ulong[] _costs = [];
    private ulong[] _decisions = [];
    private ulong[] _bits = [];

    // In steps: the block, a window's own part, its run-in and run-out, and what the caller may fill.
    private int _steps;
    private int _part;
    private int _overlap;
    private int _room;

    /// <summary>The soft bits that <see cref="Begin"/> returned.</summary>
    public Span<sbyte> Soft => _soft.AsSpan(ConvolutionalCode.BytesPerStep * _overlap, ConvolutionalCode.BytesPerStep * _room);

    /// <summary>
    /// Starts a block of <paramref name="steps"/> steps, tail included. The caller fills the returned soft bits, four to
    /// a step and positive for 1. Any past the block, up to <paramref name="room"/> steps, are ignored.
    /// </summary>
    public Span<sbyte> Begin(CodeRate rate, int steps, int room)
    {
        _steps = steps;
        _overlap = ConvolutionalCode.MergingSteps(rate);
        _part = (steps + Windows * WordBits - 1) / (Windows * WordBits) * WordBits;
        int total = Math.Max(Windows * _part, room) + 2 * Windows * _overlap;
        if (_costs.Length < total)
        {
            _soft = new sbyte[ConvolutionalCode.BytesPerStep * total];
            _costs = new ulong[total];
            _decisions = new ulong[total];
            _bits = new ulong[total / WordBits];
        }

        _room = room;
        return Soft;
    }

    /// <summary>Decodes the block into <paramref name="destination"/>, first bit lowest.</summary>
    public void Decode(Span<byte> destination)
    {
        if (Trellis512.IsSupported)
            Decode<Trellis512>(destination);
        else if (Trellis256.IsSupported)
            Decode<Trellis256>(destination);
        else
            Decode<Trellis128>(destination);
    }

    public void Decode<TKernel>(Span<byte> destination)
        where TKernel : struct, ITrellisKernel<TKernel>
    {
        const int Width = ConvolutionalCode.BytesPerStep;
        int total = Windows * _part + 2 * _overlap;
        _soft.AsSpan(0, Width * _overlap).Fill(CertainZero);
        _soft.AsSpan(Width * (_overlap + _steps), Width * (total - _overlap - _steps)).Fill(CertainZero);
        TKernel.BranchCosts(ref _soft[0], total, ref _costs[0]);
        Span<TKernel> ends = [default, default, default, default];
        Advance(ref _costs[0], _part, _overlap, ref _decisions[0], ends);
        TraceBack(ref _decisions[0], _part, _overlap, [Best(ends[0]), Best(ends[1]), Best(ends[2]), Best(ends[3])], _bits);
        MemoryMarshal.AsBytes(_bits.AsSpan())[..destination.Length].CopyTo(destination);
    }

    // Leaves the decisions of step t of window w, counted from the window's own part, at 4t + w.
    private static void Advance<TKernel>(ref ulong costs, nint part, nint overlap, ref ulong decisions, Span<TKernel> ends)
        where TKernel : struct, ITrellisKernel<TKernel>
    {
        TKernel a = default, b = default, c = default, d = default;
        for (nint t = 0; t < part + 2 * overlap; t += StepsBetweenNormalizing)
        {
            // The decisions of the run-in are not needed, and are overwritten.
            ref ulong output = ref Unsafe.Add(ref decisions, Windows * Math.Max(t - overlap, 0));
            ref ulong input = ref Unsafe.Add(ref costs, t);
            Step(ref a, ref b, ref c, ref d, ref input, part, ref output,
                first: 0, end: StepsBetweenNormalizing - TKernel.NormalizingLag);
            TKernel leastA = TKernel.Least(a);
            TKernel leastB = TKernel.Least(b);
            TKernel leastC = TKernel.Least(c);
            TKernel leastD = TKernel.Least(d);
            Step(ref a, ref b, ref c, ref d, ref input, part, ref output,
                first: StepsBetweenNormalizing - TKernel.NormalizingLag, end: StepsBetweenNormalizing);
            a = TKernel.Subtract(a, leastA);
            b = TKernel.Subtract(b, leastB);
            c = TKernel.Subtract(c, leastC);
            d = TKernel.Subtract(d, leastD);
        }

        ends[0] = a;
        ends[1] = b;
        ends[2] = c;
        ends[3] = d;
    }

    // Where soft bits are strong most costs saturate, and a path traced back from such a state would never join the best one.
    private static ulong Best<TKernel>(in TKernel paths)
        where TKernel : struct, ITrellisKernel<TKernel>
    {
        ReadOnlySpan<byte> costs = MemoryMarshal.AsBytes(new ReadOnlySpan<TKernel>(in paths));
        int best = 0;
        for (int state = 1; state < costs.Length; state++)
            best = costs[state] < costs[best] ? state : best;
        return (ulong)best;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static void Step<TKernel>(
        ref TKernel a, ref TKernel b, ref TKernel c, ref TKernel d, ref ulong costs, nint part, ref ulong decisions, nint first, nint end)
        where TKernel : struct, ITrellisKernel<TKernel>
    {
        for (nint t = first; t < end; t++)
        {
            ref ulong input = ref Unsafe.Add(ref costs, t);
            ref ulong output = ref Unsafe.Add(ref decisions, Windows * t);
            a = TKernel.Step(a, in input, out output);
            b = TKernel.Step(b, in Unsafe.Add(ref input, part), out Unsafe.Add(ref output, 1));
            c = TKernel.Step(c, in Unsafe.Add(ref input, 2 * part), out Unsafe.Add(ref output, 2));
            d = TKernel.Step(d, in Unsafe.Add(ref input, 3 * part), out Unsafe.Add(ref output, 3));
        }
    }

    // The decision at step t is input t − 6. Shifting it in keeps the state in the low six bits and the data above them.
    private static void TraceBack(ref ulong decisions, int part, int overlap, ReadOnlySpan<ulong> ends, Span<ulong> bits)
    {
        const int Lag = ConvolutionalCode.TailBits;
        ulong a = ends[0], b = ends[1], c = ends[2], d = ends[3];
        int words = part / WordBits;
        nint t = part + overlap - 1;
        for (int word = words - 1; word >= 0; word--)
        {
            for (nint last = WordBits * word + Lag; t >= last; t--)
            {
                ref ulong step = ref Unsafe.Add(ref decisions, Windows * t);
                a = 2 * a + ((step >> (int)a) & 1);
                b = 2 * b + ((Unsafe.Add(ref step, 1) >> (int)b) & 1);
                c = 2 * c + ((Unsafe.Add(ref step, 2) >> (int)c) & 1);
                d = 2 * d + ((Unsafe.Add(ref step, 3) >> (int)d) & 1);
            }

            bits[word] = a;
            bits[words + word] = b;
            bits[2 * words + word] = c;
            bits[3 * words + word] = d;
        }
    }
}
