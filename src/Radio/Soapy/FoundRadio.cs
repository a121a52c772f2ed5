namespace Uwb.Sdr.Radio;

/// <summary>A device that was found, and what it can do; or why it could not be asked.</summary>
public sealed class FoundRadio
{
    internal FoundRadio(string device, string label)
    {
        Device = device;
        Label = label;
    }

    /// <summary>The arguments that open it, for <see cref="RadioProfile.Device"/>.</summary>
    public string Device { get; }

    /// <summary>The driver's name for it.</summary>
    public string Label { get; }

    /// <summary>Why it could not be opened, such as being in use; null if it could.</summary>
    public string? Problem { get; internal init; }

    /// <summary>The kind of hardware.</summary>
    public string? Hardware { get; internal init; }

    /// <summary>Whether its samples carry timestamps.</summary>
    public bool HasClock { get; internal init; }

    /// <summary>Whether it can transmit and receive at once.</summary>
    public bool IsFullDuplex { get; internal init; }

    /// <summary>The receive side, if it has one.</summary>
    public RadioAbilities? Rx { get; internal init; }

    /// <summary>The transmit side, if it has one.</summary>
    public RadioAbilities? Tx { get; internal init; }
}
