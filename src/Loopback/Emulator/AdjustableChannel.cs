using Uwb.Sdr.Loopback.Kernels;
using Uwb.Sdr.Radio;

namespace Uwb.Sdr.Loopback.Emulator;

/// <summary>
/// An <see cref="EmulatedChannel"/> whose settings may change as it runs. A change takes effect as the next frame begins.
/// </summary>
internal sealed class AdjustableChannel : ISampleSource
{
    private readonly Stretch _stretch;
    private readonly ulong _stream;
    private readonly int _cores;
    private EmulatedChannel _channel;
    private ulong _changes;

    /// <summary>Puts a channel after a transmitter.</summary>
    /// <param name="source">The transmitter.</param>
    /// <param name="settings">The same object for as long as nothing changes. The number of antennas never may.</param>
    /// <param name="stream">Tells apart channels that share their settings.</param>
    /// <param name="cores">Above 1, the transmitter is read ahead on other threads.</param>
    public AdjustableChannel(ISampleSource source, Func<ChannelSettings> settings, ulong stream = 0, int cores = 1)
    {
        _stretch = new Stretch(source, settings);
        _stream = stream;
        _cores = cores;
        _channel = Begin();
    }

    public StreamInfo Info => _channel.Info;

    public bool Read(SampleBlock block, CancellationToken cancellationToken)
    {
        while (!_channel.Read(block, cancellationToken))
        {
            if (!_stretch.IsCut)
                return false;
            _channel = Begin();
        }

        return true;
    }

    private EmulatedChannel Begin()
    {
        ChannelSettings settings = _stretch.Begin();
        ulong Seed(ulong change)
        {
            ulong draw = (_stream << 32) + change;
            return draw == 0 ? settings.Seed : Rng.Mix(settings.Seed, draw + 1);
        }

        // A static channel keeps its seed, and so its paths. Interferers always do.
        ChannelSettings next = settings with
        {
            Seed = Seed(settings.Static ? 0 : _changes),
            InterferenceSeed = Seed(0),
            DelaySamples = _changes == 0 ? settings.DelaySamples : 0,
        };
        _changes++;
        return new EmulatedChannel(_stretch, next, _cores);
    }

    // Ends before the first frame after a change, and begins again with that frame.
    private sealed class Stretch(ISampleSource source, Func<ChannelSettings> settings) : ISampleSource
    {
        private readonly SampleBlock _next = new(source.Info.Channels);
        private ChannelSettings? _inUse;

        public StreamInfo Info => source.Info;

        public bool IsCut { get; private set; }

        public ChannelSettings Begin()
        {
            _inUse = settings();
            return _inUse;
        }

        public bool Read(SampleBlock block, CancellationToken cancellationToken)
        {
            if (IsCut)
            {
                block.CopyFrom(_next, 0);
                IsCut = false;
                return true;
            }

            if (!source.Read(block, cancellationToken))
                return false;
            IsCut = block.StartsFrame && !ReferenceEquals(settings(), _inUse);
            if (IsCut)
                _next.CopyFrom(block, 0);
            return !IsCut;
        }
    }
}
