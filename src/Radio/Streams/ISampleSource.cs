namespace Uwb.Sdr.Radio;

/// <summary>Where samples come from: a radio, the emulator or a recording.</summary>
public interface ISampleSource
{
    /// <summary>What the samples are.</summary>
    StreamInfo Info { get; }

    /// <summary>Waits for the next samples and puts at least one in <paramref name="block"/>. One thread calls it.</summary>
    /// <returns>False at the end of the stream.</returns>
    bool Read(SampleBlock block, CancellationToken cancellationToken);
}
