using Uwb.Sdr.Radio.Profiles;
using Uwb.Sdr.Radio.Soapy;
using Uwb.Sdr.Radio.Streams;

namespace Uwb.Sdr.Radio;

/// <summary>What a radio is opened for.</summary>
public enum RadioUse
{
    /// <summary>Receiving only. The transmitter is not touched.</summary>
    Receive,

    /// <summary>Transmitting only.</summary>
    Transmit,

    /// <summary>Both at once, which takes a full-duplex radio.</summary>
    Both,
}

/// <summary>A radio reached through SoapySDR. It starts to receive at the first read, and to transmit at the first write.</summary>
public sealed class SoapyRadio : ISampleSource, IInt16Source, ISampleSink, IDisposable, IAsyncDisposable
{
    private readonly SoapyDevice _device;
    private readonly RadioReceiver? _receiver;
    private readonly RadioTransmitter? _transmitter;

    private SoapyRadio(RadioProfile profile, Direction[] directions)
    {
        StreamInfo[] streams = [.. directions.Select(profile.Stream)];
        profile.Check();
        Profile = profile;
        Info = streams[0];
        _device = SoapyDevice.Open(profile.DeviceArguments);
        try
        {
            Setup = new RadioSetup(_device, profile, directions);
            Setup.Apply(directions);
            if (Setup.Errors.Count > 0)
                throw new RadioException($"{profile.Name}: {string.Join(" ", Setup.Errors)}");
            if (directions.Length == 2 && !_device[Direction.Receive, profile.Rx!.Channels[0]].IsFullDuplex)
            {
                throw new RadioException($"This radio ({Setup.Hardware}) is half duplex, so it cannot transmit and receive at once; "
                    + "use tx and rx on two radios.");
            }

            Setup.Warnings.ForEach(Warnings.Raise);
            _receiver = directions.Contains(Direction.Receive) ? new RadioReceiver(_device, Setup, profile, Counters) : null;
            if (directions.Contains(Direction.Transmit))
                _transmitter = new RadioTransmitter(new BurstWriter(_device, Setup, profile, Counters, _receiver?.Drift));
        }
        catch
        {
            Dispose();
            throw;
        }
    }

    /// <summary>The received stream; on a radio that only transmits, the transmitted one.</summary>
    public StreamInfo Info { get; }

    /// <summary>The stream to write.</summary>
    /// <exception cref="InvalidDataException">The profile has no transmit side.</exception>
    public StreamInfo TransmitInfo => Profile.Stream(Direction.Transmit);

    /// <summary>What has gone wrong so far.</summary>
    public RadioCounters Counters { get; } = new();

    double? IInt16Source.Int16FullScale => _receiver?.Int16FullScale;

    internal RadioProfile Profile { get; }

    internal RadioSetup Setup { get; }

    internal bool CanReceive => _receiver is not null;

    internal RadioReceiver Receiver => _receiver ?? throw new InvalidOperationException("The radio was not opened to receive.");

    internal RadioTransmitter Transmitter => _transmitter ?? throw new InvalidOperationException("The radio was not opened to transmit.");

    /// <summary>Opens a radio, applies the profile and reads every setting back.</summary>
    /// <exception cref="InvalidDataException">The profile is out of range, or lacks something that this use needs.</exception>
    /// <exception cref="RadioException">SoapySDR or the radio is missing, or the radio will not do what the profile asks.</exception>
    public static SoapyRadio Open(RadioProfile profile, RadioUse use = RadioUse.Receive) => new(profile, use switch
    {
        RadioUse.Transmit => [Direction.Transmit],
        RadioUse.Both => [Direction.Receive, Direction.Transmit],
        RadioUse.Receive => [Direction.Receive],
        _ => throw new ArgumentException($"{use} is not a use of a radio."),
    });

    /// <inheritdoc/>
    /// <exception cref="RadioException">The radio failed. The samples before the failure come first.</exception>
    public bool Read(SampleBlock block, CancellationToken cancellationToken) => Receiver.Read(block, cancellationToken);

    /// <inheritdoc/>
    /// <exception cref="RadioException">The radio failed.</exception>
    public void Write(SampleBlock block, CancellationToken cancellationToken) => Transmitter.Write(block, cancellationToken);

    /// <summary>Ends the burst in zeros and waits until it has gone out. A later write begins another.</summary>
    public void Complete() => Transmitter.Complete();

    /// <summary>Ends any burst, stops both streams and closes the device.</summary>
    public void Dispose()
    {
        _transmitter?.Dispose();
        _receiver?.Dispose();
        _device.Dispose();
    }

    /// <inheritdoc cref="Dispose"/>
    public ValueTask DisposeAsync() => new(Task.Run(Dispose));
}
