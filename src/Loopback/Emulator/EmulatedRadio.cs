using Uwb.Sdr.Radio;
using Uwb.Sdr.Radio.Streams;

namespace Uwb.Sdr.Loopback;

/// <summary>A radio that hears its own transmission through an emulated channel. The writer waits while the reader is behind.</summary>
public sealed class EmulatedRadio : ISampleSource, ISampleSink, IDisposable
{
    private readonly SamplePipe _air;
    private readonly EmulatedChannel _channel;

    /// <summary>Sets up the radio.</summary>
    /// <param name="transmitted">The stream that will be written.</param>
    /// <param name="settings">The channel.</param>
    public EmulatedRadio(StreamInfo transmitted, ChannelSettings settings)
    {
        _air = new SamplePipe(transmitted, blocks: 4);
        _channel = new EmulatedChannel(_air, settings);
    }

    /// <inheritdoc/>
    public StreamInfo Info => _channel.Info;

    /// <inheritdoc/>
    public void Write(SampleBlock block, CancellationToken cancellationToken) => _air.Write(block, cancellationToken);

    /// <inheritdoc/>
    public void Complete() => _air.Complete();

    /// <inheritdoc/>
    public bool Read(SampleBlock block, CancellationToken cancellationToken) => _channel.Read(block, cancellationToken);

    /// <inheritdoc/>
    public void Dispose() => _air.Dispose();
}
