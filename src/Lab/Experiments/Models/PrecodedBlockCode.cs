using Uwb.Sdr.Phy;
using Uwb.Sdr.Phy.SpaceTime;
using Uwb.Sdr.Phy.SpaceTime.Sfbc;
using Uwb.Sdr.Phy.Vectors;

namespace Uwb.Sdr.Lab.Experiments.Models;

/// <summary>
/// STFBC, of the rate-one-sfbc paper's Fig. 5: each symbol is precoded across as many evenly spaced tones as the channel has
/// taps, and the symbols then go through an orthogonal block: Alamouti's for two antennas, and the one of rate 1/2 for four.
/// </summary>
internal sealed class PrecodedBlockCode : CoherentCode
{
    private static readonly CodeMatrix HalfRate = new(
        "1 2 3 4", "-2 1 -4 3", "-3 4 1 -2", "-4 -3 2 1",
        "1* 2* 3* 4*", "-2* 1* -4* 3*", "-3* 4* 1* -2*", "-4* -3* 2* 1*");

    private readonly CodeMatrix _matrix;

    public PrecodedBlockCode(Modulation modulation, int antennas, int taps)
        : this(
            modulation,
            antennas == 2 ? CodeMatrix.Alamouti : HalfRate,
            new PrecodedGroups(modulation, VandermondePrecoder.Resolve(Precoder.Auto, taps), taps, adjacent: 1))
    {
    }

    private PrecodedBlockCode(Modulation modulation, CodeMatrix matrix, PrecodedGroups groups)
        : base(modulation, matrix.Antennas, matrix.Slots, matrix.Symbols * groups.Tones)
    {
        _matrix = matrix;
        Groups = groups;
    }

    public PrecodedGroups Groups { get; }

    public override void EncodeBlock(Payload payload, int block, RowGrid tones, ReadOnlySpan<int> rows)
    {
        for (int symbol = 0; symbol < _matrix.Symbols; symbol++)
            Groups.Encode(payload.Bits, block * PointsPerBlock + symbol * Groups.Tones, payload.Points[symbol]);
        _matrix.Write(payload.Points, tones, rows);
    }

    protected override void DecodeBlock(ReceivedPayload payload, int block, BlockChannel channel)
    {
        int band = payload.Layout.Band(block);
        _matrix.Match(payload.Tones, payload.Layout.SlotsOf(block), channel.Response, channel.Rows, payload.Matched);
        _matrix.Gram(0, 0, channel.Response, channel.Rows, payload.Gains[0]);
        for (int symbol = 0; symbol < _matrix.Symbols; symbol++)
            Groups.Decode(payload, band, channel.Changed, payload.Matched[symbol], block * PointsPerBlock + symbol * Groups.Tones);
    }
}
