using System.Text;

namespace Uwb.Sdr.Tests;

public class CodeMistakeTests
{
    [Theory]
    [InlineData("s1|s1*s2", "row 1, column 2, at character 3", "product of points is not linear")]
    [InlineData("s1; s2 + 1", "row 2, column 1:", "constant term is not linear")]
    [InlineData("2*exp(s1)", "row 1, column 1, at character 3", "exp of a point is not linear")]
    [InlineData("s1/s2", "row 1, column 1, at character 3", "division by a point")]
    [InlineData("s1/(1 - 1)", "row 1, column 1, at character 3", "division by zero")]
    [InlineData("exp(1000)*s1", "row 1, column 1, at character 1", "not finite")]
    [InlineData("s1 |q*s2", "row 1, column 2, at character 1", "unknown name q")]
    [InlineData("i*s1", "row 1, column 1, at character 1", "the imaginary unit is j")]
    [InlineData("S1", "row 1, column 1, at character 1", "write s1")]
    [InlineData("s0", "row 1, column 1, at character 1", "s1 to s32")]
    [InlineData("2s1", "row 1, column 1, at character 2", "write * for a product")]
    [InlineData("s1/2j", "row 1, column 1, at character 4", "two ways")]
    [InlineData("s1;-s2*", "row 2, column 1, at character 4", "conj(s1)")]
    [InlineData("s1^2", "row 1, column 1, at character 3", "no powers")]
    [InlineData("0,5*s1", "row 1, column 1, at character 2", "decimal point")]
    [InlineData("1.2.3*s1", "row 1, column 1, at character 1", "not a number")]
    [InlineData("2*(s1", "row 1, column 1, at character 3", "never closed")]
    [InlineData("s1)", "row 1, column 1, at character 3", "never opened")]
    [InlineData("s1 +", "row 1, column 1, at character 5", "a value should follow")]
    [InlineData("conj s1", "row 1, column 1, at character 1", "needs brackets")]
    [InlineData("s1 | ", "row 1, column 2:", "empty")]
    [InlineData("0 | 0", "row 1, column 1:", "no entry holds a point")]
    [InlineData("s1 | s2; s3", "row 2, column 2:", "ragged")]
    [InlineData("s1 | s3", "row 1, column 2:", "s2 is never sent")]
    [InlineData("s1 + s2 | 0", "row 1, column 1:", "s2 cannot be recovered")]
    [InlineData("s1; s2 + conj(s2)", "row 2, column 1:", "its imaginary part")]
    [InlineData("s1 | s2 | s3 | s4 + s5", "row 1, column 4:", "more than 4 receive antennas")]
    [InlineData("s1 | s1 | s1 | s1 | s1", "row 1, column 5:", "at most 4 columns")]
    [InlineData("s1;s1;s1;s1;s1;s1;s1;s1;s1", "row 9:", "at most 8 rows")]
    public void A_mistake_in_the_matrix_has_its_place_and_cause(string matrix, string place, string cause) =>
        Refused(() => Codes.Typed(matrix), place, cause);

    [Theory]
    [InlineData("a=b;b=2*a", "[let] a:", "circular: a uses b uses a")]
    [InlineData("a=1;unused=1 + x", "[let] unused, at character 5", "unknown name x")]
    [InlineData("a=s1", "row 1, column 1, at character 2", "not linear")]
    [InlineData("a=1;pi=3", "[let] pi:", "already has a meaning")]
    [InlineData("a=1;a-b=3", "[let] a-b:", "a name is a letter")]
    public void So_has_one_under_let(string let, string place, string cause) => Refused(() => Codes.Typed("a*s1", let), place, cause);

    [Theory]
    [InlineData("s1 | s2", "row 1, column 2:", "must be square")]
    [InlineData("s1 | s2; s2 | s1", "row 1, column 2:", "columns 1 and 2 are not always orthogonal")]
    [InlineData("s1 | 0; 0 | (0.707 + 0.707j)*s2", "row 1, column 1:", "write constants exactly")]
    public void So_has_a_differential_code_that_is_not_unitary(string matrix, string place, string cause) =>
        Refused(() => Codes.Typed(matrix, differential: true), place, cause);

