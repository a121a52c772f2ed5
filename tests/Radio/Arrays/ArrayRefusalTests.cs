using System.Text;
using Uwb.Sdr.Radio.Arrays;
using static Uwb.Sdr.Tests.ArrayFixtures;

namespace Uwb.Sdr.Tests;

public class ArrayRefusalTests
{
    public static TheoryData<string> Channels =>
        ["channel-c64.npy", "channel.npz", "channel-compressed.npz", "channel-zip64.npz", "channel-v5.mat", "channel-v7-single.mat"];

    [Theory]
    [InlineData("object.npy", "the array is a pickled object array")]
    [InlineData("structured.npy", "structured array; save each field")]
    [InlineData("mixed.npz", "variable objects is a pickled object array")]
    [InlineData("level4.mat", "level 4 MAT-file; save it with -v7")]
    public void What_Python_wrote_in_another_form_is_named(string file, string cause) => AssertRefused(Bytes(file), cause);

    [Theory]
    [InlineData("MATLAB 7.3 MAT-file, Platform: GLNXA64", "HDF5; save it with -v7")]
    [InlineData("# Created by Octave 8.4.0\n# name: taps", "Octave's text format; save it with -v7")]
    [InlineData("Octave-1-L", "Octave's binary format")]
    [InlineData("\u0089HDF\r\n", "HDF5")]
    [InlineData("\u0080\u0004", "pickle")]
    [InlineData("\u0093NUMPY\u0004\0", "version 4.0")]
    [InlineData("\u0093NUMPY\u0002\0\0\0\0\u007F", "the limit is 16384")]
    [InlineData("1,2,3", "not a .npy, .npz or MAT-file")]
    [InlineData("", "empty")]
    public void Other_formats_are_named(string start, string cause) => AssertRefused(Encoding.Latin1.GetBytes(start), cause);

    [Theory]
    [InlineData("<c16", "16777216,", "cut off")]
    [InlineData("<c16", "16777217,", "the limit is 16777216 values")]
    [InlineData("<f4", "4294967296, 4294967296", "the limit is 16777216 values")]
    [InlineData("<f4", "0, 4294967296", "the limit is 16777216 values")]
    [InlineData("<f4", "1, 1, 1, 1, 1, 1, 1, 1, 1", "9 dimensions")]
    [InlineData("<f4", "-1,", "damaged")]
    [InlineData("<c32", "1,", "astype(complex)")]
    public void A_header_is_checked_before_its_values_get_memory(string dtype, string shape, string cause) =>
        AssertRefused(Npy(dtype, shape), cause);

    [Fact]
    public void A_compressed_variable_cannot_claim_more_than_it_could_unpack_to()
    {
        byte[] variable = Variable("h", 6, [4096, 4096], Words(9, 8 << 24));
        Words(variable.Length - 8 + (8 << 24)).CopyTo(variable, 4);
        AssertRefused(BigEndianMat(Compressed(variable)), "cut off");
    }

    [Fact]
    public void Variables_and_their_names_are_limited()
    {
        byte[] variable = Variable("note", 4, [0, 0]);
        AssertRefused(BigEndianMat([.. Enumerable.Repeat(variable, ArrayLimits.MaxVariables + 1)]), "more than 1024 variables");
        AssertRefused(BigEndianMat(Variable(new string('a', 257), 4, [0, 0])), "longer than 256");
    }

    [Theory]
    [MemberData(nameof(Channels))]
    public void A_file_cut_anywhere_but_between_variables_is_refused(string name)
    {
        byte[] file = Bytes(name);
        var random = new Random(1);
        for (int trial = 0; trial < 100; trial++)
        {
            int length = random.Next(file.Length);
            if (TryRead(file[..length]) is not ArrayFileContents contents)
                continue;
            Assert.Equal(ArrayFormat.Mat, contents.Format);
            Assert.True(length == 128 || length == 136 + BitConverter.ToInt32(file, 132), $"{length} bytes were accepted.");
        }
    }

    [Theory]
    [MemberData(nameof(Channels))]
    public void A_mutated_file_is_read_or_refused_and_a_checksum_keeps_its_values(string name)
    {
        byte[] original = Bytes(name);
        bool hasChecksum = name is not ("channel-c64.npy" or "channel-v5.mat");
        Complex[] taps = Read(original).Arrays.Values.First().Values;
        var random = new Random(2);
        for (int trial = 0; trial < 400; trial++)
        {
            byte[] file = [.. original];
            for (int changes = random.Next(1, 4); changes > 0; changes--)
                file[random.Next(file.Length)] = (byte)random.GetItems([0, 0x7F, 0xFF, random.Next(256)], 1)[0];
            if (TryRead(file)?.Arrays.GetValueOrDefault("taps") is NumericArray read && hasChecksum)
                Assert.True(taps.SequenceEqual(read.Values), $"Trial {trial} changed the taps.");
        }
    }

    private static ArrayFileContents TryRead(byte[] file)
    {
        TryRead(file, out ArrayFileContents contents);
        return contents;
    }

    private static void AssertRefused(byte[] file, string cause) => Assert.Contains(cause, TryRead(file, out _), StringComparison.Ordinal);

    // Returns the refusal, if there is one. Either way, a small file must take little memory.
    private static string TryRead(byte[] file, out ArrayFileContents contents)
    {
        long allocatedBefore = GC.GetAllocatedBytesForCurrentThread();
        string refusal = null;
        contents = null;
        try
        {
            contents = Read(file);
        }
        catch (InvalidDataException error)
        {
            refusal = error.Message;
            Assert.StartsWith("sample cannot be read: ", refusal, StringComparison.Ordinal);
        }

        Assert.InRange(GC.GetAllocatedBytesForCurrentThread() - allocatedBefore, 0, 1 << 23);
        return refusal;
    }
}
