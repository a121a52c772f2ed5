namespace Uwb.Sdr.Lab.Experiments.Papers;

/// <summary>The experiments that <c>uwb reproduce</c> knows, in the order of its page.</summary>
internal static class ExperimentList
{
    public static IReadOnlyList<Experiment> All =>
    [
        DstfcPaper.Experiment,
        QostfcPaper.Experiment,
        DecisionFeedbackPaper.Experiment,
        FrequencyDifferentialPaper.Experiment,
        SfbcPaper.Experiment,
        DopplerThroughput.Experiment,
        IterativeGain.Experiment,
        CrowdedBand.Experiment,
    ];
}
