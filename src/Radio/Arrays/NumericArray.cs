using System.Numerics;

namespace Uwb.Sdr.Radio.Arrays;

/// <summary>An array of numbers from a file, whatever their type was there.</summary>
/// <param name="Shape">As the file gives it: empty for a NumPy scalar, and at least two lengths in a MAT-file.</param>
/// <param name="IsComplex">Whether the file holds imaginary parts.</param>
/// <param name="Values">In row-major order: the last index runs fastest.</param>
internal sealed record NumericArray(int[] Shape, bool IsComplex, Complex[] Values);
