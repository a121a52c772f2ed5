using System.Runtime.Intrinsics;
using Uwb.Sdr.Phy.Mapping;
using Uwb.Sdr.Phy.Vectors;

namespace Uwb.Sdr.Phy.Coding.Ldpc;

/// <summary>Encodes a message into LDPC codewords spread over a frame; and scales, gathers and decodes their soft bits.</summary>
internal sealed class LdpcCodec : IOuterCodec
{
    // The decoder's corrections need true LLRs, but soft bits come on any scale. The scale matters only near the threshold, and there the
    // weakest share 1 − R of the bits ends at about the same LLR whatever the fading, the constellation or a burst has done to the rest.
    private const float QuantileSteps = 12;
    private const int ScaleSamples = 384;

    // The LLR of a hard decision near the threshold, where about one in ten is wrong.
    private const float HardSteps = 2.5f * LdpcDecoder.StepsPerLlr;

    private readonly LdpcDecoder _decoder = new();
    private LdpcPlacement? _placement;
    private sbyte[] _lanes = [];
    private sbyte[] _quantized = [];
    private MessageFormat _format;
    private bool _hard;

    public void Encode(MessageFormat format, ReadOnlySpan<byte> message, SoftGrid bits)
    {
        LdpcPlacement placement = Place(format, bits);

        // A 1 is all ones, so that it is negative, as a decoded one is.
        Span<sbyte> lanes = Reusable.Rent(ref _lanes, placement.Lanes);
        lanes.Clear();
        for (int bit = 0; bit < 8 * message.Length; bit++)
            lanes[bit] = (sbyte)-((message[bit / 8] >> (bit % 8)) & 1);
        LdpcEncoder.Encode(placement.Matrix, placement.Codewords, MemoryMarshal.AsBytes(lanes));
        WriteDecisions(bits);
    }

    public void Begin(MessageFormat format, bool hard, float? noiseVariance)
    {
        _format = format;
        _hard = hard;
    }

    /// <summary>Every codeword needs the whole frame, so nothing can be done early.</summary>
    public void Take(SoftGrid soft, int symbols)
    {
    }

    public void Finish(SoftGrid soft, Span<byte> message)
    {
        LdpcPlacement placement = Place(_format, soft);

        // The decoder's LLRs are positive for 0.
        Span<sbyte> quantized = Reusable.Rent(ref _quantized, soft.All.Length);
        if (_hard)
            SoftQuantizer.Quantize(soft.All, -float.MaxValue, HardSteps, quantized);
        else
            SoftQuantizer.Quantize(soft.All, -Scale(soft.All, placement), LdpcDecoder.MaxLlr, quantized);

        Span<sbyte> lanes = Reusable.Rent(ref _lanes, placement.Lanes);
        int informationLanes = placement.Matrix.InformationBits * placement.Codewords;
        lanes[(8 * message.Length)..informationLanes].Fill(sbyte.MaxValue);
        lanes[informationLanes..].Clear();
        Gather(quantized, placement, lanes);
        _decoder.Decode(placement.Matrix, lanes);
        Decide(lanes, message);
    }

    /// <summary>One wrong message bit would change half of the parity, so the decisions are the posteriors' own signs.</summary>
    public void WriteDecisions(SoftGrid decisions)
    {
        Span<float> grid = decisions.All;
        grid.Fill(-1);
        ReadOnlySpan<int> places = _placement!.Places;
        for (int run = 0; !places.IsEmpty; run++)
        {
            ReadOnlySpan<sbyte> lanes = _lanes.AsSpan(_placement.Runs[run % _placement.Runs.Length]);
            int count = Math.Min(lanes.Length, places.Length);
            for (int i = 0; i < count; i++)
                grid[places[i]] = -((lanes[i] >> 7) | 1);
            places = places[count..];
        }
    }

    private static void Gather(ReadOnlySpan<sbyte> quantized, LdpcPlacement placement, Span<sbyte> allLanes)
    {
        ReadOnlySpan<int> places = placement.Places;
        for (int run = 0; !places.IsEmpty; run++)
        {
            Span<sbyte> lanes = allLanes[placement.Runs[run % placement.Runs.Length]];
            int count = Math.Min(lanes.Length, places.Length);
            if (run < placement.Runs.Length)
                Pick(quantized, places[..count], lanes[..count]);
            else
                AddRepeats(quantized, places[..count], lanes);
            places = places[count..];
        }
    }

    // The places were made for a grid of this shape, so they are not checked again.
    private static void Pick(ReadOnlySpan<sbyte> quantized, ReadOnlySpan<int> places, Span<sbyte> lanes)
    {
        ref sbyte source = ref MemoryMarshal.GetReference(quantized);
        ref int place = ref MemoryMarshal.GetReference(places);
        for (int i = 0; i < lanes.Length; i++)
            lanes[i] = Unsafe.Add(ref source, (uint)Unsafe.Add(ref place, i));
    }

    private static void AddRepeats(ReadOnlySpan<sbyte> quantized, ReadOnlySpan<int> places, Span<sbyte> lanes)
    {
        for (int i = 0; i < places.Length; i++)
            lanes[i] = (sbyte)Math.Clamp(lanes[i] + quantized[places[i]], -LdpcDecoder.MaxLlr, LdpcDecoder.MaxLlr);
    }

    // Two bytes at a time. There are always more lanes after the message.
    private static void Decide(ReadOnlySpan<sbyte> posteriors, Span<byte> message)
    {
        for (int i = 0; i < message.Length; i += 2)
        {
            uint signs = Vector128.Create(posteriors[(8 * i)..]).ExtractMostSignificantBits();
            message[i] = (byte)signs;
            if (i + 1 < message.Length)
                message[i + 1] = (byte)(signs >> 8);
        }
    }

    // The places are shuffled, so the first of them are a fair sample. Bits that are zero or NaN say nothing of the scale.
    private float Scale(ReadOnlySpan<float> soft, LdpcPlacement placement)
    {
        Span<float> sizes = stackalloc float[ScaleSamples];
        int count = 0;
        foreach (int place in placement.Places.AsSpan(0, Math.Min(ScaleSamples, placement.Places.Length)))
        {
            sizes[count] = Math.Abs(soft[place]);
            count += sizes[count] > 0 ? 1 : 0;
        }

        return count == 0 ? 0 : QuantileSteps / Quantile.Of(sizes[..count], 1 - ((LdpcOuterCode)_format.Code).Rate);
    }

    private LdpcPlacement Place(MessageFormat format, SoftGrid grid)
    {
        var code = (LdpcOuterCode)format.Code;
        if (_placement is null || !_placement.Fits(code, format.Bytes, grid))
            _placement = new LdpcPlacement(code, format.Bytes, grid);
        return _placement;
    }
}
