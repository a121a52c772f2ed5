using Uwb.Sdr.Phy;

namespace Uwb.Sdr.Lab.Outputs;

/// <summary>
/// Good frames as a pcap file of link type USER0. A packet is the SNR in dB and the carrier offset in Hz as little-endian floats,
/// the 12 bytes of the air header, and the payload.
/// </summary>
internal sealed class PcapWriter : IDisposable
{
    private const uint NanosecondMagic = 0xA1B23C4D;
    private const uint User0 = 147;
    private const int Prefix = 8 + FrameHeader.Bytes;

    private readonly BinaryWriter _file;

    public PcapWriter(string path)
    {
        _file = new BinaryWriter(Pipes.Create(path));
        const uint Version = 2 | 4 << 16; // 2.4, as two 16-bit numbers.
        const uint SnapLength = ushort.MaxValue;
        Array.ForEach<uint>([NanosecondMagic, Version, 0, 0, SnapLength, User0], _file.Write);
    }

    /// <summary>Writes a frame that began <paramref name="seconds"/> after the stream did.</summary>
    public void Write(ReceivedFrame frame, DateTime streamStart, double seconds)
    {
        if (frame.Status != FrameStatus.Ok)
            return;
        Int128 streamStartNs = (Int128)Math.Max((streamStart - DateTime.UnixEpoch).Ticks, 0) * TimeSpan.NanosecondsPerTick;
        Int128 frameStartNs = streamStartNs + (Int128)Math.Round(seconds * 1e9);
        (Int128 whole, Int128 nanoseconds) = Int128.DivRem(frameStartNs, 1_000_000_000);
        Span<byte> header = stackalloc byte[FrameHeader.Bytes];
        frame.Header!.Value.Write(header);
        _file.Write((uint)whole);
        _file.Write((uint)nanoseconds);
        _file.Write(Prefix + frame.Payload.Length);
        _file.Write(Prefix + frame.Payload.Length);
        _file.Write((float)frame.SnrDb);
        _file.Write((float)frame.CarrierOffsetHz);
        _file.Write(header);
        _file.Write(frame.Payload.Span);
    }

    public void Dispose() => _file.Dispose();
}
