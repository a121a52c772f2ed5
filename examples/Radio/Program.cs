// Lists the radios. Given a profile, a TOML file or a shipped name such as usrp-b210, it checks that and prints the frames received.
using Uwb.Sdr.Pipeline;
using Uwb.Sdr.Radio;

using var stop = new CancellationTokenSource();
Console.CancelKeyPress += (_, press) =>
{
    press.Cancel = true;
    stop.Cancel();
};

try
{
    if (args is not [string name])
    {
        foreach (FoundRadio found in RadioCatalog.Search().Radios)
            Console.WriteLine($"{found.Label}: {found.Device}");
        return 0;
    }

    var profile = RadioProfile.Load(name);
    if (RadioCheck.Run(profile).Errors is [string change, ..])
        throw new InvalidDataException(change);

    await using var radio = SoapyRadio.Open(profile);
    Console.WriteLine($"Listening at {radio.Info.FrequencyHz / 1e6} MHz");
    await foreach (var frame in Receiver.ReadFramesAsync(radio, stop.Token))
        Console.WriteLine($"{frame.Sequence}: {frame.Payload.Length} bytes at {frame.SnrDb:F1} dB");
}
catch (OperationCanceledException)
{
}
catch (Exception error) when (error is RadioException or InvalidDataException or IOException)
{
    Console.Error.WriteLine(error.Message);
    return 1;
}

return 0;
