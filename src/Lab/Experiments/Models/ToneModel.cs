using Uwb.Sdr.Lab.Simulation;
using Uwb.Sdr.Phy.Format;
using Uwb.Sdr.Phy.SpaceTime.Sfbc;

namespace Uwb.Sdr.Lab.Experiments.Models;

/// <summary>
/// A channel stated tone by tone, Y = H·X + noise, as papers that assume a long enough cyclic prefix have it. The SNR is that of one tone.
/// </summary>
/// <param name="Name">What sets it apart.</param>
/// <param name="Frequencies">Where each of a row's tones in use lies, in turns a sample.</param>
internal sealed record ToneModel(string Name, float[] Frequencies)
{
    /// <summary>Every tone is a flat channel of its own, which gives a hundred single-carrier links at once.</summary>
    public static ToneModel Flat { get; } = new("flat", new float[Numerology.DataTones]) { IndependentTones = true };

    /// <summary>Consecutive tones of 128, with no gaps for pilots.</summary>
    public static ToneModel Consecutive { get; } =
        new("consecutive", [.. Enumerable.Range(0, Numerology.DataTones).Select(tone => (float)tone / Numerology.FftSize)]);

    /// <summary>The same, with each receive antenna timed to the mean delay of its paths.</summary>
    public static ToneModel Centred { get; } = Consecutive with { Name = "centred", RemovesMeanDelay = true };

    public bool IndependentTones { get; init; }

    public bool RemovesMeanDelay { get; init; }

    /// <summary>The channel moves from block to block, rather than from symbol to symbol.</summary>
    public bool HeldOverBlocks { get; init; }

    /// <summary>A row spread evenly over a symbol of some other size.</summary>
    public static ToneModel Across(int tones)
    {
        float Frequency(int lane) => (float)(lane * tones / Numerology.DataTones) / tones;
        return new($"{tones}", [.. Enumerable.Range(0, Numerology.DataTones).Select(Frequency)]);
    }

    /// <summary>
    /// Each precoded group where a symbol of some other size would have one. Groups do not interact, so two may share a
    /// place.
    /// </summary>
    public static ToneModel Across(int tones, PrecodedGroups groups)
    {
        float[] frequencies = new float[groups.Tones];
        int fitting = tones / groups.Size;
        for (int i = 0; i < frequencies.Length; i++)
        {
            (int group, int element) = Math.DivRem(i, groups.Size);
            (int cluster, int withinCluster) = Math.DivRem(element, groups.Adjacent);
            int place = (cluster * fitting + group % fitting) * groups.Adjacent + withinCluster;
            frequencies[groups.Tone(group, element)] = (float)place / tones;
        }

        return new ToneModel($"{tones}", frequencies);
    }

    public Variant ToVariant(string prefix = "") =>
        new($"{prefix}tones {Name}{(HeldOverBlocks ? " held" : "")}", settings => new ToneLink(settings, this));
}
