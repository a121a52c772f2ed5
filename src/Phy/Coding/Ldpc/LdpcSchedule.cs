namespace Uwb.Sdr.Phy.Coding.Ldpc;

/// <summary>
/// Where the decoder reads and writes each vector, worked out once for a code, a number of codewords and a vector width.
/// <para>
/// A column of Z positions by C codewords is Z·C lanes, and a cyclic shift by s is an offset of s·C among them. A layer writes a column
/// in its own order, aligned, so the column is held rotated by the shift of the layer that last wrote it. The next layer reads it at
/// the difference of the two shifts. The lanes are continued for a vector past their end, so that a read may wrap. Each column has two
/// buffers, written in turn, and so the schedule repeats after two iterations.
/// </para>
/// </summary>
internal sealed class LdpcSchedule
{
    private readonly int _codewords;
    private readonly int[] _rotations = new int[LdpcMatrix.Columns];
    private readonly int[] _sides = new int[LdpcMatrix.Columns];

    public LdpcSchedule(LdpcMatrix matrix, int codewords, int width)
    {
        Matrix = matrix;
        Width = width;
        _codewords = codewords;
        Lanes = matrix.Z * codewords;

        // A column shorter than a vector is decoded twice over, which continues it.
        Vectors = Lanes < width ? 2 : (Lanes + width - 1) / width;
        BufferBytes = (Vectors + 1) * width;

        // An iteration begins with the columns as the one before would have left them.
        foreach ((int column, int shift) in matrix.Layers.SelectMany(layer => layer))
            _rotations[column] = shift;
        Iterations = [PlanIteration(), PlanIteration()];
    }

    public LdpcMatrix Matrix { get; }

    public int Width { get; }

    public int Lanes { get; }

    /// <summary>The vectors that cover a column.</summary>
    public int Vectors { get; }

    public int BufferBytes { get; }

    /// <summary>The plans of the even iterations, from 0, and of the odd ones.</summary>
    public Iteration[] Iterations { get; }

    /// <summary>The lane that a column's buffer begins with, between iterations.</summary>
    public int FirstLane(int column) => _rotations[column] * _codewords;

    private int Buffer(int column) => (2 * column + _sides[column]) * BufferBytes;

    private Iteration PlanIteration()
    {
        int[] buffers = [.. Enumerable.Range(0, LdpcMatrix.Columns).Select(Buffer)];
        int[] checkReads = [.. Matrix.Layers.SelectMany(Reads)];
        List<int> reads = [];
        List<int> writes = [];
        foreach ((int Column, int Shift)[] layer in Matrix.Layers)
        {
            reads.AddRange(Reads(layer));
            foreach ((int column, int shift) in layer)
            {
                _rotations[column] = shift;
                _sides[column] ^= 1;
                writes.Add(Buffer(column));
            }
        }

        return new Iteration(buffers, checkReads, [.. reads], [.. writes]);
    }

    private int[] Reads((int Column, int Shift)[] layer)
    {
        int[] reads = new int[Vectors * layer.Length];
        for (int edge = 0; edge < layer.Length; edge++)
        {
            (int column, int shift) = layer[edge];
            int offset = (shift - _rotations[column] + Matrix.Z) * _codewords;
            for (int vector = 0; vector < Vectors; vector++)
                reads[vector * layer.Length + edge] = Buffer(column) + (offset + vector * Width) % Lanes;
        }

        return reads;
    }

    /// <summary>One iteration's offsets into the posteriors.</summary>
    /// <param name="Buffers">Each column's buffer as it begins.</param>
    /// <param name="CheckReads">By layer, vector and edge: the reads that test the parity checks as it begins.</param>
    /// <param name="Reads">By layer, vector and edge: the reads that update them.</param>
    /// <param name="Writes">By layer and edge: the buffer that is written.</param>
    internal sealed record Iteration(int[] Buffers, int[] CheckReads, int[] Reads, int[] Writes);
}
