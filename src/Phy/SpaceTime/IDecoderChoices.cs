namespace Uwb.Sdr.Phy.SpaceTime;

/// <summary>The part of <see cref="DecoderOptions"/> that bears on one payload, which documents each member.</summary>
internal interface IDecoderChoices
{
    bool HardDecisions { get; }

    int Memory { get; }

    double? DopplerHz { get; }

    double? SnrDb { get; }

    bool Iterative { get; }

    bool SuppressesInterference { get; }

    bool HoldsTraining { get; }

    bool IsOverdue { get; }

    Func<bool>? HasTime { get; }
}
