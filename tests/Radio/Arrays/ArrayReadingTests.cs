using Uwb.Sdr.Radio.Arrays;
using static Uwb.Sdr.Tests.ArrayFixtures;

namespace Uwb.Sdr.Tests;

public class ArrayReadingTests
{
    [Theory]
    [InlineData("channel-c64.npy", 1e-6)]
    [InlineData("channel-c128-fortran.npy", 1e-13)]
    [InlineData("channel-version2.npy", 1e-6)]
    [InlineData("channel-version3.npy", 1e-6)]
    [InlineData("channel.npz", 1e-13)]
    [InlineData("channel-compressed.npz", 1e-13)]
    [InlineData("channel-zip64.npz", 1e-6)]
    [InlineData("channel-v5.mat", 1e-13)]
    [InlineData("channel-v7-single.mat", 1e-6)]
    public void Every_form_of_a_channel_gives_the_same_taps(string file, double tolerance)
    {
        ArrayFileContents contents = ArrayFile.Read(PathOf(file), name => name is "taps" or "rate_hz");
        string[] names = contents.Format == ArrayFormat.Npy ? [""] : ["taps", "rate_hz"];
        Assert.Equal(names, contents.Arrays.Keys);

        NumericArray taps = contents.Arrays[names[0]];
        Assert.True(taps.IsComplex);
        Assert.Equal([3, 2, 2, 5], taps.Shape);
        Assert.Equal(60, taps.Values.Length);
        Assert.All(taps.Values, (tap, i) => Assert.True((tap - Tap(i / 20, i / 10 % 2, i / 5 % 2, i % 5)).Magnitude < tolerance));
        if (contents.Format == ArrayFormat.Npy)
            return;

        NumericArray rate = contents.Arrays["rate_hz"];
        Assert.Equal(contents.Format == ArrayFormat.Mat ? [1, 1] : [], rate.Shape);
        Assert.Equal(528e6, Assert.Single(rate.Values));
    }

    [Theory]
    [InlineData("integers-little.npz", 8)]
    [InlineData("integers-big.npz", 8)]
    [InlineData("floats-little.npz", 6)]
    [InlineData("floats-big.npz", 6)]
    [InlineData("types.mat", 13)]
    public void Every_numeric_type_is_read(string file, int types)
    {
        ArrayFileContents contents = Read(Bytes(file));
        Assert.Equal(types, contents.Arrays.Count);
        foreach ((string dtype, NumericArray array) in contents.Arrays)
        {
            Assert.Equal([2, 3], array.Shape);
            Assert.Equal(dtype[0] == 'c', array.IsComplex);
            Assert.Equal(Enumerable.Range(0, 6).Select(i => new Complex(Expected(dtype, i), 0)), array.Values);
        }

        static double Expected(string dtype, int i) => dtype[0] switch
        {
            'u' => Math.Pow(256, dtype[1] - '0') - 1 - i,
            'b' => Math.Min(Math.Abs(i - 2), 1),
            _ => i - 2,
        };
    }

    [Theory]
    [InlineData("mixed.npz", "note is text, objects is a pickled object array, records is a structured array")]
    [InlineData("mixed.mat", "note is text, cells is a cell array, record is a struct, sparse is a sparse matrix")]
    [InlineData("mixed-compressed.mat", "note is text, cells is a cell array, record is a struct, sparse is a sparse matrix")]
    public void What_is_not_numeric_or_not_wanted_is_listed(string file, string others)
    {
        ArrayFileContents contents = Read(Bytes(file), name => name is "note" or "cells" or "fs");
        IEnumerable<string> listed = contents.Variables.Select(variable => $"{variable.Name} is {variable.Kind}");
        Assert.Equal($"{others}, h is numeric, fs is numeric", string.Join(", ", listed));
        Assert.Equal(["fs"], contents.Arrays.Keys);
        Assert.Equal(2.5, contents.Arrays["fs"].Values[0]);
    }

    [Theory]
    [InlineData(false)]
    [InlineData(true)]
    public void A_big_endian_mat_file_may_store_each_part_in_its_own_narrow_type(bool compressed)
    {
        byte[] unsignedBytes = Element(2, 1, 2, 3, 200);
        byte[] signedShorts = Element(3, 0xFF, 0xFF, 1, 0, 0, 5, 0x80, 0);
        byte[] variable = Variable("h", 0x806, [2, 2], unsignedBytes, signedShorts);
        NumericArray array = Read(BigEndianMat(compressed ? Compressed(variable) : variable)).Arrays["h"];
        Assert.Equal([new(1, -1), new(3, 5), new(2, 256), new Complex(200, -32768)], array.Values);
    }

    [Fact]
    public void Objects_are_listed_without_their_nameless_store()
    {
        byte[] opaque = Element(14, [.. Element(6, Words(17, 0)), .. Name("label"), .. Name("MCOS"), .. Name("string")]);
        byte[] empty = Variable("empty", 6, [0, 0], Element(9));
        ArrayFileContents contents = Read(BigEndianMat(opaque, empty, Variable("", 9, [1, 1], Element(2, 7))));
        Assert.Equal([new("label", "an object"), new ArrayVariable("empty", "numeric")], contents.Variables);
        Assert.Empty(contents.Arrays["empty"].Values);
    }

    [Fact]
    public void A_shape_from_Python_2_is_read() => Assert.Equal([1, 2], Read(Npy("|u1", "1L, 2L", 7, 8)).Arrays[""].Shape);
}
