using Uwb.Sdr.Phy.Vectors;

namespace Uwb.Sdr.Phy.Coding.Ldpc;

/// <summary>
/// Layered min-sum decoding in 8 bits, of several codewords at once. In go LLRs laid out as [position][codeword], positive for 0 and
/// at <see cref="StepsPerLlr"/> to the unit; out come the posteriors in their place.
/// <see cref="CheckNodes{T}"/> has the rule.
/// </summary>
internal sealed class LdpcDecoder
{
    public const int StepsPerLlr = 4;

    /// <summary>The largest channel LLR. It must stay within what two messages can overturn.</summary>
    public const int MaxLlr = 31;

    public const int MaxIterations = 30;

    private LdpcSchedule? _schedule;
    private AlignedFloats _posteriors = new(0);
    private AlignedFloats _messages = new(0);

    /// <summary>The iterations that the last decoding took.</summary>
    public int Iterations { get; private set; }

    /// <summary>Decodes until every check of every codeword holds, and says whether they do.</summary>
    /// <param name="matrix">The code.</param>
    /// <param name="llrs">The LLRs of a whole number of codewords.</param>
    /// <param name="maxIterations">When to give up.</param>
    /// <param name="stopsEarly">False runs every iteration, for timing.</param>
    public bool Decode(LdpcMatrix matrix, Span<sbyte> llrs, int maxIterations = MaxIterations, bool stopsEarly = true) =>
        WideBytes.IsSupported
            ? Decode<WideBytes>(matrix, llrs, maxIterations, stopsEarly)
            : Decode<NativeBytes>(matrix, llrs, maxIterations, stopsEarly);

    private bool Decode<T>(LdpcMatrix matrix, Span<sbyte> llrs, int maxIterations, bool stopsEarly)
        where T : struct, IByteLanes<T>
    {
        LdpcSchedule schedule = Prepare(matrix, llrs.Length / matrix.Length, T.Count);
        Load(schedule, llrs);
        for (Iterations = 0; Iterations < maxIterations; Iterations++)
        {
            if (stopsEarly && ChecksHold<T>(schedule))
                break;
            Iterate<T>(schedule);
        }

        Store(schedule, llrs);
        return Iterations < maxIterations || ChecksHold<T>(schedule);
    }

    private LdpcSchedule Prepare(LdpcMatrix matrix, int codewords, int width)
    {
        if (_schedule is null || _schedule.Matrix != matrix || _schedule.Lanes != matrix.Z * codewords)
            _schedule = new LdpcSchedule(matrix, codewords, width);

        int messageBytes = _schedule.Iterations[0].Reads.Length * width;
        _posteriors.Reserve(2 * LdpcMatrix.Columns * _schedule.BufferBytes / sizeof(float));
        _messages.Reserve(messageBytes / sizeof(float));
        _messages.Bytes[..messageBytes].Clear();
        return _schedule;
    }

    private void Load(LdpcSchedule schedule, ReadOnlySpan<sbyte> llrs)
    {
        for (int column = 0; column < LdpcMatrix.Columns; column++)
        {
            ReadOnlySpan<sbyte> lanes = llrs.Slice(column * schedule.Lanes, schedule.Lanes);
            Span<sbyte> rest = _posteriors.Bytes.Slice(schedule.Iterations[0].Buffers[column], schedule.BufferBytes);
            for (int first = schedule.FirstLane(column); !rest.IsEmpty; first = 0)
            {
                int count = Math.Min(lanes.Length - first, rest.Length);
                lanes.Slice(first, count).CopyTo(rest);
                rest = rest[count..];
            }
        }
    }

    private void Store(LdpcSchedule schedule, Span<sbyte> llrs)
    {
        for (int column = 0; column < LdpcMatrix.Columns; column++)
        {
            Span<sbyte> lanes = llrs.Slice(column * schedule.Lanes, schedule.Lanes);
            ReadOnlySpan<sbyte> buffer = _posteriors.Bytes.Slice(schedule.Iterations[Iterations % 2].Buffers[column], schedule.Lanes);
            int first = schedule.FirstLane(column);
            buffer[..^first].CopyTo(lanes[first..]);
            buffer[^first..].CopyTo(lanes);
        }
    }

