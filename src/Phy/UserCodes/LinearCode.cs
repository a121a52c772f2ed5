using Uwb.Sdr.Phy.Format;
using Uwb.Sdr.Phy.Mapping;
using Uwb.Sdr.Phy.SpaceTime;
using Uwb.Sdr.Phy.Vectors;

namespace Uwb.Sdr.Phy.UserCodes;

/// <summary>
/// Any linear code, through a known channel. From a block Y and its channel H come the max-log soft bits of the score z·x − xᵀ·G·x/2
/// (see <see cref="LinearBlock"/>), on the scale of <see cref="Demapper"/>. G joins only the axes of one <see cref="AxisGroup"/>,
/// so each group is decoded alone, by the cheapest method that suits it.
/// </summary>
internal sealed class LinearCode : CoherentCode
{
    private readonly LinearBlock _block;
    private readonly int _points;
    private readonly int[] _lonePoints;
    private readonly IGroupSearch[] _searches;

    public LinearCode(Dispersion code, Modulation modulation, int minReceiveAntennas)
        : base(modulation, code.Antennas, code.Slots, code.Points * Numerology.DataTones)
    {
        AxisGroup[] groups = AxisGroup.Find(code, modulation);
        ILookup<DecodingMethod, AxisGroup> byMethod = groups.ToLookup(group => group.Method);
        _block = new LinearBlock(code, modulation);
        _points = code.Points;
        _lonePoints = [.. byMethod[DecodingMethod.ClosedForm].Select(group => group.Components[0] / 2).Distinct()];
        _searches =
        [
            .. byMethod[DecodingMethod.WholeSearch].Select(group => new WholeSearch(code, Alphabet.Of(modulation), group)),
            .. byMethod[DecodingMethod.SphereSearch].Select(group => new SphereSearch(code, Alphabet.Of(modulation), group)),
        ];
        JointBits = groups.Max(group => group.Bits);
        MinReceiveAntennas = minReceiveAntennas;
    }

    public override int MinReceiveAntennas { get; }

    protected override int JointBits { get; }

    // Under the other modulations, every value of a lone point has the same power, and its gain drops out.
    private bool NeedsGains => Modulation is Modulation.Qam16 or Modulation.Dcm;

    public override void EncodeBlock(Payload payload, int block, RowGrid tones, ReadOnlySpan<int> rows)
    {
        _block.Map(payload, block);
        _block.Write(payload, tones, rows);
    }

    protected override void DecodeBlock(ReceivedPayload payload, int block, BlockChannel channel)
    {
        BlockWorkspace work = payload.Workspace<BlockWorkspace>();
        _block.Match(payload.Tones, payload.Layout.SlotsOf(block), channel, work);
        if (NeedsGains || _searches.Length > 0)
            _block.Correlate(channel, channel, work);

        foreach (int point in _lonePoints)
        {
            RealRow gain = NeedsGains ? _block.Gain(payload, point, work) : default;
            Demapper.Demap(Modulation, work.Matched[point], gain, payload.Bits, block * _points + point);
        }

        foreach (IGroupSearch search in _searches)
            search.Decode(payload, work, block * _points);
        if (payload.Evm.Measures(block))
            _block.MeasureEvm(payload, block, channel, channel, work);
    }
}
