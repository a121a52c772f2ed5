using CsCheck;

namespace Uwb.Sdr.Tests;

public class FileTransferTests
{
    [Fact]
    public void Whatever_frames_arrive_in_whatever_order_the_holes_are_exactly_the_rest() =>
        Gen.Select(Gen.Int[0, 200], Gen.Int[1, 40], Gen.Int).ForAll(300, test =>
        {
            (int size, int length, int seed) = test;
            var random = new Random(seed);
            byte[] original = [.. Enumerable.Range(0, size).Select(_ => (byte)random.Next(1, 256))];
            ReceivedFrame[] frames = Frames(original, length);
            ReceivedFrame[] arrived = [.. random.GetItems(frames, 2 * frames.Length)];

            var copy = new MemoryStream();
            using var assembler = new FileAssembler(() => copy);
            Array.ForEach(arrived, assembler.Add);
            byte[] written = copy.ToArray();
            bool Lost(int offset) => !arrived.Contains(frames[offset / length]);
            Assert.Equal(original[..written.Length].Select((value, offset) => Lost(offset) ? (byte)0 : value), written);
            Assert.Equal(Enumerable.Range(0, written.Length).Where(Lost), assembler.Holes().SelectMany(hole => Enumerable.Range((int)hole.Start, (int)(hole.End - hole.Start))));
            Assert.Equal(frames.All(arrived.Contains), assembler.IsComplete);
        });

    [Fact]
    public void A_second_file_in_the_stream_does_not_overwrite_the_first()
    {
        var copy = new MemoryStream();
        using var assembler = new FileAssembler(() => copy);
        Array.ForEach([.. Frames([1, 2, 3, 4], 2), .. Frames([1, 2, 9, 9], 2)], assembler.Add);
        Assert.Equal([1, 2, 3, 4], copy.ToArray());
        Assert.Equal((1, false), (assembler.Conflicts, assembler.IsComplete));
    }

    private static ReceivedFrame[] Frames(byte[] file, int length) =>
        [.. FileFramer.Cut(new MemoryStream(file), Signals.Default, length).Select(frame => new ReceivedFrame { Header = frame.Header, Decoded = frame.Payload.ToArray() })];
}
