namespace Uwb.Sdr.Radio.Files;

/// <summary>Unpacks a file as it is read. One that is cut off or damaged yields what comes before the fault, with a warning.</summary>
internal abstract class UnpackingStream(FileExtent packed) : ForwardStream
{
    // A decoder that fails loses all that it made in that call, so it is asked for little at a time.
    private const int MaxStepBytes = 1 << 14;

    private bool _ended;

    protected FileExtent Packed => packed;

    /// <summary>The bytes unpacked so far.</summary>
    protected long Unpacked { get; private set; }

    public sealed override int Read(Span<byte> buffer)
    {
        if (_ended || buffer.IsEmpty)
            return 0;
        int read = 0;
        try
        {
            read = Unpack(buffer[..Math.Min(buffer.Length, MaxStepBytes)]);
        }
        catch (EndOfStreamException)
        {
            Report("is cut off", "it is read as far as it goes");
        }
        catch (NotImplementedException error)
        {
            throw new InvalidDataException($"{packed.Name} uses a filter that cannot be undone here; decompress it first.", error);
        }
        catch (NotSupportedException error)
        {
            throw new InvalidDataException($"{packed.Name} cannot be unpacked: {error.Message}", error);
        }
        catch (Exception error) when (error is not (IOException or OutOfMemoryException))
        {
            // On bad data the decoders throw exceptions of many kinds.
            Report("is damaged", "samples near the fault may be wrong, and none after it is read");
        }

        _ended = read == 0;
        Unpacked += read;
        return read;
    }

    /// <summary>Returns 0 at the end.</summary>
    /// <exception cref="EndOfStreamException">The file is cut off.</exception>
    /// <exception cref="NotSupportedException">The file is sound, but past a limit.</exception>
    protected abstract int Unpack(Span<byte> buffer);

    private void Report(string fault, string outcome)
    {
        if (Unpacked == 0)
            throw new InvalidDataException($"{packed.Name} {fault}, and nothing can be unpacked from it.");
        packed.Warn($"{fault}; {outcome}");
    }
}
