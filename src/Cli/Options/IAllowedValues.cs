namespace Uwb.Sdr.Cli.Options;

/// <summary>An option that can say in words which values it takes.</summary>
internal interface IAllowedValues
{
    string Allowed { get; }
}
