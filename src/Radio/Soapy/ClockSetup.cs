namespace Uwb.Sdr.Radio.Soapy;

/// <summary>Applies a profile's frequency reference, master clock and PPS, and finds out whether they are really there.</summary>
internal static class ClockSetup
{
    public const double RateTolerance = 5e-6;

    private const string Internal = "internal";

    private static readonly TimeSpan LockTime = TimeSpan.FromSeconds(2);

    public static void Apply(SoapyDevice device, RadioProfile profile, SetupNotes notes)
    {
        if (profile.HasSeveralBoards && (profile.ClockSource is null or Internal || profile.TimeSource is null or Internal))
        {
            const string Remedy = "add clock_source = \"external\" and time_source = \"external\"";
            notes.Error($"Two USRPs need one reference and one PPS to act as one radio; {Remedy}.");
        }

        if (profile.ClockSource is string reference)
            ApplyReference(device, reference, notes);
        if (profile.MasterClockHz is double clockHz)
        {
            device.MasterClockHz = clockHz;
            if (!(Math.Abs(device.MasterClockHz / clockHz - 1) <= RateTolerance))
            {
                const string Remedy = "use that, or remove the key";
                notes.Error($"master_clock_rate is {clockHz:0.###} Hz, but the radio chose {device.MasterClockHz:0.###} Hz; {Remedy}.");
            }
        }

        if (profile.TimeSource is string pulse)
            ApplyTimeSource(device, pulse, notes);
    }

    /// <summary>Waits a while for a lock. Null if there is no sensor.</summary>
    public static bool? AwaitLock(Func<bool?> isLocked)
    {
        var clock = System.Diagnostics.Stopwatch.StartNew();
        bool? locked = isLocked();
        while (locked == false && clock.Elapsed < LockTime)
        {
            Thread.Sleep(20);
            locked = isLocked();
        }

        return locked;
    }

    /// <summary>
    /// Starts the time from 0 at a pulse, on every board alike. A new sample rate can upset the time, so this comes after
    /// those.
    /// </summary>
    public static void SetTime(SoapyDevice device, RadioProfile profile, SetupNotes notes)
    {
        if (profile.TimeSource is null or Internal || !device.HasPps)
            return;
        if (device.ResetTimeAtPps() is not string problem)
            return;
        string reason = problem.Split('\n')[0];
        notes.Error($"time_source is \"{profile.TimeSource}\", but no PPS arrives ({reason}); check its cable and level.");
    }

    private static void ApplyReference(SoapyDevice device, string source, SetupNotes notes)
    {
        const string Remedy = "check the reference's cable and level";
        device.ClockSource = source;
        if (device.ClockSource != source)
            notes.Error($"clock_source is \"{source}\", but the radio stayed with \"{device.ClockSource}\"; use a source that it has.");
        else if (source != Internal && AwaitLock(() => device.IsReferenceLocked) == false)
            notes.Error($"clock_source is \"{source}\", but the radio does not lock to it (ref_locked is false); {Remedy}.");
    }

    private static void ApplyTimeSource(SoapyDevice device, string source, SetupNotes notes)
    {
        device.TimeSource = source;
        if (device.TimeSource != source)
            notes.Error($"time_source is \"{source}\", but the radio stayed with \"{device.TimeSource}\"; use a source that it has.");
    }
}
