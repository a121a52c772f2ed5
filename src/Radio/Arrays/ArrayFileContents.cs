using System.Numerics;

namespace Uwb.Sdr.Radio.Arrays;

/// <summary>What an array file holds. The readers fill it, and it holds them to <see cref="ArrayLimits"/>.</summary>
internal sealed class ArrayFileContents(ArrayFormat format)
{
    private readonly OrderedDictionary<string, NumericArray> _arrays = [];
    private readonly List<ArrayVariable> _variables = [];
    private long _totalValues;

    public ArrayFormat Format => format;

    /// <summary>The variables that are numeric and were wanted, in file order. Of two with one name, the later stands.</summary>
    public IReadOnlyDictionary<string, NumericArray> Arrays => _arrays;

    /// <summary>Every variable, read or not, in file order.</summary>
    public IReadOnlyList<ArrayVariable> Variables => _variables;

    /// <summary>What to call a variable in a message.</summary>
    public static string Describe(string name) => name.Length == 0 ? "the array" : $"variable {name}";

    /// <summary>Notes that the file has a variable.</summary>
    public void List(string name, string kind)
    {
        if (_variables.Count == ArrayLimits.MaxVariables)
            throw new InvalidDataException($"it has more than {ArrayLimits.MaxVariables} variables, the limit");
        if (name.Length > ArrayLimits.MaxNameLength)
            throw new InvalidDataException($"a variable's name is longer than {ArrayLimits.MaxNameLength} characters, the limit");
        _variables.Add(new ArrayVariable(name, kind));
    }

    /// <summary>Makes room for a variable, if it is within the limits and its source is long enough to hold it.</summary>
    public NumericArray Allocate(string name, long[] shape, bool isComplex, int bytesPerValue, ByteSection source)
    {
        int count = CountValues(Describe(name), shape);
        _totalValues += count;
        if (_totalValues > ArrayLimits.MaxTotalValues)
            throw new InvalidDataException($"its variables have more than {ArrayLimits.MaxTotalValues} values in all, the limit");
        source.Require((long)count * bytesPerValue);

        var array = new NumericArray([.. shape.Select(length => (int)length)], isComplex, new Complex[count]);
        _arrays[name] = array;
        return array;
    }

    private static int CountValues(string subject, long[] shape)
    {
        if (shape.Length > ArrayLimits.MaxDimensions)
            throw new InvalidDataException($"{subject} has {shape.Length} dimensions, and the limit is {ArrayLimits.MaxDimensions}");
        if (shape.Any(length => length < 0))
            throw new InvalidDataException($"{subject} is damaged: a dimension is negative");

        // In floating point the product cannot overflow, and it is exact up to the limit.
        double count = shape.Aggregate(1.0, (product, length) => product * length);
        if (count > ArrayLimits.MaxValues || shape.Any(length => length > ArrayLimits.MaxValues))
            throw new InvalidDataException($"{subject} is {string.Join(" x ", shape)}, and the limit is {ArrayLimits.MaxValues} values");
        return (int)count;
    }
}