    [Fact]
    public void Size_and_nesting_are_limited()
    {
        string Chain(int names) => string.Join(';', Enumerable.Range(0, names).Select(i => $"a{i}=a{i + 1}"));
        Refused(() => Codes.Typed(new string('(', 900) + "s1" + new string(')', 900)), "at character 33", "nested more than 32");
        Refused(() => Codes.Typed(new string('-', 2000) + "s1"), "row 1, column 1", "longer than 2000");
        Refused(() => Codes.Typed("s1", Chain(60)), "[let] a32", "nested more than 32");
        Refused(() => Codes.Typed("s1", Chain(65)), "[let]", "the limit is 64");
        Assert.Contains("nested", Assert.Throws<InvalidDataException>(() => CodeFile.Parse("rows = " + new string('[', 90_000))).Message);
        Assert.Contains("longer", Assert.Throws<InvalidDataException>(() => CodeFile.Parse(new string('#', 100_001))).Message);
    }

    [Theory]
    [InlineData("rows = [\n['s1', 0],\n[0, 's1*s2']]", "f, line 3: In row 2, column 2, at character 3")]
    [InlineData("rows = [\n['s1', 0],\n['s2']]", "f, line 3: In row 2, column 2: the rows are ragged")]
    [InlineData("rows = [['a*s1']]\n[let]\na = 'b'", "f, line 3: In [let] a, at character 1: unknown name b")]
    [InlineData("rows = [['s1', true]]", "f, line 1: In row 1, column 2: the value must be")]
    [InlineData("rows = ['s1', 's2']", "f, line 1: In row 1: each row is a list")]
    [InlineData("rows = [['s1']]\ndiferential = true", "f, line 2: Unknown key diferential")]
    [InlineData("rows = [['s1']]\n[lets]", "f, line 2: Unknown section lets")]
    [InlineData("[let]\nrows = [['s1']]", "f, line 2: rows is under [let]")]
    [InlineData("rows = [['s1']]\nrows = [['s1']]", "f, line 2: rows is already given on line 1")]
    [InlineData("name = 'x'", "f: rows is missing")]
    [InlineData("name = ''\nrows = [['s1']]", "f, line 1: name must be")]
    [InlineData("rows = [[s1, s2]]", "in quotes")]
    [InlineData("rows = [[\"s1\\", "f, line 1: This is not TOML")]
    [InlineData("rows = [[“s1”]]", "straight quotes")]
    public void A_mistake_in_a_file_has_its_line_too(string text, string message) =>
        Assert.Contains(message, Assert.Throws<InvalidDataException>(() => CodeFile.Parse(text, "f")).Message);

    [Fact]
    public void A_code_reads_back_from_its_text_however_that_is_saved()
    {
        var let = new Dictionary<string, string> { ["θ"] = "π\t/\n4", ["x"] = "exp(j·θ)*s2" };
        var code = new UserCode("a \"b\" \\ é 😀", [["s1", "x"], ["−conj(x)", "conj(s1)"]], let);
        using var scratch = new Scratch();
        foreach (Encoding encoding in new[] { Encoding.UTF8, Encoding.Unicode, Encoding.BigEndianUnicode })
        {
            File.WriteAllText(scratch["code.toml"], code.Text.ReplaceLineEndings("\r\n"), encoding);
            UserCode read = CodeFile.Load(scratch["code.toml"]);
            Assert.Equal((code, code.Name, code.Text), (read, read.Name, read.Text));
        }

        Assert.Equal(Codes.Typed("s1 | 0; 0 | 0.5*s1"), CodeFile.Parse("rows = [['s1', 0], [0.0, 'a*s1']]\nlet = { a = 5e-1 }"));
        Assert.Contains("golden", Assert.Throws<InvalidDataException>(() => CodeFile.Load(scratch["none.toml"])).Message);
    }

    private static void Refused(Func<UserCode> read, string place, string cause)
    {
        string message = Assert.Throws<ArgumentException>(read).Message;
        Assert.Contains(place, message);
        Assert.Contains(cause, message);
    }
}
