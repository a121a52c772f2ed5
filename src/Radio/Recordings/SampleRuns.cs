using Uwb.Sdr.Radio.Files;

namespace Uwb.Sdr.Radio.Recordings;

/// <summary>Bytes of samples that lie together in a file. A run need not end on a whole sample.</summary>
/// <param name="Bytes">How many there are, unless the file ends first.</param>
/// <param name="LostBytes">What the samples lost just before them would have taken.</param>
internal readonly record struct SampleRun(long Bytes, Int128 LostBytes = default);

/// <summary>
/// Walks a file in which samples lie between other things. Each run is yielded with the reader at its start,
/// and the caller reads or skips all of it before asking for the next.
/// </summary>
internal delegate IEnumerable<SampleRun> RunWalker(ByteReader input);

/// <summary>Joins a file's layout to its dataset.</summary>
internal static class SampleRuns
{
    /// <summary>
    /// The dataset with this layout. A plain file is walked at once, so that its length is known and its faults are named first;
    /// if its samples prove to be one run, they can then be read in any order. Any other is walked as it is read.
    /// </summary>
    public static Dataset LaidOut(this Dataset dataset, RunWalker walker)
    {
        if (!dataset.Bytes.IsInPlace)
            return dataset with { Runs = walker };

        using ByteReader input = dataset.Bytes.Open();
        long start = 0, total = 0;
        bool isOneRun = true;
        foreach (SampleRun run in walker(input))
        {
            if (total == 0)
                start = input.Position;
            isOneRun &= run.LostBytes == 0 && (run.Bytes == 0 || input.Position == start + total);
            total += input.Skip(run.Bytes);
        }

        return isOneRun ? dataset with { Bytes = dataset.Bytes.Slice(start, total) } : dataset with { Runs = walker, RunBytes = total };
    }

    /// <summary>The runs that a dataset's segments make, up to byte <paramref name="end"/>.</summary>
    public static IEnumerable<SampleRun> OfSegments(ByteReader input, IReadOnlyList<Segment> segments, int frameBytes, long end)
    {
        long sample = 0;
        Int128 lostBytes = 0;
        foreach (Segment segment in segments)
        {
            if (segment.Start > sample)
            {
                Int128 runEnd = input.Position + (Int128)(segment.Start - sample) * frameBytes;
                yield return new SampleRun((long)Int128.Min(runEnd, end) - input.Position, lostBytes);
                if (input.Position < runEnd)
                    yield break;
                sample = segment.Start;
                lostBytes = 0;
            }

            input.Skip(Math.Min(segment.HeaderBytes, end - input.Position));
            lostBytes += (Int128)segment.LostBefore * frameBytes;
        }

        yield return new SampleRun(end - input.Position, lostBytes);
    }
}
