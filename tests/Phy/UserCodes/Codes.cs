namespace Uwb.Sdr.Tests;

/// <summary>Codes for the tests, each beside its matrix written out in C#.</summary>
internal static class Codes
{
    private static readonly Complex J = Complex.ImaginaryOne;

    /// <summary>Rows end with a semicolon, and entries with a bar.</summary>
    public static UserCode Typed(string matrix, string let = "", bool differential = false)
    {
        IEnumerable<string[]> definitions = let.Split(';', StringSplitOptions.RemoveEmptyEntries).Select(pair => pair.Split('='));
        string[][] rows = [.. matrix.Split(';').Select(row => row.Split('|'))];
        return new UserCode("test", rows, definitions.ToDictionary(pair => pair[0], pair => pair[1]), differential);
    }

    public static LinkMode Mode(UserCode code, Modulation modulation, CodeRate rate = CodeRate.None) =>
        new(Scheme.Stfc, modulation, rate) { Code = code.CodeFor(modulation) };

    public static UserCode Named(string name) => name switch
    {
        "widely-linear" => Typed("s1 + 0.5*conj(s2) | j*s3 + 0.3*conj(s1); s2 - 0.4j*conj(s3) | s4 + 0.2*s1"),
        "unequal-axes" => Typed("2*real(s1) | j*imag(s1); 0 | real(s1)"),
        "five-points" => Typed("s1 + s5 | s2 | s3; s4 | conj(s1) + j*s2 | s5 - conj(s3)"),
        "differential-diagonal" => Typed("0 | j*s1 | 0; s2 | 0 | 0; 0 | 0 | conj(s3)", differential: true),
        "differential-real" => Typed("s1 | s2; -s2 | s1", differential: true),
        _ => CodeFile.Load(name),
    };

    /// <summary>The block for some points, before it is scaled.</summary>
    public static Complex[][] Matrix(string name, Complex[] s) => name switch
    {
        "alamouti" or "differential-alamouti" => [[s[0], s[1]], [-C(s[1]), C(s[0])]],
        "golden" => Golden(s),
        "coordinate-interleaved" => Interleaved([.. s.Select(point => point * Complex.FromPolarCoordinates(1, Math.Atan(2) / 2))]),
        "rotated-quasi-orthogonal" => QuasiOrthogonal([s[0], s[1], s[2] * Complex.Sqrt(J), s[3] * Complex.Sqrt(J)]),
        "widely-linear" => [[s[0] + 0.5 * C(s[1]), J * s[2] + 0.3 * C(s[0])], [s[1] - 0.4 * J * C(s[2]), s[3] + 0.2 * s[0]]],
        "unequal-axes" => [[2 * s[0].Real, J * s[0].Imaginary], [0, s[0].Real]],
        "five-points" => [[s[0] + s[4], s[1], s[2]], [s[3], C(s[0]) + J * s[1], s[4] - C(s[2])]],
        "differential-diagonal" => [[0, J * s[0], 0], [s[1], 0, 0], [0, 0, C(s[2])]],
        "differential-real" => [[s[0], s[1]], [-s[1], s[0]]],
        _ => throw new ArgumentException(name),
    };

    private static Complex C(Complex z) => Complex.Conjugate(z);

    private static Complex[][] Golden(Complex[] s)
    {
        double t = (1 + Math.Sqrt(5)) / 2, u = 1 - t;
        Complex a = new(1, u), b = new(1, t);
        return [[a * (s[0] + t * s[1]), a * (s[2] + t * s[3])], [J * b * (s[2] + u * s[3]), b * (s[0] + u * s[1])]];
    }

    private static Complex[][] Interleaved(Complex[] s)
    {
        Complex[] x = [.. s.Select((point, i) => new Complex(point.Real, s[(i + 2) % 4].Imaginary))];
        return [[x[0], x[1], 0, 0], [-C(x[1]), C(x[0]), 0, 0], [0, 0, x[2], x[3]], [0, 0, -C(x[3]), C(x[2])]];
    }

    private static Complex[][] QuasiOrthogonal(Complex[] s) =>
    [
        [s[0], s[1], s[2], s[3]], [-C(s[1]), C(s[0]), -C(s[3]), C(s[2])],
        [-C(s[2]), -C(s[3]), C(s[0]), C(s[1])], [s[3], -s[2], -s[1], s[0]],
    ];
}
