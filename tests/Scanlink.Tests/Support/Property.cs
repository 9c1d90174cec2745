using CsCheck;

namespace Scanlink.Tests;

internal static class Property
{
    /// <summary>Checks generated cases, the same ones on every run, and names the case that fails.</summary>
    public static void Holds<T>(this Gen<T> cases, int count, Action<T> check)
    {
        var random = new PCG(1, 210);
        for (int i = 0; i < count; i++)
        {
            T value = cases.Generate(random, null, out _);
            if (Record.Exception(() => check(value)) is { } failure)
            {
                Assert.SkipWhen(failure is Xunit.Sdk.SkipException, failure.Message);
                Assert.Fail($"case {i}, {value}: {failure}");
            }
        }
    }

    public static Gen<T> OneOf<T>(params T[] values) => Gen.Int[0, values.Length - 1].Select(index => values[index]);
}
