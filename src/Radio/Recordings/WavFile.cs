using Uwb.Sdr.Radio.Files;
using Uwb.Sdr.Radio.Streams;

namespace Uwb.Sdr.Radio.Recordings;

/// <summary>The fields of a WAV file's <c>fmt </c> chunk that say what its samples are.</summary>
internal sealed record WavFormat(int Encoding, int Channels, long SampleRateHz, int BlockBytes, int Bits, bool IsBigEndian);

/// <summary>Describes a WAV, RF64 or BW64 file whose channels are I and Q, a pair for each antenna.</summary>
internal static class WavFile
{
    public const string Extension = ".wav";

    private const int Pcm = 1, Float = 3;

    public static Recording Read(FileExtent file)
    {
        WavFormat format = FindFormat(file);
        SampleFormat samples = SamplesOf(format) ?? throw new InvalidDataException(
            $"{file.Name} has {format.Bits}-bit samples of WAV format {format.Encoding}; use 8, 16, 24 or 32-bit PCM, or floats.");
        if (format.Channels is 0 or > 2 * Dataset.MaxChannels || format.Channels % 2 != 0)
            throw new InvalidDataException($"{file.Name} has {format.Channels} WAV channels, but I and Q take two for each antenna.");

        Dataset dataset = new Dataset(file, samples, format.Channels / 2).LaidOut(input => new WavChunks(file, input).Runs());
        return new Recording([dataset]) { SampleRateHz = format.SampleRateHz > 0 ? format.SampleRateHz : null };
    }

    // Reads on until both the format and the samples have been met, in either order.
    private static WavFormat FindFormat(FileExtent file)
    {
        using ByteReader input = file.Open();
        var chunks = new WavChunks(file, input);
        foreach (SampleRun run in chunks.Runs())
        {
            if (chunks.Format is not null)
                break;
            input.Skip(run.Bytes);
        }

        if (!chunks.HasData)
            throw new InvalidDataException($"{file.Name} has no data chunk.");
        return chunks.Format ?? throw new InvalidDataException($"{file.Name} has no fmt chunk.");
    }

    // Samples of 12 or 20 bits fill the top of whole bytes. ALSA puts 24 bits at the bottom of four, which only the block size shows.
    private static SampleFormat? SamplesOf(WavFormat format)
    {
        string order = format.IsBigEndian ? "be" : "le";
        int bits = (format.Bits + 7) / 8 * 8;
        return (format.Encoding, bits) switch
        {
            (Pcm, 8) => SampleFormat.Find("cu8"),
            (Pcm, 24) when format.IsBigEndian => SampleFormat.Ci24BigEndian,
            (Pcm, 24) => format.BlockBytes == 4 * format.Channels ? SampleFormat.Ci24In32 : SampleFormat.Ci24,
            (Pcm, 16 or 32) => SampleFormat.Find($"ci{bits}_{order}"),
            (Float, 32 or 64) => SampleFormat.Find($"cf{bits}_{order}"),
            _ => null,
        };
    }
}
