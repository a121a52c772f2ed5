using Uwb.Sdr.Phy.Format;
using Uwb.Sdr.Phy.Vectors;

namespace Uwb.Sdr.Phy.SpaceTime.Sfbc;

/// <summary>
/// The rate-one space-frequency code. Each group of M·K points is precoded, and its elements go out on M·K tones from one
/// antenna each: M adjacent tones in each of K evenly spaced places (the rate-one-sfbc paper, eq. (4a)). That gives
/// diversity up to M·K within a single symbol. The decoder takes the tones and the channel, combines the receive antennas
/// on each tone, and has <see cref="PrecodedGroups"/> search each group for its LLRs.
/// </summary>
internal sealed class SpaceFrequencyCode : CoherentCode
{
    // The points in a group, M·K, when K is not given.
    private const int DefaultGroupSize = 4;

    private SpaceFrequencyCode(Modulation modulation, SchemeParameters parameters, PrecodedGroups groups)
        : base(modulation, parameters.Antennas, slotsPerBlock: 1, groups.Tones)
    {
        Parameters = parameters;
        Groups = groups;
    }

    public PrecodedGroups Groups { get; }

    public override SchemeParameters Parameters { get; }

    protected override int JointBits => Groups.Size * Modulation.BitsPerTone();

    public static SpaceFrequencyCode Create(Modulation modulation, SchemeParameters asked)
    {
        int antennas = asked.Antennas == 0 ? 2 : asked.Antennas;
        if (antennas is not (2 or 4))
            throw new ArgumentException($"The space-frequency code takes 2 or 4 transmit antennas, not {antennas}.");
        int k = asked.K == 0 ? DefaultGroupSize / antennas : asked.K;
        int maxK = Numerology.DataTones / antennas;
        if (k < 1 || k > maxK)
            throw new ArgumentException($"K must be from 1 to {maxK}, for {antennas} × K tones to fit in a symbol's 100.");
        if (modulation == Modulation.Dcm)
            throw new ArgumentException("dcm is itself a precoder across tones, which this code replaces; use bpsk, qpsk, 8psk or 16qam.");

        Precoder precoder = VandermondePrecoder.Resolve(asked.Precoder, antennas * k);
        var parameters = new SchemeParameters { Antennas = antennas, K = k, Precoder = precoder };
        var groups = new PrecodedGroups(modulation, precoder, antennas * k, adjacent: antennas);
        return new SpaceFrequencyCode(modulation, parameters, groups);
    }

    public override void EncodeBlock(Payload payload, int block, RowGrid tones, ReadOnlySpan<int> rows)
    {
        ComplexRow coded = payload.Points[0];
        Groups.Encode(payload.Bits, block * PointsPerBlock, coded);
        for (int antenna = 0; antenna < Antennas; antenna++)
        {
            ComplexRow output = tones[rows[0], antenna];
            output.Clear(Numerology.DataTones);
            for (int tone = antenna; tone < PointsPerBlock; tone += Antennas)
                output.Set(tone, coded.Get(tone));
        }
    }

    protected override void DecodeBlock(ReceivedPayload payload, int block, BlockChannel channel)
    {
        Combine(payload, block, channel);
        Groups.Decode(payload, payload.Layout.Band(block), channel.Changed, payload.Matched[0], block * PointsPerBlock);
        if (!payload.Evm.Measures(block))
            return;
        Groups.Encode(payload.Bits, block * PointsPerBlock, payload.Points[0]);
        for (int tone = 0; tone < PointsPerBlock; tone++)
            payload.Evm.Add(payload.Matched[0].Get(tone), payload.Gains[0].Real.At(tone), payload.Points[0].Get(tone));
    }

    // Each tone through the channel of the one antenna that sends on it, summed over the receive antennas.
    private void Combine(ReceivedPayload payload, int block, BlockChannel channel)
    {
        RowGrid active = payload.Scratch;
        int band = payload.Layout.Band(block);
        active.Reshape(Numerology.Bands, payload.Antennas);
        if (channel.Changed)
        {
            for (int receive = 0; receive < payload.Antennas; receive++)
            {
                active[band, receive].Clear(RowGrid.RowLength);
                for (int tone = 0; tone < PointsPerBlock; tone++)
                    active[band, receive].Set(tone, channel.Response[channel.Rows[tone % Antennas], receive].Get(tone));
            }
        }

        CodeMatrix.Single.Match(payload.Tones, payload.Layout.SlotsOf(block), active, [band], payload.Matched);
        CodeMatrix.Single.Gram(0, 0, active, [band], payload.Gains[0]);
    }
}
