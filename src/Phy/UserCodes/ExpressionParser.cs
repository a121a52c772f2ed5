using System.Globalization;

namespace Uwb.Sdr.Phy.UserCodes;

/// <summary>
/// Works out an entry of a code's matrix by recursive descent, and refuses any step that is not linear in the points.
/// <code>
/// sum     = product { (+ | -) product }
/// product = signed { (* | /) signed }
/// signed  = { + | - } (number [j] | name | function "(" sum ")" | "(" sum ")")
/// </code>
/// </summary>
internal sealed class ExpressionParser
{
    private const string ConjugateAdvice = "a conjugate is written conj(s1)";

    private static readonly Dictionary<string, Complex> Constants = new()
    {
        ["j"] = Complex.ImaginaryOne,
        ["pi"] = Math.PI,
        ["π"] = Math.PI,
    };

    // Only those that are linear over the reals may be given points.
    private static readonly Dictionary<string, (Func<Complex, Complex> Apply, bool IsLinear)> Functions = new()
    {
        ["conj"] = (Complex.Conjugate, true),
        ["real"] = (z => z.Real, true),
        ["imag"] = (z => z.Imaginary, true),
        ["sqrt"] = (Complex.Sqrt, false),
        ["exp"] = (Complex.Exp, false),
        ["cos"] = (Complex.Cos, false),
        ["sin"] = (Complex.Sin, false),
        ["atan"] = (z => z.Imaginary == 0 ? Math.Atan(z.Real) : Complex.Atan(z), false),
    };

    private readonly string _text;
    private readonly CodePlace _place;
    private readonly Definitions _definitions;
    private int _at, _depth;

    private ExpressionParser(string text, CodePlace place, Definitions definitions, int depth)
    {
        _text = string.Concat(text.Select(Plain));
        _place = place;
        _definitions = definitions;
        _depth = depth;
    }

    private bool AtEnd => _at == _text.Length;

    /// <exception cref="ArgumentException">The text has a mistake; the message gives its place and cause.</exception>
    public static LinearForm Evaluate(string text, CodePlace place, Definitions definitions, int depth = 0)
    {
        if (string.IsNullOrWhiteSpace(text))
            throw place.Error("the expression is empty; write 0 for silence");
        if (text.Length > CodeLimits.MaxExpressionLength)
            throw place.Error($"the expression is longer than {CodeLimits.MaxExpressionLength} characters");

        var parser = new ExpressionParser(text, place, definitions, depth);
        LinearForm value = parser.Sum();
        return parser.AtEnd ? value : throw parser.Unexpected();
    }

    public static bool StartsName(char c) => char.IsLetter(c) || c == '_';

    public static bool InName(char c) => StartsName(c) || char.IsAsciiDigit(c);

    public static bool IsBuiltIn(string name) => Constants.ContainsKey(name) || Functions.ContainsKey(name) || IsPoint(name);

    private static bool IsPoint(string name) => name is ['s', _, ..] && name.Skip(1).All(char.IsAsciiDigit);

    // The signs that come with text copied from a paper.
    private static char Plain(char c) => c switch
    {
        '−' or '–' => '-',
        '×' or '·' or '⋅' or '∗' => '*',
        _ => c,
    };

    private static string AdviceOn(string name) => name switch
    {
        "i" or "I" or "J" => "the imaginary unit is j",
        "e" => "write exp(x) for a power of e",
        "re" or "Re" or "im" or "Im" => "the parts of a point are real(s1) and imag(s1)",
        _ when IsBuiltIn(name.ToLowerInvariant()) => $"write {name.ToLowerInvariant()}",
        ['j', .. string rest] when IsBuiltIn(rest) => $"write j*{rest}",
        _ => $"use the points s1, s2, ..., j, pi, {string.Join(", ", Functions.Keys)}, or define it under [let]",
    };

    private LinearForm Sum()
    {
        LinearForm sum = Product();
        while (Peek() is '+' or '-')
        {
            // The sign is left for the term to take.
            int sign = _at;
            sum = Finite(sum.Plus(Product()), sign);
        }

        return sum;
    }

    private LinearForm Product()
    {
        LinearForm product = Signed(isDivisor: false);
        while (Peek() is '*' or '/')
        {
            int sign = _at++;
            bool divides = _text[sign] == '/';
            if (!divides && Peek() == '*')
                throw Error("there are no powers; write a product, sqrt(x) or exp(x)", sign);
            if (!divides && (Peek() == ')' || AtEnd))
                throw Error($"nothing follows the *; {ConjugateAdvice}", sign);

            LinearForm factor = Signed(divides);
            product = Finite(divides ? Divide(product, factor, sign) : Multiply(product, factor, sign), sign);
        }

        return product;
    }

    private LinearForm Multiply(LinearForm left, LinearForm right, int sign)
    {
        if (left.HasPoints && right.HasPoints)
            throw Error($"a product of points is not linear ({ConjugateAdvice})", sign);
        return right.HasPoints ? right.Map(a => a * left.Constant) : left.Map(a => a * right.Constant);
    }

