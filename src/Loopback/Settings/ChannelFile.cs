using System.Numerics;
using Uwb.Sdr.Radio;
using Uwb.Sdr.Radio.Air;
using Uwb.Sdr.Radio.Arrays;
using static System.FormattableString;

namespace Uwb.Sdr.Loopback.Settings;

/// <summary>The variables of a channel file, and how they are read. docs/channels.md describes them.</summary>
internal static class ChannelFile
{
    public const string Taps = "taps", Rate = "rate_hz", BandRate = "band_rate_hz", Gain = "gain_db";

    private const double MaxGainDb = 100;

    /// <exception cref="InvalidDataException">The file holds no usable channel.</exception>
    public static TapTable Read(string path, double? rateHz)
    {
        ArrayFileContents file = ArrayFile.Read(path, name => name is Taps or Rate or BandRate or Gain);
        NumericArray taps = FindTaps(file, path);
        rateHz ??= Scalar(file, Rate, path)
            ?? throw new InvalidDataException($"{path} has no {Rate}, the taps' rate; give it as the parameter rateHz, such as 998.4e6.");

        // A response that was measured with a slowed waveform is brought to the standard's time scale.
        double speedUp = Numerology.StandardBandRateHz / Scalar(file, BandRate, path) ?? 1;
        try
        {
            int[] shape = ShapeOf(taps, file.Format);
            var table = new TapTable(taps.Values, shape, rateHz.Value * speedUp, Gains(file, shape[0]));
            if (table.Taps > 1 && table.RateHz < TapTable.DataShare * Numerology.StandardBandRateHz)
            {
                Warnings.Raise(Invariant($"{path} is narrower than a band, so its taps are taken as separate paths, ")
                    + Invariant($"and its response repeats every {table.RateHz / 1e6:0.###} MHz"));
            }

            return table;
        }
        catch (ArgumentException error)
        {
            throw new InvalidDataException($"{path}: {error.Message}", error);
        }
    }

    private static NumericArray FindTaps(ArrayFileContents file, string path)
    {
        if (file.Arrays.TryGetValue(file.Format == ArrayFormat.Npy ? "" : Taps, out NumericArray? taps))
            return taps;
        if (file.Variables.FirstOrDefault(variable => variable.Name == Taps) is { Kind: string kind })
            throw new InvalidDataException($"{path}: {Taps} is {kind}, not an array of numbers.");

        string held = file.Variables.Count == 0 ? "nothing" : string.Join(", ", file.Variables.Take(10).Select(variable => variable.Name));
        throw new InvalidDataException($"{path} has no array named {Taps}; it holds {held}.");
    }

    private static int[] ShapeOf(NumericArray taps, ArrayFormat format) => taps.Shape switch
    {
        [int length] => [1, length],
        [_, _] or [_, _, _, _] => taps.Shape,

        // MATLAB drops a last dimension of 1.
        [_, _, _] when format == ArrayFormat.Mat && taps.Shape[1..].Max() <= Numerology.MaxAntennas => [.. taps.Shape, 1],
        _ => throw new ArgumentException(
            $"The taps have the shape [{string.Join(", ", taps.Shape)}], but must be [draw, rx, tx, tap] or [draw, tap]."),
    };

    private static double? Scalar(ArrayFileContents file, string name, string path)
    {
        if (!file.Arrays.TryGetValue(name, out NumericArray? array))
            return null;
        if (array.Values is [{ Real: > 0 and < double.PositiveInfinity, Imaginary: 0 } value])
            return value.Real;
        throw new InvalidDataException($"{path}: {name} must be one number above 0.");
    }

    private static double[]? Gains(ArrayFileContents file, int draws)
    {
        if (!file.Arrays.TryGetValue(Gain, out NumericArray? array))
            return null;
        static bool IsGain(Complex value) => value.Imaginary == 0 && Math.Abs(value.Real) <= MaxGainDb;
        if (array.Values.Length != draws || !Array.TrueForAll(array.Values, IsGain))
            throw new ArgumentException(Invariant($"{Gain} must hold a number within ±{MaxGainDb} for each of the {draws} draws."));
        return [.. array.Values.Select(value => value.Real)];
    }
}
