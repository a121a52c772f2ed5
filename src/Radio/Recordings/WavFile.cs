using System.Buffers.Binary;
using System.Text;

namespace Uwb.Sdr.Radio;

/// <summary>Reads the header of a WAV or RF64 file whose channels are I and Q, a pair for each antenna.</summary>
internal static class WavFile
{
    private const int Pcm = 1, Float = 3, Extensible = 0xFFFE, MaxChunks = 1000;

    public static Recording Read(string path)
    {
        using Stream file = FileExtent.Whole(path).Open();
        byte[] bytes = new byte[40];
        bool Next(int count) => file.ReadAtLeast(bytes.AsSpan(0, count), count, throwOnEndOfStream: false) == count;
        string Tag(int at) => Encoding.ASCII.GetString(bytes, at, 4);
        int Word(int at) => BinaryPrimitives.ReadUInt16LittleEndian(bytes.AsSpan(at));
        if (!file.CanSeek || !Next(12) || Tag(0) is not ("RIFF" or "RF64") || Tag(8) != "WAVE")
            throw new InvalidDataException($"{path} is not a WAV file.");

        Recording? described = null;
        long? rf64Size = null;
        for (int chunk = 0; chunk < MaxChunks && Next(8); chunk++)
        {
            (string tag, long size, long start) = (Tag(0), BinaryPrimitives.ReadUInt32LittleEndian(bytes.AsSpan(4)), file.Position);
            if (tag == "ds64" && size >= 16 && Next(16))
                rf64Size = BinaryPrimitives.ReadInt64LittleEndian(bytes.AsSpan(8));
            if (tag == "fmt " && size >= 16 && Next((int)Math.Min(size, bytes.Length)))
                described = Describe(path, Word(0) == Extensible && size >= 26 ? Word(24) : Word(0), Word(2), BinaryPrimitives.ReadUInt32LittleEndian(bytes.AsSpan(4)), Word(14));

            // A recorder that was stopped short never fills in the size.
            if (tag == "data" && described is not null)
                return described with { Datasets = [described.Datasets[0] with { Bytes = new FileExtent(path, path, start, size is 0 or uint.MaxValue ? rf64Size > 0 ? rf64Size : null : size) }] };
            file.Position = start + size + size % 2;
        }

        throw new InvalidDataException($"{path} has no fmt chunk followed by a data chunk.");
    }

    private static Recording Describe(string path, int encoding, int channels, uint sampleRateHz, int bits)
    {
        string datatype = (encoding, bits) switch
        {
            (Pcm, 8) => "cu8",
            (Pcm, 16 or 32) => $"ci{bits}_le",
            (Float, 32 or 64) => $"cf{bits}_le",
            _ => throw new InvalidDataException($"{path} has {bits}-bit samples of WAV format {encoding}; use 8, 16 or 32-bit PCM, or floats."),
        };
        return channels is 0 or > 2 * Dataset.MaxChannels || channels % 2 != 0
            ? throw new InvalidDataException($"{path} has {channels} WAV channels, but I and Q take two for each antenna.")
            : new Recording([new Dataset(FileExtent.Whole(path), SampleFormat.Find(datatype)!, channels / 2)]) { SampleRateHz = sampleRateHz > 0 ? sampleRateHz : null };
    }
}
