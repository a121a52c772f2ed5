using Uwb.Sdr.Phy.Format;
using Uwb.Sdr.Phy.Ofdm;

namespace Uwb.Sdr.Phy.Sync;

/// <summary>What the preamble says about a frame.</summary>
internal sealed class Acquisition(int antennas)
{
    /// <summary>The position at which the first slot's window starts.</summary>
    public long Start { get; set; }

    public OverlapWindow Window { get; } = new();

    /// <summary>The carrier frequency offset (CFO), in tone spacings.</summary>
    public double OffsetTones { get; set; }

    /// <summary>For each antenna, the factor that brings its noise on a tone to about 1; 0 for a silent antenna.</summary>
    public float[] Gains { get; } = new float[antennas];

    /// <summary>Becomes another's copy, for samples whose unit is so many times as large.</summary>
    public void CopyFrom(Acquisition other, double unitRatio)
    {
        Start = other.Start;
        OffsetTones = other.OffsetTones;
        Window.CopyFrom(other.Window);
        for (int antenna = 0; antenna < Gains.Length; antenna++)
            Gains[antenna] = (float)(other.Gains[antenna] * unitRatio);
    }

    public long SlotStart(int slot) => Start + (long)slot * Numerology.SlotSamples;
}
