using System.Globalization;
using Uwb.Sdr.Lab.Simulation;
using Uwb.Sdr.Lab.Sweeps;

namespace Uwb.Sdr.Tests;

/// <summary>The command has no locale, but a program that uses the libraries may.</summary>
public class LocaleTests
{
    [Fact]
    public void Files_are_written_and_read_alike_under_a_decimal_comma()
    {
        using var scratch = new Scratch();
        var curve = new SweepSettings(Signals.Default, 100, Signals.Stream(), new() { DopplerHz = 8580.5 });
        var stream = new StreamInfo(1, 1234567.5, 5, 2, 2.4505e9 + 0.25);
        string Written(string name)
        {
            var file = new SweepFile();
            file.RowFor(curve, -2.5).Counts = new ErrorCounts(1500, 3, 1_200_000, 17, 101);
            file.Save(scratch[$"{name}.csv"]);
            using (var recording = RecordingWriter.Create(scratch[name], stream))
                recording.Complete();
            return File.ReadAllText(scratch[$"{name}.csv"]) + File.ReadAllText(scratch[$"{name}.sigmf-meta"]);
        }

        CultureInfo usual = CultureInfo.CurrentCulture;
        CultureInfo comma = (CultureInfo)CultureInfo.InvariantCulture.Clone();
        comma.NumberFormat.NumberDecimalSeparator = ",";
        comma.NumberFormat.NumberGroupSeparator = ".";
        comma.NumberFormat.NegativeSign = "−";
        string expected = Written("plain");
        try
        {
            CultureInfo.CurrentCulture = comma;
            Assert.Equal(expected, Written("comma"));
            Assert.Equal(17, SweepReader.Load(scratch["comma.csv"]).RowFor(curve, -2.5).Counts?.BitErrors);
            using var reader = RecordingReader.Open(scratch["comma"]);
            Assert.Equal(stream, reader.Info);
            Assert.Equal((7.68e6, 2.45e9), (RadioProfile.Load("uwbsim").SampleRateHz, RadioProfile.Load("uwbsim").FrequencyHz));
        }
        finally
        {
            CultureInfo.CurrentCulture = usual;
        }
    }
}
