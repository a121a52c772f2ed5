// Sends a file to a recording, or takes one out of it: "send FILE REC" or "receive REC FILE". A SoapyRadio works in the recording's place.
using Uwb.Sdr.Phy;
using Uwb.Sdr.Pipeline;
using Uwb.Sdr.Radio;

switch (args)
{
    case ["send", string file, string path]:
        var mode = new LinkMode(Scheme.Dstfc, DataRate.Mbps200);
        StreamInfo stream = new Waveform(tfc: 5).ToStream(mode.TransmitAntennas);
        using (FileStream input = File.OpenRead(file))
        using (var transmitter = new Transmitter(FileTransfer.Frames(input, mode), stream))
        using (var recording = RecordingWriter.Create(path, stream))
            await SamplePump.RunAsync(transmitter, recording);
        return 0;

    case ["receive", string path, string file]:
        using (var recording = RecordingReader.Open(path))
        {
            TransferResult result = await FileTransfer.ReceiveAsync(new Receiver(recording), file);
            Console.WriteLine(result.IsVerified ? $"SHA-256 {result.Sha256}" : $"Not verified; {result.Holes.Count} holes");
            return result.IsComplete ? 0 : 1;
        }

    default:
        Console.Error.WriteLine("Give send FILE REC, or receive REC FILE.");
        return 2;
}
