using System.CommandLine;
using System.Globalization;
using Uwb.Sdr.Cli.Errors;

namespace Uwb.Sdr.Cli.Options;

/// <summary>Makes options that are null when absent, and whose errors name the option and its allowed values.</summary>
internal static class Opt
{
    public static Option<bool> Flag(this Command command, string name, string description) =>
        command.With(new Option<bool>(name) { Description = description, Arity = ArgumentArity.Zero });

    public static Option<string?> Text(this Command command, string name, string valueName, string description) =>
        command.Parsed(name, valueName, description, valueName, text => IsValue(text) ? text : null);

    /// <summary>An option for a file to write, whose extension chooses between two formats.</summary>
    public static Option<string?> FileWith(this Command command, string name, string extension, string other, string description) =>
        command.Parsed(name, $"FILE{extension}|FILE{other}", description, $"a name that ends in {extension} or {other}",
            text => new[] { extension, other }.Contains(Path.GetExtension(text), StringComparer.OrdinalIgnoreCase) ? text : null);

    /// <summary>An option that may be given many times, with one value each.</summary>
    public static Option<string[]> Repeated(this Command command, string name, string valueName, string description)
    {
        var option = new ValueOption<string[]>(name, valueName)
        {
            HelpName = valueName,
            Description = description,
            Arity = ArgumentArity.OneOrMore,
        };
        option.Validators.Add(result =>
        {
            if (result.Tokens.FirstOrDefault(token => !IsValue(token.Value)) is { } wrong)
                result.AddError($"{name} cannot be '{wrong.Value}'; use {valueName}.");
        });
        return command.With(option);
    }

    public static Option<long?> Long(this Command command, string name, long min, long max, string description) =>
        command.Parsed<long?>(name, "N", description, $"a whole number from {min} to {max}",
            text => ParseLong(text, min, max));

    public static Option<int?> Integer(this Command command, string name, int min, int max, string description) =>
        command.Parsed<int?>(name, $"{min}-{max}", description, $"a whole number from {min} to {max}",
            text => ParseInteger(text, min, max));

    public static Option<double?> Number(this Command command, string name, string unit, double min, double max, string description) =>
        command.Parsed<double?>(name, unit, description, $"a number from {min:G6} to {max:G6}, written like 2.5 or 1e6",
            text => ParseNumber(text) is double number && number >= min && number <= max ? number : null);

    public static Option<T?> Choice<T>(this Command command, string name, IEnumerable<T> values, Func<T, string> nameOf, string description)
        where T : struct
    {
        var byName = values.ToDictionary(nameOf, StringComparer.OrdinalIgnoreCase);
        return command.Parsed<T?>(name, string.Join("|", byName.Keys), description, $"one of {string.Join(", ", byName.Keys)}",
            text => byName.TryGetValue(text, out T value) ? value : null);
    }

    public static Option<T?> Choice<T>(this Command command, string name, string description)
        where T : struct, Enum =>
        command.Choice(name, Enum.GetValues<T>(), value => value.ToString().ToLowerInvariant(), description);

    /// <summary>An option whose <paramref name="parse"/> returns null for a value that is not <paramref name="allowed"/>.</summary>
    public static Option<T?> Parsed<T>(
        this Command command, string name, string valueName, string description, string allowed, Func<string, T?> parse) =>
        command.With(new ValueOption<T?>(name, allowed)
        {
            HelpName = valueName,
            Description = description,
            Arity = ArgumentArity.ExactlyOne,
            CustomParser = result =>
            {
                if (result.Tokens.Count == 0)
                    return default;
                T? value = parse(result.Tokens[^1].Value);
                if (value is null)
                    result.AddError($"{name} cannot be '{result.Tokens[^1].Value}'; use {allowed}.");
                return value;
            },
        });

    public static double? ParseNumber(string text)
    {
        bool isNumber = double.TryParse(text, NumberStyles.Float, CultureInfo.InvariantCulture, out double number);
        return isNumber && double.IsFinite(number) ? number : null;
    }

    /// <summary>Refuses <paramref name="option"/> together with any of <paramref name="others"/>.</summary>
    public static void Exclude(this ParseResult parsed, Option option, params Option[] others)
    {
        if (parsed.Has(option) && Array.Find(others, parsed.Has) is { } other)
            throw new UsageException($"{option.Name} and {other.Name} cannot be used together.");
    }

    /// <summary>A list of files, refusing an unknown option that the parser took for one more.</summary>
    public static string[] Paths(string[] given, Command command)
    {
        if (Array.Find(given, path => !IsValue(path)) is string token)
            throw new UsageException(UsageErrors.NotAnOption(token, command));
        return given;
    }

    public static bool Has(this ParseResult parsed, Option option) => parsed.GetResult(option) is { Implicit: false };

    // Where a value is left out, the parser takes the next option's name for it.
    private static bool IsValue(string text) => text.Length > 0 && !text.StartsWith("--", StringComparison.Ordinal);

    // By way of decimal, so that 1e6 is a whole number too.
    private static long? ParseLong(string text, long min, long max)
    {
        bool isNumber = decimal.TryParse(text, NumberStyles.Float, CultureInfo.InvariantCulture, out decimal number);
        return isNumber && decimal.IsInteger(number) && number >= min && number <= max ? (long)number : null;
    }

    private static int? ParseInteger(string text, int min, int max)
    {
        bool isNumber = int.TryParse(text, NumberStyles.Integer, CultureInfo.InvariantCulture, out int number);
        return isNumber && number >= min && number <= max ? number : null;
    }

    private static Option<T> With<T>(this Command command, Option<T> option)
    {
        command.Options.Add(option);
        return option;
    }

    private sealed class ValueOption<T>(string name, string allowed) : Option<T>(name), IAllowedValues
    {
        public string Allowed => allowed;
    }
}
