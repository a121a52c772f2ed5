using System.CommandLine;

namespace Uwb.Sdr.Cli.Options;

/// <summary>An option for a number of bytes, such as 5e9, 500M or 20GiB. K, M, G and T are powers of 1024.</summary>
internal static class ByteSize
{
    private const double Largest = 1L << 50;

    public static Option<long?> Bytes(this Command command, string name, string description) =>
        command.Parsed(name, "BYTES", description, "a number of bytes up to 1024T, written like 5e9, 500M or 20G", Parse);

    private static long? Parse(string text)
    {
        string upper = text.ToUpperInvariant();
        string number = upper.TrimEnd('K', 'M', 'G', 'T', 'I', 'B');
        double? unit = upper[number.Length..] switch
        {
            "" or "B" => 1,
            "K" or "KB" or "KIB" => 1L << 10,
            "M" or "MB" or "MIB" => 1L << 20,
            "G" or "GB" or "GIB" => 1L << 30,
            "T" or "TB" or "TIB" => 1L << 40,
            _ => null,
        };
        double? bytes = Opt.ParseNumber(number) * unit;
        return bytes is >= 1 and <= Largest ? (long)bytes : null;
    }
}
