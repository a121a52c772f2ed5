using Uwb.Sdr.Phy.Format;

namespace Uwb.Sdr.Phy.UserCodes;

/// <summary>Turns a code's expressions into its <see cref="Dispersion"/>, and checks that a receiver could undo it.</summary>
internal static class MatrixReader
{
    // What rounding leaves of a value that should be zero, such as cos(pi/2), against the values beside it.
    private const double RoundingError = 1e-13;

    /// <exception cref="ArgumentException">The code has a mistake; the message gives its place and cause.</exception>
    public static Dispersion Read(IReadOnlyList<IReadOnlyList<string>> rows, IReadOnlyDictionary<string, string> let)
    {
        CheckShape(rows);
        if (let.Count > CodeLimits.MaxDefinitions)
            throw new ArgumentException($"[let] has {let.Count} names, and the limit is {CodeLimits.MaxDefinitions}.");
        if (rows.SelectMany(row => row).Concat(let.Values).Sum(text => (long?)text?.Length) > CodeLimits.MaxTotalLength)
            throw new ArgumentException($"The expressions are longer than {CodeLimits.MaxTotalLength} characters in all.");

        var definitions = new Definitions(let);
        int antennas = rows[0].Count;
        CodePlace[] places = [.. Enumerable.Range(0, rows.Count * antennas).Select(i => new CodePlace(i / antennas + 1, i % antennas + 1))];
        LinearForm[] entries = [.. places.Select(place => ReadEntry(rows[place.Row - 1][place.Column - 1], place, definitions))];
        double peak = entries.Max(entry => entry.Peak);
        if (peak == 0)
            throw places[0].Error("no entry holds a point; write them as s1, s2, ...");

        // Dividing by the peak first keeps the squares of very large or small numbers finite.
        double Part(double value) => Math.Abs(value / peak) < RoundingError ? 0 : value / peak;
        Complex[] Matrix(int axis) => [.. entries.Select(entry => new Complex(Part(entry[axis].Real), Part(entry[axis].Imaginary)))];
        Complex[][] matrices = [.. Enumerable.Range(0, entries.Max(entry => entry.Axes)).Select(Matrix)];
        Dispersion code = new Dispersion(rows.Count, antennas, matrices).ScaledFor(Modulation.Qpsk);
        CheckPoints(code, entries, places);
        return code;
    }

    private static void CheckShape(IReadOnlyList<IReadOnlyList<string>> rows)
    {
        if (rows.Count == 0)
            throw new ArgumentException("The code has no rows; it needs a row for each slot and a column for each antenna.");
        if (rows.Count > CodeLimits.MaxSlots)
            throw new CodePlace(CodeLimits.MaxSlots + 1).Error($"a code has at most {CodeLimits.MaxSlots} rows, one for each slot");

        for (int row = 0; row < rows.Count; row++)
        {
            int columns = rows[row]?.Count ?? 0;
            if (columns == 0)
                throw new CodePlace(row + 1, 1).Error("the row is empty; it needs an entry for each antenna");
            if (row > 0 && columns != rows[0].Count)
            {
                throw new CodePlace(row + 1, Math.Min(columns, rows[0].Count) + 1)
                    .Error($"the rows are ragged: this one has length {columns}, and row 1 has {rows[0].Count}; write 0 for silence");
            }

            if (columns > Numerology.MaxAntennas)
            {
                throw new CodePlace(row + 1, Numerology.MaxAntennas + 1)
                    .Error($"a code has at most {Numerology.MaxAntennas} columns, one for each antenna; the rows are the slots");
            }
        }
    }

    private static LinearForm ReadEntry(string text, CodePlace place, Definitions definitions)
    {
        LinearForm entry = ExpressionParser.Evaluate(text, place, definitions);
        if (entry.Constant.Magnitude > RoundingError * (entry.HasPoints ? entry.Peak : 1))
            throw place.Error("a constant term is not linear; every term needs a point, such as s1");
        return entry;
    }

    private static void CheckPoints(Dispersion code, LinearForm[] entries, CodePlace[] places)
    {
        for (int point = 0; point < code.Points; point++)
        {
            if (code.FirstEntryOf(point) is not null)
                continue;
            throw places[Array.FindIndex(entries, entry => entry.Axes > 2 * point)]
                .Error($"s{point + 1} is never sent, yet the points go up to s{code.Points}; number them from s1 without a gap");
        }

        if (code.Points > code.Slots * Numerology.MaxAntennas)
        {
            throw places[code.FirstEntryOf(code.Slots * Numerology.MaxAntennas)!.Value].Error(
                $"{code.Points} points need more than {Numerology.MaxAntennas} receive antennas, as each antenna separates one a slot");
        }

        if (code.FirstHiddenAxis(code.Antennas) is int axis)
        {
            string part = axis % 2 == 0 ? "real" : "imaginary";
            throw places[code.FirstEntryOf(axis / 2)!.Value].Error(
                $"s{axis / 2 + 1} cannot be recovered by any number of receive antennas: its {part} part is lost, or looks like others");
        }
    }
}
