using Uwb.Sdr.Radio.Streams;

namespace Uwb.Sdr.Radio.Recordings;

/// <summary>Writes samples to a file or a pipe with their channels interleaved, and nothing else.</summary>
/// <param name="output">Where to. It is closed with this.</param>
/// <param name="name">What to call that.</param>
/// <param name="format">The samples' type.</param>
/// <param name="channels">How many there are.</param>
internal sealed class SampleWriter(Stream output, string name, SampleFormat format, int channels) : ISampleSink, IDisposable
{
    private readonly SampleCodec _codec = new(format, channels);
    private byte[] _bytes = [];

    public string Name => name;

    public SampleFormat Format => format;

    /// <summary>The samples written to each channel.</summary>
    public long Samples { get; private set; }

    /// <summary>I and Q values that did not fit an integer format.</summary>
    public long Clipped { get; private set; }

    public void Write(SampleBlock block, CancellationToken cancellationToken)
    {
        block.RequireChannels(channels);
        int length = block.Count * _codec.FrameBytes;
        if (_bytes.Length < length)
            _bytes = new byte[block.Capacity * _codec.FrameBytes];
        Clipped += _codec.Encode(block, _bytes.AsSpan(0, length));
        try
        {
            output.Write(_bytes, 0, length);
        }
        catch (Exception error) when (error is IOException or ArgumentOutOfRangeException)
        {
            // The runtime reports a file that has grown too large for its file system as a bad argument.
            string reason = error is IOException ? error.Message.Split(" : ")[0] : "The file is as large as the system allows";
            string before = output.CanSeek ? $"The {Samples} samples before that are kept" : $"Its reader had been sent {Samples} samples";
            throw new IOException($"Writing {name} failed: {reason.TrimEnd('.')}. {before}.", error);
        }

        Samples += block.Count;
    }

    public void Complete() => output.Flush();

    public void Dispose() => output.Dispose();
}
