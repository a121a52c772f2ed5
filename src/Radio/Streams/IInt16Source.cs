namespace Uwb.Sdr.Radio.Streams;

/// <summary>
/// A source that may be able to fill blocks of 16-bit samples as well as blocks of floats, which halves the memory that
/// they cross.
/// </summary>
internal interface IInt16Source : ISampleSource
{
    /// <summary>The 16-bit value that stands for 1; null if it has only floats.</summary>
    double? Int16FullScale { get; }

    /// <summary><see cref="Int16FullScale"/> of any source.</summary>
    static double? FullScaleOf(ISampleSource source) => (source as IInt16Source)?.Int16FullScale;
}
