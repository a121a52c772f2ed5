namespace Uwb.Sdr.Tests;

/// <summary>The convolutional code and its decoder as a textbook gives them: a bit at a time, in floating point, with no windows.</summary>
internal static class PlainCode
{
    private static readonly int[][] Delays = [[0, 2, 3, 5, 6], [0, 1, 2, 4, 6], [0, 1, 2, 3, 6]];

    public static int[] Bits(ReadOnlySpan<byte> bytes) => [.. bytes.ToArray().SelectMany(b => Enumerable.Range(0, 8).Select(i => b >> i & 1))];

    /// <summary>A, B and C of each step.</summary>
    public static int[] Encode(int[] bits) =>
        [.. Enumerable.Range(0, bits.Length).SelectMany(n => Delays.Select(taps => taps.Where(d => d <= n).Sum(d => bits[n - d]) % 2))];

    public static bool Keeps(CodeRate rate, int coded) => (rate switch
    {
        CodeRate.Half => "A0 C0",
        CodeRate.FiveEighths => "A0 B0 C1 A2 B2 C3 A4 B4",
        CodeRate.ThreeQuarters => "A0 B0 C1 C2",
        _ => "A0 B0 C0",
    }).Contains($"{"ABC"[coded % 3]}{coded / 3 % (rate == CodeRate.FiveEighths ? 5 : rate == CodeRate.ThreeQuarters ? 3 : 1)}", StringComparison.Ordinal);

    public static int[] Decode(double[] soft)
    {
        // Here a register holds the newest bit lowest.
        int[][] outputs = [.. Enumerable.Range(0, 128).Select(r => Delays.Select(taps => 2 * (taps.Sum(d => r >> d & 1) % 2) - 1).ToArray())];
        int steps = soft.Length / 3;
        double[] scores = [0, .. Enumerable.Repeat(double.NegativeInfinity, 63)], next = new double[64];
        byte[,] previous = new byte[steps, 64];
        for (int t = 0; t < steps; t++, (scores, next) = (next, scores))
        {
            Array.Fill(next, double.NegativeInfinity);
            for (int r = 0; r < 128; r++)
            {
                double score = scores[r >> 1] + outputs[r][0] * soft[3 * t] + outputs[r][1] * soft[3 * t + 1] + outputs[r][2] * soft[3 * t + 2];
                if (score > next[r & 63])
                {
                    next[r & 63] = score;
                    previous[t, r & 63] = (byte)(r >> 1);
                }
            }
        }

        int[] bits = new int[steps];
        for (int t = steps - 1, state = 0; t >= 0; state = previous[t--, state])
            bits[t] = state & 1;
        return bits;
    }
}
