using System.Collections.Concurrent;
using System.Globalization;
using System.Text;
using Uwb.Sdr.Phy.SpaceTime;
using Uwb.Sdr.Phy.UserCodes;

namespace Uwb.Sdr.Phy;

/// <summary>
/// A linear space-time code, written as its matrix. The encoder and the soft decoder are derived from it. It is immutable, so threads
/// can share it. Two codes are equal if they send the same signal, whatever their names and however their entries are spelt.
/// </summary>
public sealed class UserCode : IEquatable<UserCode>
{
    private const int FingerprintDigits = 3;

    private readonly Dispersion _matrices;
    private readonly ulong _hash;
    private readonly ConcurrentDictionary<Modulation, SpaceTimeCode> _codes = new();

    /// <summary>Reads a code, and scales it to unit total power in a mean slot.</summary>
    /// <param name="name">What to call it, in up to 64 characters.</param>
    /// <param name="rows">
    /// A row for each of up to 8 slots, with an entry for each of up to 4 antennas. An entry is linear in the points <c>s1</c>,
    /// <c>s2</c>, … and their conjugates, and is written with numbers, <c>+ - * /</c>, brackets, <c>j</c>, <c>pi</c>, <c>conj</c>,
    /// <c>real</c>, <c>imag</c>, <c>sqrt</c>, <c>exp</c>, <c>cos</c>, <c>sin</c> and <c>atan</c>.
    /// </param>
    /// <param name="let">Up to 64 names for expressions, which the entries and each other may use.</param>
    /// <param name="differential">Send each block as the matrix times the block before. The matrix must be square and unitary.</param>
    /// <exception cref="ArgumentException">The code has a mistake; the message gives its row, column and cause.</exception>
    public UserCode(
        string name, IReadOnlyList<IReadOnlyList<string>> rows, IReadOnlyDictionary<string, string>? let = null, bool differential = false)
    {
        ArgumentNullException.ThrowIfNull(name);
        ArgumentNullException.ThrowIfNull(rows);
        if (!IsName(name))
            throw new ArgumentException($"The code's name must be 1 to {CodeLimits.MaxNameLength} printable characters on one line.");

        // The caller's dictionary might ignore case, which the text would not.
        Dictionary<string, string> definitions = let is null ? [] : new(let, StringComparer.Ordinal);
        _matrices = MatrixReader.Read(rows, definitions);
        if (differential)
            CheckDifferential(_matrices);

        Name = name;
        IsDifferential = differential;
        MinReceiveAntennas = Enumerable.Range(1, Antennas).First(antennas => _matrices.FirstHiddenAxis(antennas) is null);
        CarriesDcm = !differential && AxisGroup.Find(_matrices, Modulation.Dcm).All(group => group.Method == DecodingMethod.ClosedForm);
        Text = Write(name, rows, definitions, differential);
        _hash = _matrices.Hash(differential);
    }

    /// <summary>What it is called.</summary>
    public string Name { get; }

    /// <summary>The transmit antennas: the matrix's columns.</summary>
    public int Antennas => _matrices.Antennas;

    /// <summary>The slots in a block: the matrix's rows.</summary>
    public int Slots => _matrices.Slots;

    /// <summary>The constellation points in a block.</summary>
    public int Points => _matrices.Points;

    /// <summary>Points a slot.</summary>
    public double Rate => (double)Points / Slots;

    /// <summary>Whether it is sent differentially, and so needs no training.</summary>
    public bool IsDifferential { get; }

    /// <summary>The fewest receive antennas that can separate its points.</summary>
    public int MinReceiveAntennas { get; }

    /// <summary>A code file, in TOML, that reads back to an equal code.</summary>
    public string Text { get; }

    /// <summary>Three hex digits that each frame's header carries, so that a receiver can tell whether it has the same code.</summary>
    public string Fingerprint => ContentHash[..FingerprintDigits];

    /// <summary>The 12 bits of <see cref="Fingerprint"/>.</summary>
    internal int FingerprintBits => (int)(_hash >> (64 - 4 * FingerprintDigits));

    /// <summary>16 hex digits that identify the scaled matrices and the differential flag.</summary>
    internal string ContentHash => _hash.ToString("x16", CultureInfo.InvariantCulture);

    /// <summary>Whether the code is coherent and orthogonal. DCM ties two tones together, which would square any search.</summary>
    internal bool CarriesDcm { get; }

