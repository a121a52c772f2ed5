using Serilog;
using Uwb.Sdr.Lab.Reports;
using Uwb.Sdr.Lab.Survey;
using Uwb.Sdr.Phy.Format;
using Uwb.Sdr.Pipeline;
using Uwb.Sdr.Radio;
using Uwb.Sdr.Radio.Streams;

namespace Uwb.Sdr.Lab.Runs;

/// <summary>Decodes a recording.</summary>
internal static class Replay
{
    /// <summary>Gives a recording the standard's carrier for a band group, in place of its own.</summary>
    /// <exception cref="ArgumentException">The group lacks a band that the recording's TFC visits.</exception>
    public static void Retune(RecordingReader recording, int bandGroup) =>
        recording.Info = recording.Info with { FrequencyHz = BandPlan.StreamCenterHz(bandGroup, recording.Info.ToWaveform()) };

    public static async Task<bool> RunAsync(RecordingReader recording, ReceptionPlan plan, RunLimit limit, RunContext context)
    {
        StreamInfo stream = recording.Info;
        var source = LimitedSource.ForSeconds(recording, limit.Seconds, context.Stop);
        var survey = new InterferenceSurvey(stream, noiseIsShaped: recording.StoredRatio < 1);
        ISampleSource played = context.Scope is null ? source : TappedSource.InRealTime(source, context.Stop);
        using var reception = new Reception(played, plan, scope: context.Scope, survey: survey)
        {
            StartedAt = () => recording.Recording.StartedAt,
            StoredRatio = recording.StoredRatio,
        };
        using (context.ShowStatus(() => Descriptions.Progress(recording, reception.Counters) + reception.Progress))
            await reception.RunAsync(limit.Frames ?? long.MaxValue);

        if (reception.Counters.SamplesLost > 0)
            Log.Warning("The recording has gaps, where {Lost} samples were lost while it was made", reception.Counters.SamplesLost);
        if (reception.Counters.FramesOk == 0)
        {
            Log.Warning(
                "No frame was decoded as TFC {Tfc} at oversample {Oversample}; 'uwb inspect' looks for the reason",
                stream.Tfc, stream.Oversample);
        }

        context.Report.Describe(stream);
        context.Report.Describe(reception);
        return !reception.FileIsIncomplete;
    }
}
