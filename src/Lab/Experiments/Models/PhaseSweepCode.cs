using Uwb.Sdr.Phy;
using Uwb.Sdr.Phy.SpaceTime;
using Uwb.Sdr.Phy.SpaceTime.Sfbc;
using Uwb.Sdr.Phy.Vectors;

namespace Uwb.Sdr.Lab.Experiments.Models;

/// <summary>
/// Digital phase sweeping (DPS), of the rate-one-sfbc paper's Fig. 5: one stream from M antennas under cyclic delays
/// one channel length apart, which makes one channel of M·L taps, precoded across M·L evenly spaced tones.
/// </summary>
internal sealed class PhaseSweepCode : CoherentCode
{
    private readonly RowGrid _delays;

    public PhaseSweepCode(Modulation modulation, int antennas, int taps, int tones)
        : this(modulation, antennas, EvenlySpaced(modulation, antennas * taps))
    {
        float[] frequencies = ToneModel.Across(tones, Groups).Frequencies;
        for (int antenna = 0; antenna < antennas; antenna++)
        {
            for (int tone = 0; tone < frequencies.Length; tone++)
                _delays[antenna].Set(tone, Phasor.FromTurns(-frequencies[tone] * antenna * taps) / Math.Sqrt(antennas));
        }
    }

    private PhaseSweepCode(Modulation modulation, int antennas, PrecodedGroups groups)
        : base(modulation, antennas, slotsPerBlock: 1, groups.Tones)
    {
        Groups = groups;
        _delays = new RowGrid(antennas);
    }

    public PrecodedGroups Groups { get; }

    public override void EncodeBlock(Payload payload, int block, RowGrid tones, ReadOnlySpan<int> rows)
    {
        Groups.Encode(payload.Bits, block * PointsPerBlock, payload.Points[0]);
        CyclicDelayCode.Send(payload.Points[0], _delays, tones, rows[0]);
    }

    protected override void DecodeBlock(ReceivedPayload payload, int block, BlockChannel channel)
    {
        int band = payload.Layout.Band(block);
        RowGrid combined = CyclicDelayCode.Combine(payload, band, channel, _delays);
        CodeMatrix.Single.Match(payload.Tones, payload.Layout.SlotsOf(block), combined, [band], payload.Matched);
        CodeMatrix.Single.Gram(0, 0, combined, [band], payload.Gains[0]);
        Groups.Decode(payload, band, channel.Changed, payload.Matched[0], block * PointsPerBlock);
    }

    private static PrecodedGroups EvenlySpaced(Modulation modulation, int size) =>
        new(modulation, VandermondePrecoder.Resolve(Precoder.Auto, size), size, adjacent: 1);
}
