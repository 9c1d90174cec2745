using Kernels = Scanlink.H120.Samples;

namespace Scanlink.Tests;

public class SamplesTests
{
    [Theory]
    [InlineData(0, 1)]
    [InlineData(1, 1)]
    [InlineData(0, 40)]
    [InlineData(1, 40)]
    public void Interpolation_is_the_same_without_vectors(int parity, int distance)
    {
        byte[] plain = new byte[100];
        new Random(distance + parity).NextBytes(plain);
        byte[] vector = [.. plain];
        Kernels.Interpolate(plain, 42, parity, distance, usesVectors: false);
        Kernels.Interpolate(vector, 42, parity, distance);
        Assert.Equal(plain, vector);
    }

    [Theory]
    [InlineData(false)]
    [InlineData(true)]
    public void The_background_steps_only_where_the_picture_is_still(bool usesVectors)
    {
        static byte[] Repeated(params byte[] values) => [.. Enumerable.Repeat(values, 20).SelectMany(turn => turn)];
        byte[] background = Repeated(0, 255, 9, 9, 9, 9, 9);
        Kernels.StepWhereStill(
            background,
            now: Repeated(255, 0, 9, 20, 20, 0, 255),
            before: Repeated(254, 1, 9, 20, 22, 255, 0),
            usesVectors
        );
        Assert.Equal(Repeated(1, 254, 9, 10, 9, 9, 9), background);
    }
}
