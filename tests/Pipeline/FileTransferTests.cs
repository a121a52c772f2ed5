using System.Security.Cryptography;
using CsCheck;
using Uwb.Sdr.Phy.Format;
using Uwb.Sdr.Phy.Framing;
using Uwb.Sdr.Pipeline.Transfer;

namespace Uwb.Sdr.Tests;

public class FileTransferTests
{
    private const int Length = 10;

    [Theory]
    [InlineData(1)]
    [InlineData(2)]
    public void Whatever_frames_arrive_in_whatever_order_the_holes_are_exactly_the_rest(int version) =>
        Gen.Select(Gen.Int[0, 200], Gen.Int[1, 40], Gen.Int).ForAll(300, test =>
        {
            (int size, int length, int seed) = test;
            byte[] original = Bytes(size, seed);
            ReceivedFrame[] frames = Frames(original, version, length);
            ReceivedFrame[] arrived = new Random(seed).GetItems(frames, 2 * frames.Length);

            (ReceivedFile file, byte[] written) = Assemble(arrived);
            bool Lost(int offset) => !arrived.Contains(frames[offset / length]);
            Assert.Equal(original[..written.Length].Select((value, offset) => Lost(offset) ? (byte)0 : value), written);
            IEnumerable<int> missing = file.Holes().SelectMany(hole => Enumerable.Range((int)hole.Start, (int)hole.Length));
            Assert.Equal(Enumerable.Range(0, written.Length).Where(Lost), missing);
            Assert.Equal(frames.All(arrived.Contains), file.IsComplete);
            Assert.Equal(file.IsComplete && version == 2, file.IsVerified);
        });

    [Fact]
    public void The_last_frame_states_the_length_and_SHA_256()
    {
        FileSummary summary = Frames("abc"u8.ToArray(), 2, length: 2)[^1].Header.Value.Summary;

        // FIPS 180-2, appendix B.1.
        Assert.Equal(new FileSummary(3, "ba7816bf8f01cfea414140de5dae2223b00361a396177a9cb410ff61f20015ad"), summary);
    }

    [Theory]
    [InlineData(false)]
    [InlineData(true)]
    public void Halves_of_two_files_are_never_complete(bool shareAnIdentity)
    {
        ReceivedFrame[] halves = [.. Frames(Bytes(100, 1), 2)[..5], .. Frames(Bytes(100, 2), 2)[5..]];
        if (shareAnIdentity)
            halves = [.. halves.Select(frame => Edited(frame, header => header with { Service = 7 }))];
        (ReceivedFile file, _) = Assemble(halves);
        Assert.Equal((false, shareAnIdentity), (file.IsComplete, file.IsCorrupt));
    }

    [Theory]
    [InlineData(1, 1)]
    [InlineData(1, 2)]
    [InlineData(2, 1)]
    [InlineData(2, 2)]
    public void One_stray_frame_anywhere_leaves_the_file_whole(int version, int strayVersion)
    {
        byte[] original = Bytes(65, 1);
        ReceivedFrame[] frames = Frames(original, version);
        IEnumerable<ReceivedFrame> strays = new[] { 4, 10, 35, 65, 120 }.SelectMany(size => Frames(Bytes(size, 2), strayVersion));
        foreach (ReceivedFrame stray in strays)
        {
            for (int place = 0; place <= frames.Length; place++)
            {
                // Beside the version 1 frame of its own number, nothing tells which of the two is the stray.
                // Before all, the later is taken.
                long distance = place - (long)stray.Sequence;
                if (version == 1 && strayVersion == 1 && distance is 0 or 1 && place > 0)
                    continue;

                (ReceivedFile file, byte[] written) = Assemble([.. frames[..place], stray, .. frames[place..]]);
                Assert.True(file.IsComplete && written.SequenceEqual(original), $"Frame {stray.Sequence} at {place}");
            }
        }
    }

    [Theory]
    [InlineData(1)]
    [InlineData(2)]
    public void The_transfer_that_completes_wins_over_any_part_of_another(int version) =>
        Gen.Select(Gen.Int[21, 150], Gen.Int[21, 150], Gen.Int, Gen.Bool).ForAll(300, test =>
        {
            (int size, int otherSize, int seed, bool comesFirst) = test;
            var random = new Random(seed);
            byte[] original = Bytes(size, seed);
            ReceivedFrame[] whole = Frames(original, version);
            ReceivedFrame[] other = Frames(Bytes(otherSize, seed + 1), version);
            int lost = random.Next(other.Length);
            ReceivedFrame[] part = [.. other.Where((_, index) => index != lost && random.Next(4) > 0)];

            (ReceivedFile file, byte[] written) = Assemble(comesFirst ? [.. whole, .. part] : [.. part, .. whole]);
            Assert.True(file.IsComplete);
            Assert.Equal(original, written);
        });

