using Uwb.Sdr.Phy.Estimation;

namespace Uwb.Sdr.Phy.Receiving;

/// <summary>What a person would want to see of a frame.</summary>
/// <param name="Points">A sample of the payload's equalised points.</param>
/// <param name="Channel">The response that the preamble met.</param>
internal sealed record FrameDetail(IReadOnlyList<Complex> Points, IReadOnlyList<ToneResponse> Channel);
