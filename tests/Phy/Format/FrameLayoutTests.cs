using CsCheck;

namespace Uwb.Sdr.Tests;

public class FrameLayoutTests
{
    [Fact]
    public void Blocks_and_their_references_stay_in_one_band() =>
        Gen.Select(Gen.Enum<Scheme>(), Gen.Int[1, 10], Gen.Int[0, 1500]).ForAll(200, test =>
        {
            (Scheme scheme, int tfc, int length) = test;
            var waveform = new Waveform(tfc);
            var layout = new LinkMode(scheme, DataRate.Mbps400).CheckedLayout(length, waveform);
            int[][] blocks = [.. Enumerable.Range(0, layout.Blocks).Select(block => layout.SlotsOf(block).ToArray())];
            IEnumerable<int> payloadSlots = Enumerable.Range(layout.PayloadStart, layout.Slots - layout.PayloadStart);
            Assert.Equal(payloadSlots, blocks.SelectMany(slots => slots).Order());
            if (!layout.Shape.StaysInBand)
                return;

            for (int block = 0; block < layout.Blocks; block++)
            {
                int[] reference = layout.Previous(block) is int previous ? blocks[previous] : [];
                int[] chain = [.. reference, .. blocks[block]];
                IEnumerable<int> spanned = Enumerable.Range(chain[0], chain[^1] - chain[0] + 1);
                Assert.Equal(spanned.Where(slot => waveform.Band(slot) == layout.Band(block)), chain);
            }
        });
}
