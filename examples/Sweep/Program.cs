// Frame loss against SNR for the coherent and the differential Alamouti code.
using Uwb.Sdr.Lab;
using Uwb.Sdr.Loopback;
using Uwb.Sdr.Phy;

foreach (Scheme scheme in new[] { Scheme.Stfc, Scheme.Dstfc })
{
    var sweep = new Sweep(new LinkMode(scheme, DataRate.Mbps320), new ChannelSettings { Model = ChannelModel.Cm1, ReceiveAntennas = 2 });
    for (double snrDb = 0; snrDb <= 6; snrDb += 2)
    {
        SweepPoint point = await sweep.MeasureAsync(snrDb, maxFrames: 200);
        Console.WriteLine($"{scheme} at {snrDb} dB: {point.FrameErrors} of {point.Frames} frames lost, BER {point.Ber:0.0e0}");
    }
}