    /// <summary>Finds the code's rank, determinant and decoding cost. It takes up to a few seconds for a large code.</summary>
    /// <exception cref="ArgumentException">The modulation cannot work under this code; the message says why.</exception>
    public CodeAnalysis Analyze(Modulation modulation) => new(MatricesFor(modulation), modulation, IsDifferential);

    /// <inheritdoc/>
    public bool Equals(UserCode? other) => other is not null && _hash == other._hash;

    /// <inheritdoc/>
    public override bool Equals(object? obj) => Equals(obj as UserCode);

    /// <inheritdoc/>
    public override int GetHashCode() => _hash.GetHashCode();

    /// <summary>The name.</summary>
    public override string ToString() => Name;

    /// <summary>The encoder and decoder.</summary>
    /// <exception cref="ArgumentException">The modulation cannot work under this code; the message says why.</exception>
    internal SpaceTimeCode CodeFor(Modulation modulation) => _codes.GetOrAdd(modulation, Create);

    /// <summary>Whether a text may be a code's name.</summary>
    internal static bool IsName(string name)
    {
        static bool IsUnprintable(Rune rune) => Rune.IsControl(rune) || rune == Rune.ReplacementChar || rune.Value is 0xFFFE or 0xFFFF;
        return !string.IsNullOrWhiteSpace(name) && name.Length <= CodeLimits.MaxNameLength && !name.EnumerateRunes().Any(IsUnprintable);
    }

    // A real orthogonal design is unitary under BPSK alone, and is still of use.
    private static void CheckDifferential(Dispersion code)
    {
        if (code.Slots != code.Antennas)
        {
            throw new CodePlace(Math.Min(code.Slots, code.Antennas + 1), Math.Min(code.Antennas, code.Slots + 1))
                .Error($"a differential code must be square and unitary, but this one is {code.Slots} by {code.Antennas}");
        }

        if (UnitaryCode.FindFault(code, Modulation.Qpsk) is { } fault && !IsUnitary(code, Modulation.Bpsk))
            throw fault;
    }

    private static bool IsUnitary(Dispersion code, Modulation modulation) =>
        UnitaryCode.FindFault(code.ScaledFor(modulation), modulation) is null;

    private static string Write(string name, IReadOnlyList<IReadOnlyList<string>> rows, Dictionary<string, string> let, bool differential)
    {
        // No text here holds a control character, once its white space is made plain.
        static string Quote(string text) => $"\"{text.Replace("\\", "\\\\").Replace("\"", "\\\"")}\"";
        static string Expression(string text) => Quote(string.Join(' ', text.Split((char[]?)null, StringSplitOptions.RemoveEmptyEntries)));
        static string Key(string key) => Ascii.IsValid(key) ? key : Quote(key);

        List<string> lines = [$"name = {Quote(name)}", $"differential = {(differential ? "true" : "false")}", "rows = ["];
        lines.AddRange(rows.Select(row => $"  [{string.Join(", ", row.Select(Expression))}],"));
        lines.Add("]");
        if (let.Count > 0)
            lines.Add("\n[let]");
        lines.AddRange(let.Keys.Order(StringComparer.Ordinal).Select(key => $"{Key(key)} = {Expression(let[key])}"));
        return string.Join('\n', lines) + "\n";
    }

    private SpaceTimeCode Create(Modulation modulation) => IsDifferential
        ? new UnitaryCode(MatricesFor(modulation), modulation)
        : new LinearCode(MatricesFor(modulation), modulation, MinReceiveAntennas);

    private Dispersion MatricesFor(Modulation modulation)
    {
        if (!Enum.IsDefined(modulation))
            throw new ArgumentException($"{modulation} is not a {nameof(Modulation)}.");
        if (modulation == Modulation.Dcm && !CarriesDcm)
            throw new ArgumentException($"dcm needs an orthogonal and coherent code, and {Name} is not; use {UsableModulations()}.");

        Dispersion scaled = _matrices.ScaledFor(modulation);
        if (IsDifferential && UnitaryCode.FindFault(scaled, modulation) is { } fault)
            throw new ArgumentException($"{ModeNames.Of(modulation)} cannot work under {Name}; use {UsableModulations()}. {fault.Message}");
        return scaled;
    }

    private string UsableModulations()
    {
        Modulation[] plain = [Modulation.Bpsk, Modulation.Qpsk, Modulation.Psk8, Modulation.Qam16];
        string[] names = [.. plain.Where(modulation => !IsDifferential || IsUnitary(_matrices, modulation)).Select(ModeNames.Of)];
        return names.Length == 1 ? names[0] : $"{string.Join(", ", names[..^1])} or {names[^1]}";
    }
}
