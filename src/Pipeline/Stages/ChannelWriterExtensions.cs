using System.Threading.Channels;

namespace Uwb.Sdr.Pipeline.Stages;

internal static class ChannelWriterExtensions
{
    /// <summary>Hands a result from a stage's own thread to an asynchronous reader, waiting for room.</summary>
    public static void Write<T>(this ChannelWriter<T> writer, T item, CancellationToken cancellationToken)
    {
        if (!writer.TryWrite(item))
            writer.WriteAsync(item, cancellationToken).AsTask().GetAwaiter().GetResult();
    }
}
