using Microsoft.Win32.SafeHandles;
using Uwb.Sdr.Radio.Files;

namespace Uwb.Sdr.Radio.Streams;

/// <summary>A source that may allow several threads to read different parts of it at once.</summary>
internal interface ISplittableSource : ISampleSource
{
    /// <summary>The whole stream, unless it has gaps or can only be read in order. It replaces reading the source.</summary>
    RandomAccessSamples? Split();
}

/// <summary>A stream without gaps in one plain file.</summary>
/// <param name="Bytes">The file.</param>
/// <param name="Format">How a sample is stored.</param>
/// <param name="Channels">The channels that take turns in it.</param>
/// <param name="Length">The samples on each channel.</param>
/// <param name="Stop">Ends the stream early.</param>
internal sealed record RandomAccessSamples(
    FileExtent Bytes, SampleFormat Format, int Channels, long Length, CancellationToken Stop = default)
{
    /// <summary>After this many samples the file is read from its start again, which lets a benchmark run long on a short one.</summary>
    public long Period { get; init; } = long.MaxValue / 1024;

    /// <summary>Whether the samples are stored as the processor's own 16-bit integers.</summary>
    public bool IsInt16 => Format == SampleFormat.Ci16 && BitConverter.IsLittleEndian;

    /// <summary>One thread's way into the file.</summary>
    internal sealed class Reader(RandomAccessSamples samples) : IDisposable
    {
        private readonly SafeFileHandle _file = File.OpenHandle(samples.Bytes.Path, share: FileShare.ReadWrite | FileShare.Delete);
        private readonly SampleCodec _codec = new(samples.Format, samples.Channels);
        private byte[] _bytes = [];

        /// <summary>Reads samples as they are stored, with the channels taking turns.</summary>
        public void ReadStored(long position, Span<byte> bytes)
        {
            for (int done = 0; done < bytes.Length;)
            {
                long offset = (position * _codec.FrameBytes + done) % (samples.Period * _codec.FrameBytes);
                int read = RandomAccess.Read(_file, bytes[done..], samples.Bytes.Offset + offset);
                if (read == 0)
                    throw new IOException($"{samples.Bytes.Name} became shorter while it was being read.");
                done += read;
            }
        }

        /// <summary>Fills the block's <see cref="SampleBlock.Count"/> samples.</summary>
        public void Read(long position, SampleBlock block)
        {
            int count = block.Count * _codec.FrameBytes;
            if (_bytes.Length < count)
                _bytes = new byte[count];
            ReadStored(position, _bytes.AsSpan(0, count));
            _codec.Decode(_bytes.AsSpan(0, count), block);
        }

        public void Dispose() => _file.Dispose();
    }
}