    [Fact]
    public void Interleaved_transfers_are_told_apart_by_identity()
    {
        byte[] original = Bytes(100, 1);
        ReceivedFrame[] frames = [.. Frames(original, 2), .. Frames(Bytes(300, 2), 2)[1..]];
        new Random(1).Shuffle(frames);
        (ReceivedFile file, byte[] written) = Assemble(frames);
        Assert.Equal(Convert.ToHexStringLower(SHA256.HashData(original)), file.Sha256);
        Assert.Equal(original, written);
    }

    [Theory]
    [InlineData(1)]
    [InlineData(2)]
    public void An_incomplete_file_holds_no_byte_of_another_and_a_test_frame_does_not_displace_it(int version)
    {
        byte[] original = Bytes(50, 1);
        ReceivedFrame testFrame = Frames(Bytes(Length, 2), 1)[0];
        (ReceivedFile file, byte[] written) = Assemble([testFrame, .. Frames(original, version)[1..]]);
        Assert.Equal([new ByteRange(0, Length)], file.Holes());
        Assert.Equal([.. new byte[Length], .. original[Length..]], written);
    }

    [Theory]
    [InlineData(uint.MaxValue, ushort.MaxValue, 1)]
    [InlineData(uint.MaxValue, 1024, 1)]
    [InlineData(3_000_000u, 1000, 0)]
    public void A_frame_far_beyond_the_file_is_skipped_or_kept_aside(uint sequence, ushort service, int skipped)
    {
        byte[] original = Bytes(30, 1);
        ReceivedFrame far = Edited(Frames(Bytes(Length, 2), 1)[0], header => header with { Sequence = sequence, Service = service });

        // This stream cannot grow, so a write at the frame's offset would throw.
        var copy = new MemoryStream(new byte[original.Length]);
        using var assembler = new FileAssembler(() => copy);
        Array.ForEach([far, .. Frames(original, 2)], assembler.Add);
        assembler.Finish();
        Assert.Equal((true, skipped), (assembler.IsComplete, assembler.FramesSkipped));
        Assert.Equal(original, copy.ToArray());
    }

    [Fact]
    public void A_live_receiver_learns_of_completion_with_the_frame_that_fills_the_last_hole()
    {
        ReceivedFrame[] frames = Frames(Bytes(45, 1), 2);
        using var assembler = new FileAssembler(() => new MemoryStream());
        bool Completes(int index)
        {
            assembler.Add(frames[index]);
            return assembler.TakeNewlyComplete() is not null;
        }

        Assert.Equal([false, false, false, false, false, false, true], new[] { 0, 1, 3, 4, 0, 1, 2 }.Select(Completes));
    }

    [Fact]
    public void The_summary_fits_after_the_longest_payload_of_the_slowest_modes()
    {
        LinkMode[] modes =
        [
            new(Scheme.Fdiff, DataRate.Mbps53, new() { G = 6, K = 12, Repetition = true }),
            new(Scheme.Fdiff, Modulation.Bpsk, CodeRate.OneThird, new() { G = 12, K = 12, Repetition = true }),
            new(Scheme.Dostfc4, DataRate.Mbps53),
        ];
        var waveform = new Waveform();
        foreach (LinkMode mode in modes)
        {
            int longest = Enumerable.Range(1, 1000).Select(i => 4 * i).Last(length => mode.Layout(length, waveform).Slots <= 4096);
            var last = new FrameHeader(mode, longest + 3, IsLast: true) { Kind = FrameKind.File };
            Assert.True(last.Allows(mode.Layout(last.CodedLength, waveform)), mode.ToString());
        }
    }

    private static byte[] Bytes(int size, int seed)
    {
        var random = new Random(seed);
        return [.. Enumerable.Range(0, size).Select(_ => (byte)random.Next(1, 256))];
    }

    private static (ReceivedFile File, byte[] Written) Assemble(IEnumerable<ReceivedFrame> frames)
    {
        var copy = new MemoryStream();
        using var assembler = new FileAssembler(() => copy);
        foreach (ReceivedFrame frame in frames)
            assembler.Add(frame);
        assembler.Finish();
        return (assembler.File, copy.ToArray());
    }

    private static ReceivedFrame Edited(ReceivedFrame frame, Func<FrameHeader, FrameHeader> edit) =>
        new() { Header = edit(frame.Header.Value), Decoded = frame.Decoded };

    private static ReceivedFrame[] Frames(byte[] file, int version, int length = Length) =>
    [
        .. FileFramer.Cut(new MemoryStream(file), Signals.Default, length).Select(frame => new ReceivedFrame
        {
            Header = version == 2 ? frame.Header : frame.Header with { Kind = FrameKind.Stream, Service = (ushort)length, Summary = null },
            Decoded = frame.Payload.ToArray(),
        }),
    ];
}