    private LinearForm Divide(LinearForm left, LinearForm right, int sign)
    {
        if (right.HasPoints)
            throw Error("division by a point is not linear", sign);
        if (right.Constant == 0)
            throw Error("division by zero", sign);
        return left.Map(a => a / right.Constant);
    }

    private LinearForm Signed(bool isDivisor)
    {
        bool isNegative = false;
        while (Peek() is '+' or '-')
            isNegative ^= _text[_at++] == '-';

        LinearForm value = Peek() switch
        {
            '(' => Bracket(),
            '.' or (>= '0' and <= '9') => Number(isDivisor),
            char c when StartsName(c) => Name(),
            _ when AtEnd => throw Error("the expression ends where a value should follow", _at),
            ')' or '*' or '/' => throw Error($"a value is missing before the {_text[_at]}", _at),
            _ => throw Unexpected(),
        };
        return isNegative ? value.Map(Complex.Negate) : value;
    }

    private LinearForm Bracket()
    {
        int opening = _at++;
        CheckDepth(opening);
        _depth++;
        LinearForm value = Sum();
        _depth--;
        if (AtEnd)
            throw Error("this bracket is never closed", opening);
        if (Peek() != ')')
            throw Unexpected();
        _at++;
        return value;
    }

    private LinearForm Number(bool isDivisor)
    {
        int start = _at;
        Skip(c => char.IsAsciiDigit(c) || c == '.');
        if (_text.AsSpan(_at) is ['e' or 'E', >= '0' and <= '9', ..] or ['e' or 'E', '+' or '-', >= '0' and <= '9', ..])
        {
            _at += 2;
            Skip(char.IsAsciiDigit);
        }

        string digits = _text[start.._at];
        if (!double.TryParse(digits, NumberStyles.Float, CultureInfo.InvariantCulture, out double number))
            throw Error($"{CodePlace.Show(digits)} is not a number", start);

        bool isImaginary = _text.AsSpan(_at) is ['j', .. var rest] && (rest.IsEmpty || !InName(rest[0]));
        if (!isImaginary)
            return Finite(new LinearForm(number), start);
        if (isDivisor)
            throw Error($"x/{digits}j can be read in two ways; write x/({digits}j) or j*x/{digits}", start);
        _at++;
        return Finite(new LinearForm(new Complex(0, number)), start);
    }

    private LinearForm Name()
    {
        int start = _at;
        Skip(InName);
        string name = _text[start.._at];
        if (Constants.TryGetValue(name, out Complex constant))
            return new LinearForm(constant);
        if (Functions.ContainsKey(name))
            return Call(name, start);
        if (IsPoint(name))
            return Point(name, start);

        CheckDepth(start);
        return _definitions.Find(name, _depth + 1) ?? throw Error($"unknown name {CodePlace.Show(name)}; {AdviceOn(name)}", start);
    }

    private LinearForm Point(string name, int start)
    {
        if (name[1] == '0' || !int.TryParse(name.AsSpan(1), CultureInfo.InvariantCulture, out int number) || number > CodeLimits.MaxPoints)
            throw Error($"unknown name {CodePlace.Show(name)}; the points are s1 to s{CodeLimits.MaxPoints}", start);
        return LinearForm.Point(number);
    }

    private LinearForm Call(string name, int start)
    {
        if (Peek() != '(')
            throw Error($"{name} needs brackets; write {name}(x)", start);

        LinearForm argument = Bracket();
        if (argument.HasPoints && !Functions[name].IsLinear)
            throw Error($"{name} of a point is not linear", start);
        return Finite(argument.Map(Functions[name].Apply), start);
    }

    private void CheckDepth(int at)
    {
        if (_depth >= CodeLimits.MaxNesting)
            throw Error($"brackets and [let] names are nested more than {CodeLimits.MaxNesting} deep", at);
    }

    private LinearForm Finite(LinearForm value, int at) => value.IsFinite ? value : throw Error("the value is not finite", at);

    // The next character after any spaces, or a space at the end.
    private char Peek()
    {
        Skip(char.IsWhiteSpace);
        return AtEnd ? ' ' : _text[_at];
    }

    private void Skip(Func<char, bool> matches)
    {
        while (!AtEnd && matches(_text[_at]))
            _at++;
    }

    private ArgumentException Unexpected()
    {
        string cause = _text[_at] switch
        {
            ')' => "this bracket was never opened",
            '^' => $"there are no powers; write a product, sqrt(x) or exp(x), and {ConjugateAdvice}",
            '\'' or '’' or '†' => ConjugateAdvice,
            ',' => "a number takes a decimal point, not a comma, and each entry has its own quotes",
            '[' or ']' or '{' or '}' => "use round brackets",
            '√' => "write sqrt(x)",
            char c when InName(c) || c is '(' or '.' => "an operator is missing; write * for a product",
            char c and > ' ' and <= '~' => $"unexpected character {c}",
            char c => $"unexpected character U+{(int)c:X4}",
        };
        return Error(cause, _at);
    }

    private ArgumentException Error(string cause, int at) => _place.Error(cause, at + 1);
}
