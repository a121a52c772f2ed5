using Uwb.Sdr.Phy.Vectors;

namespace Uwb.Sdr.Phy.Samples;

/// <summary>What is done with each vector of samples as it is unpacked.</summary>
internal interface IUnpackTarget<T>
    where T : struct, ILanes<T>
{
    /// <summary>Takes the samples from index <paramref name="n"/> of row phase·antennas + antenna.</summary>
    void Put(nint row, nint n, ComplexLanes<T> samples);
}
