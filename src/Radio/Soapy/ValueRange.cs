using System.Runtime.InteropServices;
using static System.FormattableString;

namespace Uwb.Sdr.Radio.Soapy;

/// <summary>SoapySDR's range of values, laid out as in C.</summary>
[StructLayout(LayoutKind.Sequential)]
internal readonly record struct ValueRange(double Minimum, double Maximum, double Step)
{
    /// <summary>For example <c>70 to 6000 MHz</c>, or <c>1, 2, 4 MS/s</c>.</summary>
    public static string Describe(ValueRange[] ranges, double unit, string unitName)
    {
        const int MaxListed = 8;
        IEnumerable<string> parts = (ranges.Length > MaxListed ? [Over(ranges)] : ranges).Select(range => range.In(unit));
        return ranges.Length == 0 ? "not reported" : $"{string.Join(", ", parts)} {unitName}";
    }

    /// <summary>Lists of rates are often samples of a range, so only what lies outside them all is refused unseen.</summary>
    public static bool Spans(ValueRange[] ranges, double value) => ranges.Length == 0 || Over(ranges).Contains(value);

    public bool Contains(double value) => value >= Minimum - 1e-9 * Math.Abs(Minimum) && value <= Maximum + 1e-9 * Math.Abs(Maximum);

    private static ValueRange Over(ValueRange[] ranges) => new(ranges.Min(range => range.Minimum), ranges.Max(range => range.Maximum), 0);

    private string In(double unit) =>
        Minimum == Maximum ? Invariant($"{Minimum / unit:G6}") : Invariant($"{Minimum / unit:G6} to {Maximum / unit:G6}");
}
