using Uwb.Sdr.Radio;

namespace Uwb.Sdr.Pipeline;

/// <summary>Moves a stream from a source to a sink, each on a thread of its own.</summary>
public static class SamplePump
{
    /// <summary>Runs until the source ends. The sink is completed however the run ends.</summary>
    public static async Task RunAsync(ISampleSource source, ISampleSink sink, CancellationToken cancellationToken = default)
    {
        await using var stages = new StageGroup(cancellationToken);
        CancellationToken token = stages.Token;
        var blocks = new SourceStage(source, stages);
        stages.Start("sink", () => blocks.ForEach(block => sink.Write(block, token)), sink.Complete);
        await stages.CompletionAsync().ConfigureAwait(false);
    }
}
