using Uwb.Sdr.Radio.Streams;

namespace Uwb.Sdr.Tests;

public class SamplePipeTests
{
    [Fact]
    public void A_reader_that_is_behind_never_holds_the_radio_up_and_loses_the_same_instants_on_every_channel()
    {
        using var pipe = new SamplePipe(Signals.Stream(), blocks: 3);
        SampleBlock offered = new(2, 999);
        SampleBlock read = new(2);
        int written = 0;
        long position = 0;
        for (int round = 0; round < 5; round++)
        {
            for (int i = 0; i < 50; i++)
            {
                offered.Reset(999);
                float[] ramp = Signals.Generate(999, n => written + n);
                ramp.CopyTo(offered[0]);
                ramp.CopyTo(offered[1]);
                pipe.Offer(offered);
                written += 999;
            }

            while (pipe.TryRead(read, 0, default) == true)
            {
                position += read.LostBefore;
                Assert.Equal((position, position + read.Count - 1), ((long)read[0][0], (long)read[1][^2]));
                position += read.Count;
            }
        }

        Assert.Equal(5 * (50 * 999 - 3 * 10560), pipe.Dropped);
    }
}