    // It returns at the first check that fails, so it costs almost nothing until the last iteration.
    private bool ChecksHold<T>(LdpcSchedule schedule)
        where T : struct, IByteLanes<T>
    {
        ref sbyte posteriors = ref _posteriors.Bytes[0];
        ReadOnlySpan<int> reads = schedule.Iterations[Iterations % 2].CheckReads;
        foreach ((int Column, int Shift)[] layer in schedule.Matrix.Layers)
        {
            for (int vector = 0; vector < schedule.Vectors; vector++)
            {
                T parity = default;
                foreach (int read in reads[..layer.Length])
                    parity ^= T.Load(ref posteriors, (uint)read);
                if (T.AnyNegative(parity))
                    return false;
                reads = reads[layer.Length..];
            }
        }

        return true;
    }

    private void Iterate<T>(LdpcSchedule schedule)
        where T : struct, IByteLanes<T>
    {
        LdpcSchedule.Iteration plan = schedule.Iterations[Iterations % 2];
        ref sbyte posteriors = ref _posteriors.Bytes[0];
        nuint end = (nuint)(schedule.Vectors * T.Count);
        nuint continuation = end % (nuint)schedule.Lanes;
        int firstEdge = 0;
        foreach ((int Column, int Shift)[] layer in schedule.Matrix.Layers)
        {
            int firstRead = firstEdge * schedule.Vectors;
            ReadOnlySpan<int> writes = plan.Writes.AsSpan(firstEdge, layer.Length);
            UpdateLayer<T>(ref posteriors, ref _messages.Bytes[firstRead * T.Count], ref plan.Reads[firstRead], writes, end);
            foreach (int buffer in writes)
                T.Load(ref posteriors, (uint)buffer + continuation).Store(ref posteriors, (uint)buffer + end);
            firstEdge += layer.Length;
        }
    }

    // Every layer has at least seven edges, whose extrinsic values stay in registers. Any more wait in their messages' places.
    [MethodImpl(MethodImplOptions.NoInlining)]
    private static void UpdateLayer<T>(ref sbyte posteriors, ref sbyte messages, ref int reads, ReadOnlySpan<int> writes, nuint end)
        where T : struct, IByteLanes<T>
    {
        const int InRegisters = 7;
        ref int write = ref MemoryMarshal.GetReference(writes);
        nuint degree = (uint)writes.Length;
        for (nuint lane = 0; lane < end; lane += (nuint)T.Count)
        {
            var checks = new CheckNodes<T>();
            T t0 = checks.Read(ref posteriors, ref reads, ref messages, 0);
            T t1 = checks.Read(ref posteriors, ref reads, ref messages, 1);
            T t2 = checks.Read(ref posteriors, ref reads, ref messages, 2);
            T t3 = checks.Read(ref posteriors, ref reads, ref messages, 3);
            T t4 = checks.Read(ref posteriors, ref reads, ref messages, 4);
            T t5 = checks.Read(ref posteriors, ref reads, ref messages, 5);
            T t6 = checks.Read(ref posteriors, ref reads, ref messages, 6);
            for (nuint edge = InRegisters; edge < degree; edge++)
                checks.Read(ref posteriors, ref reads, ref messages, edge).Store(ref messages, edge * (nuint)T.Count);

            checks.ChooseMessages();
            ref sbyte output = ref Unsafe.Add(ref posteriors, lane);
            checks.Write(t0, ref output, ref write, ref messages, 0);
            checks.Write(t1, ref output, ref write, ref messages, 1);
            checks.Write(t2, ref output, ref write, ref messages, 2);
            checks.Write(t3, ref output, ref write, ref messages, 3);
            checks.Write(t4, ref output, ref write, ref messages, 4);
            checks.Write(t5, ref output, ref write, ref messages, 5);
            checks.Write(t6, ref output, ref write, ref messages, 6);
            for (nuint edge = InRegisters; edge < degree; edge++)
                checks.Write(T.Load(ref messages, edge * (nuint)T.Count), ref output, ref write, ref messages, edge);

            reads = ref Unsafe.Add(ref reads, degree);
            messages = ref Unsafe.Add(ref messages, degree * (nuint)T.Count);
        }
    }
}
