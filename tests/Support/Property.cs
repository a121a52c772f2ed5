using CsCheck;

namespace Uwb.Sdr.Tests;

internal static class Property
{
    /// <summary>Checks a property on generated values, the same ones in every run.</summary>
    public static void ForAll<T>(this Gen<T> generator, int cases, Action<T> check)
    {
        var random = new PCG(1, 2026);
        for (int i = 0; i < cases; i++)
        {
            T value = generator.Generate(random, null, out _);
            Exception failure = Record.Exception(() => check(value));
            if (failure is not null)
                throw new InvalidOperationException($"Case {i} failed: {value}", failure);
        }
    }
}
