namespace Uwb.Sdr.Tests;

public class CodeAnalysisTests
{
    // One step in one point has |d|² = 2 under QPSK and 2/5 under 16-QAM. For an orthogonal code Dᴴ·D = |d|²·I·slots/(antennas·points).
    [Theory]
    [InlineData("golden", Modulation.Qpsk, 2, 1 / 5.0, "8", DecodingMethod.WholeSearch)]
    [InlineData("golden", Modulation.Qam16, 2, 1 / 125.0, "16", DecodingMethod.SphereSearch)]
    [InlineData("silver", Modulation.Qpsk, 2, 1 / 7.0, "8", DecodingMethod.WholeSearch)]
    [InlineData("alamouti", Modulation.Qpsk, 2, 1, "1 1 1 1", DecodingMethod.ClosedForm)]
    [InlineData("differential-alamouti", Modulation.Psk8, 2, 1.5 - 1.4142135623730951, "3 3", DecodingMethod.ClosedForm)]
    [InlineData("tarokh-g3", Modulation.Qpsk, 3, 64 / 27.0, "1 1 1 1 1 1 1 1", DecodingMethod.ClosedForm)]
    [InlineData("tarokh-g4", Modulation.Bpsk, 4, 16, "1 1 1 1", DecodingMethod.ClosedForm)]
    [InlineData("rotated-quasi-orthogonal", Modulation.Qpsk, 4, 1 / 16.0, "4 4", DecodingMethod.WholeSearch)]
    [InlineData("rotated-quasi-orthogonal", Modulation.Psk8, 2, 0, "6 6", DecodingMethod.WholeSearch)]
    [InlineData("coordinate-interleaved", Modulation.Qpsk, 4, 1 / 25.0, "2 2 2 2", DecodingMethod.WholeSearch)]
    public void Shipped_codes_have_their_known_properties(
        string name, Modulation modulation, int rank, double determinant, string bits, DecodingMethod method)
    {
        UserCode code = CodeFile.Load(name);
        CodeAnalysis analysis = code.Analyze(modulation);
        Assert.Equal((name, rank, true), (code.Name, analysis.MinRank, analysis.IsExhaustive));
        Near.Equal(determinant, analysis.MinDeterminant, 1e-9);
        Assert.Equal(bits, string.Join(' ', analysis.Groups.Select(group => group.Bits)));
        Assert.All(analysis.Groups, group => Assert.Equal(method, group.Method));
    }

    [Fact]
    public void A_search_of_too_many_differences_says_that_it_was_sampled()
    {
        string Entry(int row, int m) =>
            string.Join('+', Enumerable.Range(1, 8).Select(k => $"exp(j*sqrt({k * 97 + row * 4 + m})*50)*s{k}"));
        string matrix = string.Join(';', Enumerable.Range(0, 4).Select(row => $"{Entry(row, 0)}|{Entry(row, 1)}"));
        Assert.False(Codes.Typed(matrix).Analyze(Modulation.Qam16).IsExhaustive);
    }

    // Repeating a slot adds no equations, so the count of points and slots alone would say 1 for the last.
    [Theory]
    [InlineData("s1 | s2; -conj(s2) | conj(s1)", 1)]
    [InlineData("s1 | s2 | s3 | s4", 4)]
    [InlineData("s1 | s2 | s3; s4 | s5 | 0", 3)]
    [InlineData("s1 | s2; s1 | s2", 2)]
    public void The_fewest_receive_antennas_are_those_that_give_full_rank(string matrix, int antennas) =>
        Assert.Equal(antennas, Codes.Typed(matrix).MinReceiveAntennas);

    [Fact]
    public void The_fingerprint_depends_only_on_the_signal()
    {
        UserCode code = CodeFile.Load("alamouti");
        Assert.Equal(code, Codes.Typed("k*s1 | k*s2; k*exp(j*pi)*conj(s2) | k*(real(s1) − 1j*imag(s1))", "k=1e200/sqrt(2)"));
        Assert.NotEqual(code, CodeFile.Load("differential-alamouti"));
        Assert.NotEqual(code, Codes.Typed("s1 | s2; conj(s2) | -conj(s1)"));
        Assert.Equal(code.Fingerprint, $"{code.FingerprintBits:x3}");

        // Recordings hold these bits, so they must never change.
        Assert.Equal("fcfeb7d4278cd017", CodeFile.Load("golden").ContentHash);
    }

    [Theory]
    [InlineData("golden", Modulation.Dcm, "orthogonal and coherent")]
    [InlineData("differential-alamouti", Modulation.Dcm, "orthogonal and coherent")]
    [InlineData("differential-alamouti", Modulation.Qam16, "use bpsk, qpsk or 8psk.")]
    [InlineData("differential-real", Modulation.Qpsk, "not unitary under qpsk")]
    public void A_modulation_that_cannot_work_is_refused(string name, Modulation modulation, string reason) =>
        Assert.Contains(reason, Assert.Throws<ArgumentException>(() => Codes.Named(name).CodeFor(modulation)).Message);
}
