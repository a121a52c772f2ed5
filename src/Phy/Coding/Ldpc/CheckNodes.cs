using Uwb.Sdr.Phy.Vectors;
using static System.Runtime.CompilerServices.MethodImplOptions;

namespace Uwb.Sdr.Phy.Coding.Ldpc;

/// <summary>
/// A vector of parity checks, updated by the min-sum rule. An edge's extrinsic value is t = posterior − old message. Its new message
/// has the product of the other edges' signs and the least of their sizes, and its posterior becomes t + message.
/// <para>
/// The exact rule, 2·atanh(Π tanh(t/2)), is smaller than that least size by about ln(1 + e^−d) for each edge that is d larger.
/// So the least size is reduced by more, the closer the second least is to it. The second least, sent only to the edge that has the
/// least, is reduced by a fixed amount.
/// </para>
/// </summary>
internal struct CheckNodes<T>
    where T : struct, IByteLanes<T>
{
    // In quarters of an LLR. They were fitted to the error rates of all four code rates in white noise.
    private const sbyte CloseSteps = 15, SecondOffset = 2;

    // A posterior that saturates forgets what was added to it, and then loses all that is taken away. Small messages keep that harmless.
    private const sbyte MaxMessage = 31;

    private T _signs;
    private T _least;
    private T _second;
    private T _toLeast;
    private T _toOthers;

    [MethodImpl(AggressiveInlining)]
    public CheckNodes()
    {
        _least = T.Broadcast(MaxMessage + SecondOffset);
        _second = _least;
    }

    /// <summary>Takes in an edge, and returns its extrinsic value.</summary>
    [MethodImpl(AggressiveInlining)]
    public T Read(ref sbyte posteriors, ref int reads, ref sbyte messages, nuint edge)
    {
        T posterior = T.Load(ref posteriors, (uint)Unsafe.Add(ref reads, edge));
        T extrinsic = T.SubtractSaturating(posterior, T.Load(ref messages, edge * (nuint)T.Count));
        T size = T.Abs(extrinsic);
        _signs ^= extrinsic;
        _second = T.MinUnsigned(_second, T.MaxUnsigned(_least, size));
        _least = T.MinUnsigned(_least, size);
        return extrinsic;
    }

    /// <summary>Once every edge has been read: the two messages, with the product of all the signs.</summary>
    [MethodImpl(AggressiveInlining)]
    public void ChooseMessages()
    {
        T closeness = T.SubtractUnsigned(T.Broadcast(CloseSteps), T.SubtractUnsigned(_second, _least));
        _toOthers = T.NegateWhere(T.SubtractUnsigned(_least, T.ShiftRightUnsigned(closeness, 2)), _signs);
        _toLeast = T.NegateWhere(T.SubtractUnsigned(_second, T.Broadcast(SecondOffset)), _signs);
    }

    /// <summary>Writes an edge's new message and posterior.</summary>
    [MethodImpl(AggressiveInlining)]
    public readonly void Write(T extrinsic, ref sbyte posteriors, ref int writes, ref sbyte messages, nuint edge)
    {
        T message = T.NegateWhere(T.SelectWhereEqual(T.Abs(extrinsic), _least, _toLeast, _toOthers), extrinsic);
        message.Store(ref messages, edge * (nuint)T.Count);
        T.AddSaturating(extrinsic, message).Store(ref posteriors, (uint)Unsafe.Add(ref writes, edge));
    }
}
