namespace Uwb.Sdr.Tests;

/// <summary>
/// Holds version 1 of the air format still. Each recording in tests/Recordings is one frame of seeded test data, made by
/// <c>uwb tx --to NAME --scheme NAME --frames 1 --length 24 --tfc 5 --format ci8</c>; the one named hopping has
/// <c>--rate 53.3 --length 1 --tfc 3</c>. They stand for what users have stored, so they are never made again.
/// </summary>
public class AirFormatTests
{
    public static TheoryData<string> Recordings => [.. Enum.GetValues<Scheme>().Select(Names.Of), "hopping"];

    [Theory]
    [MemberData(nameof(Recordings))]
    public void A_stored_frame_still_decodes_and_is_what_the_transmitter_still_sends(string name)
    {
        using var reader = RecordingReader.Open(Path.Combine(Scratch.Repository, "tests", "Recordings", name));
        float[][] stored = reader.Collect();
        List<ReceivedFrame> frames = stored.Receive(reader.Info);
        Assert.Equal([0], frames.Delivered());
        Assert.Equal(name == "hopping" ? "dstfc" : name, Names.Of(frames[0].Header.Value.Mode.Scheme));

        float[][] sent = new FrameModulator(reader.Info.ToWaveform()).Modulate(frames[0].Header.Value, frames[0].Payload.Span);
        Assert.Equal(stored.Select(channel => channel.Length), sent.Select(channel => channel.Length));
        Assert.InRange(stored.Zip(sent).Max(pair => pair.First.Zip(pair.Second, (a, b) => Math.Abs(a - b)).Max()), 0, 0.501 / 128);
    }
}
