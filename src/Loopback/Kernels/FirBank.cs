using System.Numerics;
using System.Numerics.Tensors;
using System.Runtime.InteropServices;
using Uwb.Sdr.Radio.Streams;

namespace Uwb.Sdr.Loopback.Kernels;

/// <summary>
/// A filter from each input to each output, numbered <c>output·inputs + input</c>. Long filters run by overlap-save, with one transform
/// for each input and each output, and none for an input that is silent. The method depends only on the taps' extents and the
/// number of samples asked for, so equal calls give equal results on any instance.
/// </summary>
internal sealed class FirBank(int inputs, int outputs, int maxTaps)
{
    private readonly bool[] _isActive = new bool[inputs];

    // A row for each filter's spectrum, then for each input's, then one for an output.
    private AlignedRows? _rows;

    // The size at which the filters' spectra were taken, or 0 if they are out of date.
    private int _spectraSize;

    /// <summary>Each filter's taps, as an "antenna". Call <see cref="TapsChanged"/> after writing to them.</summary>
    public Planes Taps { get; } = new(inputs * outputs, maxTaps);

    /// <summary>The taps of each filter that count.</summary>
    public (int First, int Count)[] Extents { get; } = new (int, int)[inputs * outputs];

    private int Filters => inputs * outputs;

    public void TapsChanged() => _spectraSize = 0;

    /// <summary>
    /// Filters <paramref name="count"/> samples. The input needs as much history before <paramref name="first"/> as there may be taps.
    /// Up to 31 outputs past the end are changed too.
    /// </summary>
    public void Apply(Planes input, int first, int count, Planes output, int outputFirst)
    {
        int start = maxTaps;
        int end = 0;
        int taps = 0;
        foreach ((int firstTap, int tapCount) in Extents)
        {
            start = Math.Min(start, firstTap);
            end = Math.Max(end, firstTap + tapCount);
            taps += tapCount;
        }

        int length = end - start;
        if (CheapestSize(length, taps, count) is not int size)
        {
            ApplyDirectly(input, first, count, output, outputFirst);
            return;
        }

        for (int done = 0; done < count; done += size - length)
        {
            int take = Math.Min(size - length, count - done);
            if (TransformInputs(input, first + done - end, take + length, size))
                WriteOutputs(size, end, output, outputFirst + done, take);
            else
                output.Clear(outputFirst + done, take);
        }
    }

    private static bool IsSilent(ReadOnlySpan<float> samples) => !MemoryMarshal.Cast<float, int>(samples).ContainsAnyExcept(0);

    // Null if direct convolution is cheapest. Costs are in complex multiply-adds, of which a transform takes about one a point and stage.
    private int? CheapestSize(int length, int taps, int count)
    {
        long least = (long)taps * count;
        int? best = null;
        for (int size = ConvolutionFft.MinSize; size <= ConvolutionFft.MaxSize; size *= 2)
        {
            if (size <= length)
                continue;
            long segments = (count + size - length - 1) / (size - length);
            long transforms = segments * (inputs + outputs) + Filters;
            long cost = size * (transforms * (BitOperations.Log2((uint)size) + 1) + segments * Filters);
            if (cost >= least)
                continue;
            least = cost;
            best = size;
        }

        return best;
    }

    private void ApplyDirectly(Planes input, int first, int count, Planes output, int outputFirst)
    {
        output.Clear(outputFirst, count);
        for (int filter = 0; filter < Filters; filter++)
        {
            (int to, int from) = Math.DivRem(filter, inputs);
            (int firstTap, int taps) = Extents[filter];
            ComplexFir.Accumulate(
                Taps.Re(filter).AsSpan(firstTap, taps), Taps.Im(filter).AsSpan(firstTap, taps),
                input.Re(from), input.Im(from), first - firstTap, count,
                output.Re(to).AsSpan(outputFirst), output.Im(to).AsSpan(outputFirst));
        }
    }

    // False if every input is silent.
    private bool TransformInputs(Planes input, int first, int count, int size)
    {
        if (_rows is null || _rows.Length < size)
        {
            _rows = new AlignedRows(Filters + inputs + 1, size);
            TapsChanged();
        }

        for (int from = 0; from < inputs; from++)
        {
            ReadOnlySpan<float> re = input.Re(from).AsSpan(first, count), im = input.Im(from).AsSpan(first, count);
            _isActive[from] = !IsSilent(re) || !IsSilent(im);
            if (!_isActive[from])
                continue;
            _rows.Set(Filters + from, size, 0, re, im);
            ConvolutionFft.Forward(_rows, Filters + from, size);
        }

        return _isActive.Contains(true);
    }

    private void WriteOutputs(int size, int end, Planes output, int first, int count)
    {
        AlignedRows rows = _rows!;
        if (_spectraSize != size)
            TransformTaps(rows, size, end);
        int sum = Filters + inputs;
        for (int to = 0; to < outputs; to++)
        {
            if (Simd512.IsSupported)
                SumProducts<Simd512>(rows, to, size);
            else
                SumProducts<SimdNative>(rows, to, size);
            ConvolutionFft.Inverse(rows, sum, size);
            Planes.Copy(rows.Re(sum)[..count], output.Re(to).AsSpan(first));
            Planes.Copy(rows.Im(sum)[..count], output.Im(to).AsSpan(first));
        }
    }

    // The taps go at the end of the row, so that the outputs which the wrap leaves whole come first.
    private void TransformTaps(AlignedRows rows, int size, int end)
    {
        for (int filter = 0; filter < Filters; filter++)
        {
            (int first, int count) = Extents[filter];
            int at = size - end + first;
            rows.Set(filter, size, at, Taps.Re(filter).AsSpan(first, count), Taps.Im(filter).AsSpan(first, count));
            Span<float> re = rows.Re(filter).Slice(at, count), im = rows.Im(filter).Slice(at, count);
            TensorPrimitives.Multiply(re, 1f / size, re);
            TensorPrimitives.Multiply(im, 1f / size, im);
            ConvolutionFft.Forward(rows, filter, size);
        }

        _spectraSize = size;
    }

    private void SumProducts<T>(AlignedRows rows, int to, int size)
        where T : struct, ISimd<T>
    {
        ref float sumRe = ref rows.Re(Filters + inputs)[0], sumIm = ref rows.Im(Filters + inputs)[0];
        bool isFirst = true;
        for (int from = 0; from < inputs; from++)
        {
            if (!_isActive[from])
                continue;
            ref float xRe = ref rows.Re(Filters + from)[0], xIm = ref rows.Im(Filters + from)[0];
            ref float hRe = ref rows.Re(to * inputs + from)[0], hIm = ref rows.Im(to * inputs + from)[0];
            for (nint i = 0; i < size; i += T.Count)
            {
                ComplexSimd<T> x = ComplexSimd<T>.Load(ref xRe, ref xIm, i), h = ComplexSimd<T>.Load(ref hRe, ref hIm, i);
                if (isFirst)
                    (x * h).Store(ref sumRe, ref sumIm, i);
                else
                    ComplexSimd<T>.AddProduct(ComplexSimd<T>.Load(ref sumRe, ref sumIm, i), x, h).Store(ref sumRe, ref sumIm, i);
            }

            isFirst = false;
        }
    }
}
