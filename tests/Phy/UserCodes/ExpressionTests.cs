using System.Globalization;
using CsCheck;
using Uwb.Sdr.Phy.UserCodes;

namespace Uwb.Sdr.Tests;

/// <summary>Random expressions, written with the fewest brackets, against the same steps taken in C#.</summary>
public class ExpressionTests
{
    private const int Sum = 0, Product = 1, Atom = 2, Depth = 4;

    private static readonly Complex[] Points = [new(0.3, -1.1), new(-0.7, 0.2), new(1.3, 0.9)];

    private static readonly Gen<Node> Literal = Gen.OneOf(
        Gen.Int[1, 400].Select(n => new Node((n / 100.0).ToString(CultureInfo.InvariantCulture), n / 100.0)),
        Gen.Int[1, 9].Select(n => new Node($"{n}e-1", n / 10.0)),
        Gen.Int[1, 3].Select(n => new Node($"{n}j", new Complex(0, n), Product)),
        Gen.Const(new Node("j", Complex.ImaginaryOne)),
        Gen.Const(new Node("pi", Math.PI)),
        Gen.Const(new Node("k", new Complex(1, -2))));

    private static readonly Gen<Node> Point = Gen.OneOf(
        Gen.Int[0, 2].Select(i => new Node($"s{i + 1}", Points[i])),
        Gen.Const(new Node("x", new Complex(1, -2) * Complex.Conjugate(Points[1]))));

    [Fact]
    public void A_linear_expression_has_the_value_of_its_steps() => Linear(Depth).ForAll(2000, node =>
    {
        LinearForm form = Evaluate(node.Text);
        Complex value = Points.Select((s, k) => s.Real * form[2 * k] + s.Imaginary * form[2 * k + 1]).Aggregate(Complex.Add);
        Near.Equal(node.Value, value, 1e-9 * (1 + form.Peak), node.Text);
        Assert.Equal(0, form.Constant.Magnitude);
    });

    [Fact]
    public void A_product_or_quotient_of_two_is_never_taken_for_linear() =>
        Gen.Select(Linear(2), Gen.Char["*/"], Linear(2), (a, sign, b) => $"({a.Text}){sign}({b.Text})")
            .ForAll(200, text => Assert.Contains("not linear", Assert.Throws<ArgumentException>(() => Evaluate(text)).Message));

    private static LinearForm Evaluate(string text) =>
        ExpressionParser.Evaluate(text, new CodePlace(1, 1), new Definitions(new Dictionary<string, string>
        {
            ["k"] = "1 - 2j",
            ["x"] = "k*conj(s2)",
        }));

    // Roots keep off the branch cut, and exponents stay small, so that rounding cannot part the two values.
    private static Gen<Node> Constant(int depth)
    {
        if (depth == 0)
            return Literal;
        Gen<Node> inner = Constant(depth - 1);
        return Gen.OneOf(
            Steps(inner, inner),
            inner.Select(a => a.Value.Real > 0.01 ? new Node($"sqrt({a.Text})", Complex.Sqrt(a.Value)) : a),
            inner.Select(a => a.Value.Magnitude < 3 ? new Node($"exp({a.Text})", Complex.Exp(a.Value)) : a));
    }

    private static Gen<Node> Linear(int depth) => depth == 0 ? Point : Steps(Linear(depth - 1), Constant(depth - 1));

    private static Gen<Node> Steps(Gen<Node> terms, Gen<Node> factors) => Gen.OneOf(
        terms,
        Gen.Select(terms, terms, (a, b) => new Node($"{a.Text} + {b.In(Product)}", a.Value + b.Value, Sum)),
        Gen.Select(terms, terms, (a, b) => new Node($"{a.Text}-{b.In(Product)}", a.Value - b.Value, Sum)),
        Gen.Select(factors, terms, (a, b) => new Node($"{a.In(Product)}*{b.In(Atom)}", a.Value * b.Value, Product)),
        Gen.Select(terms, factors, (a, b) => new Node($"{a.In(Product)} * {b.In(Atom)}", a.Value * b.Value, Product)),
        Gen.Select(terms, factors, (a, b) =>
            b.Value.Magnitude < 0.01 ? a : new Node($"{a.In(Product)}/{b.In(Atom)}", a.Value / b.Value, Product)),
        terms.Select(a => new Node($"−{a.In(Atom)}", -a.Value)),
        terms.Select(a => new Node($"conj({a.Text})", Complex.Conjugate(a.Value))),
        terms.Select(a => new Node($"imag( {a.Text} )", a.Value.Imaginary)));

    private sealed record Node(string Text, Complex Value, int Binding = Atom)
    {
        public string In(int binding) => Binding >= binding ? Text : $"({Text})";
    }
}
