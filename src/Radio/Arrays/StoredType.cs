using System.Numerics;

namespace Uwb.Sdr.Radio.Arrays;

/// <summary>How the values of a written array are stored, in NumPy's terms and in MATLAB's.</summary>
/// <param name="Dtype">NumPy's name; for text, without the width.</param>
/// <param name="Class">MATLAB's class.</param>
/// <param name="Storage">The type of the MAT element that holds the values.</param>
/// <param name="PartBytes">The size of a real number, of either part of a complex one, or of a character.</param>
/// <param name="Flags">MATLAB's array flags.</param>
internal sealed record StoredType(string Dtype, MatFormat.Class Class, MatFormat.Storage Storage, int PartBytes, uint Flags = 0)
{
    public static readonly StoredType Complex64 = new("<c8", MatFormat.Class.Single, MatFormat.Storage.Single, 4, MatFormat.ComplexFlag);

    private static readonly Dictionary<Type, StoredType> Numbers = new()
    {
        [typeof(float)] = new("<f4", MatFormat.Class.Single, MatFormat.Storage.Single, 4),
        [typeof(double)] = new("<f8", MatFormat.Class.Double, MatFormat.Storage.Double, 8),
        [typeof(int)] = new("<i4", MatFormat.Class.Int32, MatFormat.Storage.Int32, 4),
        [typeof(long)] = new("<i8", MatFormat.Class.Int64, MatFormat.Storage.Int64, 8),
        [typeof(byte)] = new("|u1", MatFormat.Class.UInt8, MatFormat.Storage.UInt8, 1),
        [typeof(bool)] = new("|b1", MatFormat.Class.UInt8, MatFormat.Storage.UInt8, 1, MatFormat.LogicalFlag),
        [typeof(Complex)] = Complex64,
    };

    public bool IsText => Class == MatFormat.Class.Char;

    public int Parts => (Flags & MatFormat.ComplexFlag) != 0 ? 2 : 1;

    public int ValueBytes => Parts * PartBytes;

    public static StoredType Of<T>() =>
        Numbers.GetValueOrDefault(typeof(T)) ?? throw new ArgumentException($"An array of {typeof(T).Name} cannot be written.");

    /// <summary>Characters: UTF-32 for NumPy, and UTF-16 for MATLAB.</summary>
    public static StoredType Text(ArrayFormat format) =>
        new("<U", MatFormat.Class.Char, MatFormat.Storage.Utf16, format == ArrayFormat.Mat ? 2 : 4);
}
