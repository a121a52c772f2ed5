namespace Uwb.Sdr.Radio.Arrays;

/// <summary>
/// Writes named arrays as a .npz or a MAT-file, with the same indices in both, and with bounded memory. It is for one thread at a time.
/// Values are float, double, int, long, byte, bool, or <see cref="System.Numerics.Complex"/>, which is stored in single precision.
/// In a MAT-file a scalar is 1 x 1, and an array of one dimension is a column vector.
/// </summary>
internal sealed class ArrayFileWriter : IDisposable
{
    // MATLAB's limit. Names are held to its rules in both formats, so that what can be written as one can be as the other.
    private const int MaxNameLength = 63;

    private readonly string _path;
    private readonly ArrayFormat _format;
    private readonly long _maxBytes;
    private readonly List<SpooledArray> _arrays = [];
    private bool _isClosed;

    private ArrayFileWriter(string path, ArrayFormat format, long maxBytes)
    {
        _path = path;
        _format = format;
        _maxBytes = maxBytes;
    }

    /// <param name="path">Ends in .npz or .mat. Nothing is written there before <see cref="Complete"/>.</param>
    /// <param name="maxMatBytes">The most that the values of one MAT variable may take.</param>
    /// <exception cref="ArgumentException">The path has another extension.</exception>
    public static ArrayFileWriter Create(string path, long maxMatBytes = MatWriter.MaxValueBytes)
    {
        ArrayFormat format = Path.GetExtension(path).ToUpperInvariant() switch
        {
            ".NPZ" => ArrayFormat.Npz,
            ".MAT" => ArrayFormat.Mat,
            _ => throw new ArgumentException($"{path} must end in .npz or .mat."),
        };
        string fullPath = Path.GetFullPath(path);
        SiblingFiles.CheckWritable(fullPath);
        return new ArrayFileWriter(fullPath, format, format == ArrayFormat.Mat ? maxMatBytes : long.MaxValue);
    }

    /// <summary>Adds a small array, which is held in memory, from values in row-major order. With no shape it is a scalar.</summary>
    public void Add<T>(string name, ReadOnlySpan<T> values, params int[] shape)
        where T : unmanaged
    {
        if (shape.Any(length => length < 0) || shape.Aggregate(1.0, (product, length) => product * length) != values.Length)
            throw new ArgumentException($"{values.Length} values do not fit the shape [{string.Join(", ", shape)}] of {name}.");

        SpooledArray array = Open(name, StoredType.Of<T>(), [.. shape.Skip(1)], isGrowing: false, isScalar: shape is []);
        if (values.IsEmpty)
            array.Append([], shape[0]);
        else
            new ArrayColumn<T>(array).Append(values);
    }

    public void AddScalar<T>(string name, T value)
        where T : unmanaged => Add(name, new ReadOnlySpan<T>(in value));

    public void AddText(string name, string text)
    {
        // NumPy has no strings of width 0, and MATLAB's empty string is 0 x 0.
        int width = Math.Max(TextColumn.Width(text), _format == ArrayFormat.Mat ? 0 : 1);
        SpooledArray array = Open(name, StoredType.Text(_format), [width], isGrowing: false, isScalar: true);
        if (width > 0)
            new TextColumn(array, _format).Append(text);
    }

    /// <summary>Starts an array whose shape will be [rows, ..<paramref name="rowShape"/>].</summary>
    public ArrayColumn<T> Begin<T>(string name, params int[] rowShape)
        where T : unmanaged => new(Open(name, StoredType.Of<T>(), [.. rowShape], isGrowing: true));

    /// <summary>Starts a complex array that is given each value as two floats, real and then imaginary.</summary>
    public ArrayColumn<float> BeginInterleaved(string name, params int[] rowShape) =>
        new(Open(name, StoredType.Complex64, [.. rowShape], isGrowing: true));

    /// <summary>Starts a list of strings, each of at most <paramref name="width"/> characters.</summary>
    public TextColumn BeginText(string name, int width) => new(Open(name, StoredType.Text(_format), [width], isGrowing: true), _format);

    /// <summary>Writes the file and closes the writer. If it fails, what was at the path is untouched, and it can be tried again.</summary>
    public void Complete()
    {
        ObjectDisposedException.ThrowIf(_isClosed, this);
        Action<Stream, IEnumerable<SpooledArray>> write = _format == ArrayFormat.Mat ? MatWriter.Write : NpzWriter.Write;
        SiblingFiles.Replace(_path, file => write(file, _arrays));
        Dispose();
    }

    /// <summary>Discards the rows. Without <see cref="Complete"/>, no file is written.</summary>
    public void Dispose()
    {
        _isClosed = true;
        _arrays.ForEach(array => array.Dispose());
        _arrays.Clear();
    }

    private static bool IsIdentifier(string name) =>
        name.Length is > 0 and <= MaxNameLength
        && char.IsAsciiLetter(name[0])
        && name.All(letter => char.IsAsciiLetterOrDigit(letter) || letter == '_');

    private SpooledArray Open(string name, StoredType type, int[] rowShape, bool isGrowing, bool isScalar = false)
    {
        ObjectDisposedException.ThrowIf(_isClosed, this);
        if (!IsIdentifier(name))
            throw new ArgumentException($"'{name}' is not a name that MATLAB allows.", nameof(name));
        if (_arrays.Exists(array => array.Name == name))
            throw new ArgumentException($"There is already a variable {name}.", nameof(name));
        if (rowShape.Length >= ArrayLimits.MaxDimensions)
            throw new ArgumentException($"{name} has more than {ArrayLimits.MaxDimensions} dimensions.", nameof(rowShape));
        if (isGrowing && rowShape.Any(length => length < 1))
            throw new ArgumentException($"A row of {name} must hold at least one value.", nameof(rowShape));

        Stream spool = isGrowing ? SiblingFiles.OpenSpool(_path) : new MemoryStream();
        _arrays.Add(new SpooledArray(name, type, rowShape, spool, _maxBytes) { IsScalar = isScalar });
        return _arrays[^1];
    }
}
