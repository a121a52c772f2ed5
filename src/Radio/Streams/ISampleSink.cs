namespace Uwb.Sdr.Radio;

/// <summary>Where samples go: a radio, the emulator or a recording.</summary>
public interface ISampleSink
{
    /// <summary>Takes the block's samples, waiting for room if it must. One thread calls it.</summary>
    void Write(SampleBlock block, CancellationToken cancellationToken);

    /// <summary>Ends the stream. It is called once, also after a fault or a cancellation.</summary>
    void Complete();
}
