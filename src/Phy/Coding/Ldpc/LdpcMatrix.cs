namespace Uwb.Sdr.Phy.Coding.Ldpc;

/// <summary>
/// A quasi-cyclic parity-check matrix: 24 columns of Z×Z blocks, with the information bits first. A dash is a block of zeros.
/// A number s is the identity shifted right by s, so that check r of its layer takes bit (r + s) mod Z of its column.
/// </summary>
internal sealed class LdpcMatrix
{
    public const int Columns = 24;

    /// <summary>Reads a base matrix, with a line for each layer.</summary>
    public LdpcMatrix(int z, string table)
    {
        Z = z;
        Layers = [.. table.Split('\n').Select(ReadLayer)];
    }

    /// <summary>The size of a block.</summary>
    public int Z { get; }

    /// <summary>For each row of blocks, those that are not zero.</summary>
    public (int Column, int Shift)[][] Layers { get; }

    public int InformationColumns => Columns - Layers.Length;

    public int Length => Columns * Z;

    public int InformationBits => InformationColumns * Z;

    public int ParityBits => Length - InformationBits;

    private static (int Column, int Shift)[] ReadLayer(string line) =>
    [
        .. line.Split(' ', StringSplitOptions.RemoveEmptyEntries | StringSplitOptions.TrimEntries)
            .Index()
            .Where(cell => cell.Item != "-")
            .Select(cell => (cell.Index, int.Parse(cell.Item, System.Globalization.CultureInfo.InvariantCulture))),
    ];
}
