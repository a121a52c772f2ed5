namespace Uwb.Sdr.Phy.Vectors;

/// <summary>Order statistics, for levels that a few outliers must not move.</summary>
internal static class Quantile
{
    // A sample of this many gives a quantile to within a few percent.
    private const int MaxCopied = 256;

    /// <summary>The value below which a share of some values lies, by Hoare's selection. It reorders them.</summary>
    public static float Of(Span<float> values, double share)
    {
        int rank = Math.Min((int)(share * values.Length), values.Length - 1);
        int low = 0, high = values.Length - 1;
        while (low < high)
        {
            float pivot = values[rank];
            int up = low, down = high;
            while (up <= down)
            {
                while (values[up] < pivot)
                    up++;
                while (values[down] > pivot)
                    down--;
                if (up > down)
                    break;
                (values[up], values[down]) = (values[down], values[up]);
                up++;
                down--;
            }

            // Go on in the part that holds the rank.
            low = down < rank ? up : low;
            high = rank < up ? down : high;
        }

        return values[rank];
    }

    /// <summary>As <see cref="Of"/>, from a copy of the values, or of an evenly spaced sample of them if they are many.</summary>
    public static float OfCopy(ReadOnlySpan<float> values, double share)
    {
        Span<float> sample = stackalloc float[Math.Min(values.Length, MaxCopied)];
        for (int i = 0; i < sample.Length; i++)
            sample[i] = values[(int)((long)i * values.Length / sample.Length)];
        return Of(sample, share);
    }
}
