using System.Runtime.InteropServices;
using Uwb.Sdr.Phy.Samples;

namespace Uwb.Sdr.Tests;

[Trait("Category", "Kernel")]
public class UnpackerTests
{
    private const int Positions = 64;

    [Fact]
    public void Every_layout_unpacks_each_sample_to_its_antenna_and_phase()
    {
        foreach (int antennas in new[] { 1, 2, 3, 4 })
        {
            foreach (int phases in new[] { 1, 2, 4 })
            {
                Check(new SampleLayout(antennas), phases);
                Check(new SampleLayout(antennas, SampleEncoding.Int16, FullScale: 2048), phases);
                Check(SampleLayout.OfInt16File(antennas, phases), phases);
            }
        }
    }

    private static Complex Sample(int antenna, int n) => new(300 * antenna + n, -7 * n - antenna);

    private static void Check(SampleLayout layout, int phases)
    {
        var page = new SamplePage(layout, 2 * Positions * phases);
        for (int antenna = 0; antenna < layout.Antennas; antenna++)
        {
            for (int n = 0; n < page.Capacity; n++)
                Store(page, layout, antenna, n);
        }

        var window = new SampleWindow(layout, phases) { End = page.Capacity, HasEnded = true };
        window.Add(page);
        var planes = new SamplePlanes(layout.Antennas, phases);
        planes.Reset(5, Positions);
        planes.Load(window, 5, Positions);

        double unit = layout.Encoding == SampleEncoding.Float ? 1 : layout.Unit * layout.FullScale;
        for (int antenna = 0; antenna < layout.Antennas; antenna++)
        {
            for (int n = 5 * phases; n < (5 + Positions) * phases; n++)
            {
                (int position, int phase) = Math.DivRem(n, phases);
                Complex unpacked = planes.Row(antenna, phase, position, 1).Get(0);
                Near.Equal(Sample(antenna, n), unpacked * unit, 1e-3, $"{layout}, {phases} phases");
            }
        }
    }

    private static void Store(SamplePage page, SampleLayout layout, int antenna, int n)
    {
        Complex value = Sample(antenna, n);
        bool takesTurns = layout.Encoding == SampleEncoding.Int16Interleaved;
        Span<float> words = takesTurns ? page.Slice(0, n, 1)[antenna..] : page.Slice(antenna, n, 1);
        if (layout.Encoding == SampleEncoding.Float)
            new[] { (float)value.Real, (float)value.Imaginary }.CopyTo(words);
        else
            new[] { (short)value.Real, (short)value.Imaginary }.CopyTo(MemoryMarshal.Cast<float, short>(words));
    }
}
