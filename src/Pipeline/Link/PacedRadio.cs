using Uwb.Sdr.Radio;

namespace Uwb.Sdr.Pipeline;

/// <summary>Feeds a radio only a little ahead of the air. A driver would take far more, and every packet would wait behind it.</summary>
internal static class PacedRadio
{
    /// <summary>Sends until stopped, and then ends the burst.</summary>
    public static Task SendAsync(ISampleSource source, SoapyRadio radio, TimeSpan lead, CancellationToken stop) => Task.Factory.StartNew(() =>
    {
        try
        {
            for (var block = new SampleBlock(source.Info.Channels); !stop.IsCancellationRequested;)
            {
                if (radio.Transmitter.QueuedSeconds > lead.TotalSeconds)
                    Thread.Sleep(1);
                else if (source.Read(block, CancellationToken.None))
                    radio.Write(block, CancellationToken.None);
                else
                    break;
            }
        }
        finally
        {
            radio.Complete();
        }
    }, CancellationToken.None, TaskCreationOptions.LongRunning, TaskScheduler.Default);
}
