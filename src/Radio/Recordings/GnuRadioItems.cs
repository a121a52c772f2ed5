using Uwb.Sdr.Radio.Air;
using Uwb.Sdr.Radio.Files;
using Uwb.Sdr.Radio.Streams;

namespace Uwb.Sdr.Radio.Recordings;

/// <summary>The items of a GNU Radio stream, and how they are read as samples.</summary>
/// <param name="Type">From 0 to 6: byte, short, int, long, long long, float and double.</param>
/// <param name="Bytes">The size of an item, which may be a vector.</param>
/// <param name="IsComplex">Whether the values are marked as pairs of I and Q.</param>
internal sealed record GnuRadioItems(int Type, int Bytes, bool IsComplex)
{
    // A longer vector is a run of samples, as Stream to Vector makes it.
    private const int MaxAntennas = Numerology.MaxAntennas;

    /// <summary>The file as a dataset, with a warning for each thing that had to be assumed.</summary>
    public Dataset Describe(FileExtent file)
    {
        // A long has 4 bytes on Windows and 8 elsewhere.
        bool longIsWide = Bytes % (IsComplex ? 16 : 8) == 0;
        SampleFormat format = Type switch
        {
            0 => SampleFormat.Find("ci8")!,
            1 => SampleFormat.Ci16,
            3 when longIsWide => SampleFormat.Ci64,
            2 or 3 => SampleFormat.Find("ci32_le")!,
            4 => SampleFormat.Ci64,
            5 => SampleFormat.Cf32,
            _ => SampleFormat.Find("cf64_le")!,
        };

        int samples = Bytes / format.SampleBytes;
        if (!IsComplex)
            file.Warn("is not marked as complex; its values are read as I and Q in turn");
        else if (Bytes % format.SampleBytes != 0)
            file.Warn($"has items of {Bytes} bytes, unlike its type; it is read as {format.Name} unless ReplayOptions.Datatype is given");
        if (samples > MaxAntennas)
            file.Warn($"holds vectors of {samples} samples; they are read as one antenna unless ReplayOptions.Channels says otherwise");
        return new Dataset(file, format, samples is >= 1 and <= MaxAntennas ? samples : 1);
    }
}
