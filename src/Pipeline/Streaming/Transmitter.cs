using Uwb.Sdr.Phy;
using Uwb.Sdr.Radio;

namespace Uwb.Sdr.Pipeline;

/// <summary>A frame to send.</summary>
/// <param name="Header">Its header.</param>
/// <param name="Payload">Its payload, which must stay unchanged until the next frame is asked for.</param>
public readonly record struct OutgoingFrame(FrameHeader Header, ReadOnlyMemory<byte> Payload);

/// <summary>A sequence of frames as a stream of samples. <see cref="SamplePump"/> carries it to a radio or a recording.</summary>
public sealed class Transmitter : ISampleSource, IDisposable
{
    /// <summary>The idle symbols between frames, unless others are asked for.</summary>
    public const int DefaultGapSymbols = 6;

    private readonly Func<OutgoingFrame?> _next;
    private readonly IDisposable? _frames;
    private readonly FrameModulator _modulator;
    private readonly int _slotSamples, _gapSymbols;
    private int _slots, _nextSlot, _antennas;
    private long _idleSamples;

    /// <summary>Prepares a stream. Frames are taken from <paramref name="frames"/> only as samples are read.</summary>
    /// <param name="frames">The frames.</param>
    /// <param name="info">The stream. A frame for fewer antennas than it has channels leaves the others silent.</param>
    /// <param name="gapSymbols">Idle symbols between frames.</param>
    public Transmitter(IEnumerable<OutgoingFrame> frames, StreamInfo info, int gapSymbols = DefaultGapSymbols)
        : this(frames.GetEnumerator(), info, gapSymbols)
    {
    }

    /// <summary>A stream that may go on after it has ended, whenever <paramref name="next"/> has another frame.</summary>
    internal Transmitter(Func<OutgoingFrame?> next, StreamInfo info, int gapSymbols)
    {
        ArgumentOutOfRangeException.ThrowIfNegative(gapSymbols);
        Waveform waveform = info.ToWaveform();
        Info = info;
        _gapSymbols = gapSymbols;
        _slotSamples = waveform.SamplesPerSymbol;
        _modulator = new FrameModulator(waveform);
        _next = next;
    }

    private Transmitter(IEnumerator<OutgoingFrame> frames, StreamInfo info, int gapSymbols)
        : this(() => frames.MoveNext() ? frames.Current : null, info, gapSymbols) => _frames = frames;

    /// <summary>Raised as each frame begins, with its header, first sample and length in samples.</summary>
    internal event Action<FrameHeader, long, int>? FrameStarted;

    /// <inheritdoc/>
    public StreamInfo Info { get; }

    /// <summary>The frames begun so far.</summary>
    public long FramesSent { get; private set; }

    /// <summary>The samples read so far, on each channel.</summary>
    public long Samples { get; private set; }

    /// <inheritdoc/>
    /// <exception cref="ArgumentException">The next frame cannot be sent. It is skipped, and reading may go on.</exception>
    public bool Read(SampleBlock block, CancellationToken cancellationToken)
    {
        cancellationToken.ThrowIfCancellationRequested();
        block.RequireChannels(Info.Channels);
        if (block.Capacity < _slotSamples)
            throw new ArgumentException($"A block must hold at least one symbol, {_slotSamples} samples.");
        if (_nextSlot == _slots && !LoadNext())
            return false;

        if (_idleSamples > 0)
            WriteGap(block);
        else
            WriteSymbols(block);
        Samples += block.Count;
        return true;
    }

    /// <inheritdoc/>
    public void Dispose() => _frames?.Dispose();

    private void WriteGap(SampleBlock block)
    {
        block.Reset((int)Math.Min(_idleSamples, block.Capacity));
        for (int antenna = 0; antenna < block.Channels; antenna++)
            block[antenna].Clear();
        _idleSamples -= block.Count;
    }

    private void WriteSymbols(SampleBlock block)
    {
        int slots = Math.Min(_slots - _nextSlot, block.Capacity / _slotSamples);
        block.Reset(slots * _slotSamples);
        block.StartsFrame = _nextSlot == 0;
        for (int antenna = 0; antenna < block.Channels; antenna++)
        {
            if (antenna < _antennas)
                _modulator.Write(antenna, _nextSlot, slots, block[antenna]);
            else
                block[antenna].Clear();
        }

        _nextSlot += slots;
    }

    private bool LoadNext()
    {
        if (_next() is not var (header, payload))
            return false;
        if (header.Mode?.TransmitAntennas > Info.Channels)
        {
            throw new ArgumentException(
                $"{header.Mode} needs {header.Mode.TransmitAntennas} transmit channels, but the stream has {Info.Channels}.");
        }

        _slots = _modulator.Load(header, payload.Span);
        _nextSlot = 0;
        _antennas = header.Mode!.TransmitAntennas;
        _idleSamples = FramesSent == 0 ? 0 : (long)_gapSymbols * _slotSamples;
        FramesSent++;
        FrameStarted?.Invoke(header, Samples + _idleSamples, _slots * _slotSamples);
        return true;
    }
}
