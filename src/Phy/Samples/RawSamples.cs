namespace Uwb.Sdr.Phy.Samples;

/// <summary>
/// Consecutive samples in their own <see cref="SampleLayout"/>: the first plane's first word, and the words between planes.
/// </summary>
internal readonly ref struct RawSamples(ref float first, nint planeStride)
{
    public readonly ref float First = ref first;
    public readonly nint PlaneStride = planeStride;
}
