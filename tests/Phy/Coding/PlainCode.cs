namespace Uwb.Sdr.Tests;

/// <summary>The convolutional code and its decoder as a textbook gives them: a bit at a time, in floating point, with no windows.</summary>
internal static class PlainCode
{
    // ECMA-368's generators, 133, 165 and 171 octal, as the delays that each output taps.
    private static readonly int[][] Delays = [[0, 2, 3, 5, 6], [0, 1, 2, 4, 6], [0, 1, 2, 3, 6]];

    public static int[] Bits(ReadOnlySpan<byte> bytes) =>
        [.. bytes.ToArray().SelectMany(b => Enumerable.Range(0, 8).Select(i => b >> i & 1))];

    /// <summary>A, B and C of each step.</summary>
    public static int[] Encode(int[] bits) =>
        [.. Enumerable.Range(0, bits.Length).SelectMany(n => Delays.Select(taps => taps.Where(d => d <= n).Sum(d => bits[n - d]) % 2))];

    /// <summary>Whether a coded bit survives ECMA-368's puncturing.</summary>
    public static bool Keeps(CodeRate rate, int coded)
    {
        (string kept, int periodSteps) = rate switch
        {
            CodeRate.Half => ("A0 C0", 1),
            CodeRate.FiveEighths => ("A0 B0 C1 A2 B2 C3 A4 B4", 5),
            CodeRate.ThreeQuarters => ("A0 B0 C1 C2", 3),
            _ => ("A0 B0 C0", 1),
        };
        char output = "ABC"[coded % 3];
        int step = coded / 3 % periodSteps;
        return kept.Contains($"{output}{step}", StringComparison.Ordinal);
    }

    public static int[] Decode(double[] soft)
    {
        int[][] outputs = [.. Enumerable.Range(0, 128).Select(Outputs)];
        int steps = soft.Length / 3;
        double[] metrics = [0, .. Enumerable.Repeat(double.NegativeInfinity, 63)];
        double[] next = new double[64];
        byte[,] previous = new byte[steps, 64];
        for (int t = 0; t < steps; t++)
        {
            Array.Fill(next, double.NegativeInfinity);
            for (int register = 0; register < 128; register++)
            {
                int from = register >> 1;
                int to = register & 63;
                int[] sent = outputs[register];
                double metric = metrics[from] + sent[0] * soft[3 * t] + sent[1] * soft[3 * t + 1] + sent[2] * soft[3 * t + 2];
                if (metric > next[to])
                {
                    next[to] = metric;
                    previous[t, to] = (byte)from;
                }
            }

            next.CopyTo(metrics, 0);
        }

        int[] bits = new int[steps];
        int state = 0;
        for (int t = steps - 1; t >= 0; t--)
        {
            bits[t] = state & 1;
            state = previous[t, state];
        }

        return bits;
    }

    // A, B and C as ±1, for a register that holds the newest bit lowest.
    private static int[] Outputs(int register) => [.. Delays.Select(taps => 2 * (taps.Sum(d => register >> d & 1) % 2) - 1)];
}
