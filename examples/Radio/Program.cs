// Prints the frames that a radio receives, until Ctrl-C. Give a profile: a TOML file, or a shipped name such as usrp-b210.
using Uwb.Sdr.Pipeline;
using Uwb.Sdr.Radio;

if (args is not [string profile])
{
    Console.Error.WriteLine("Give a radio profile, such as usrp-b210.");
    return 2;
}

using var stop = new CancellationTokenSource();
Console.CancelKeyPress += (_, press) =>
{
    press.Cancel = true;
    stop.Cancel();
};

try
{
    await using var radio = SoapyRadio.Open(RadioProfile.Load(profile));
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
