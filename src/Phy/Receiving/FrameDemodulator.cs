using Uwb.Sdr.Phy.Receiving;
using Uwb.Sdr.Phy.Samples;

namespace Uwb.Sdr.Phy;

/// <summary>
/// Turns samples into frames, on the caller's thread. It takes the stream in pieces of any size, and reports every frame
/// that it finds, good or not, in order.
/// </summary>
public sealed class FrameDemodulator
{
    private const int PageSamples = 1 << 15;

    private readonly FrameSearch _search;
    private readonly SampleWindow _samples;
    private readonly PagePool _pages;
    private SamplePage _open = null!;

    // The samples, lost ones too, before the present unbroken run.
    private long _origin;

    /// <summary>Starts a receiver.</summary>
    /// <param name="waveform">The hop pattern and sampling.</param>
    /// <param name="antennas">Receive antennas, 1 to 4.</param>
    /// <param name="onFrame">Called for each frame, from within <see cref="Push"/> or <see cref="Flush"/>.</param>
    /// <param name="options">How to decode.</param>
    public FrameDemodulator(Waveform waveform, int antennas, Action<ReceivedFrame> onFrame, DecoderOptions? options = null)
    {
        _search = new FrameSearch(waveform, antennas, options ?? new DecoderOptions(), onFrame);
        _samples = new SampleWindow(new SampleLayout(antennas), waveform.Oversample);
        _pages = new PagePool(_samples.Layout, PageSamples);
        BeginRun();
    }

    /// <inheritdoc cref="FrameSearch.StrongestPeak"/>
    internal (long Sample, double Significance) StrongestPeak => _search.StrongestPeak;

    /// <summary>Takes the next samples: for each antenna the same number, I and Q interleaved.</summary>
    public void Push(params ReadOnlySpan<ReadOnlyMemory<float>> antennas)
    {
        int length = CheckedLength(antennas);
        int done = 0;
        while (done < length)
        {
            if (_samples.End == _open.Start + PageSamples)
                OpenPage(_samples.End);

            int count = (int)Math.Min(length - done, _open.Start + PageSamples - _samples.End);
            for (int antenna = 0; antenna < antennas.Length; antenna++)
                antennas[antenna].Span.Slice(2 * done, 2 * count).CopyTo(_open.Slice(antenna, _samples.End, count));
            _samples.End += count;
            done += count;
            _search.Advance();
            _pages.Reclaim(_samples, _search.KeepFrom * _samples.Oversample);
        }
    }

    /// <summary>Reports the frames still held back. Call it at the end of the stream, and wherever samples were lost.</summary>
    /// <param name="lostSamples">How many samples are missing before the next <see cref="Push"/>.</param>
    public void Flush(long lostSamples = 0)
    {
        _samples.HasEnded = true;
        _search.Advance();
        _origin += _samples.End + lostSamples;
        _pages.Reclaim(_samples, long.MaxValue);
        _pages.Return(_open);
        BeginRun();
    }

    private void BeginRun()
    {
        _samples.Reset();
        OpenPage(0);
        _search.Start(_samples, _origin);
    }

    private void OpenPage(long start)
    {
        _open = _pages.Rent(start);
        _samples.Add(_open);
    }

    private int CheckedLength(ReadOnlySpan<ReadOnlyMemory<float>> antennas)
    {
        int expected = _samples.Layout.Antennas;
        if (antennas.Length != expected)
            throw new ArgumentException($"The receiver has {expected} antennas, but was given samples for {antennas.Length}.");
        foreach (ReadOnlyMemory<float> antenna in antennas)
        {
            if (antenna.Length != antennas[0].Length || antenna.Length % 2 != 0)
                throw new ArgumentException("Every antenna needs the same number of samples, each an I and a Q.");
        }

        return antennas[0].Length / 2;
    }
}
