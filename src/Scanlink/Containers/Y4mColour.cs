using Scanlink.Media;

namespace Scanlink.Containers;

/// <summary>Brings a stored Y4M picture to 8 bits of limited range in 4:2:0.</summary>
internal sealed class Y4mColour(VideoFormat format, Y4mSampling sampling, bool isFullRange)
{
    private (byte[] Luma, byte[] Chroma)? _levels;
    private (Picture Plane, Scaler Scaler)? _chroma;

    /// <summary>Whether nothing needs doing.</summary>
    public bool IsAsStored => !isFullRange && sampling is { Depth: 8, OtherPlanes: 2, PixelsAcross: 2, PixelsDown: 2 };

    public int StoredBytes =>
        (int)((format.Width * format.Height * SampleBytes) + sampling.BytesAfterLuma(format.Width, format.Height));

    private int SampleBytes => sampling.Depth > 8 ? 2 : 1;

    public void Convert(ReadOnlySpan<byte> stored, ColourPicture picture)
    {
        if (IsAsStored)
        {
            return;
        }

        _levels ??= (Table(16, 219, 0), Table(128, 224, 1 << (sampling.Depth - 1)));
        stored = Map(stored, _levels.Value.Luma, picture.Luma);
        picture.Samples[picture.Luma.Length..].Fill(128);
        for (int index = 1; index <= 2 && !sampling.IsMono; index++)
        {
            int width = (format.Width + sampling.PixelsAcross - 1) / sampling.PixelsAcross,
                height = (format.Height + sampling.PixelsDown - 1) / sampling.PixelsDown;
            var (plane, scaler) = _chroma ??= (
                new Picture(width, height),
                new Scaler(width, height, picture.ChromaWidth, picture.ChromaHeight)
            );
            stored = Map(stored, _levels.Value.Chroma, plane.Samples);
            scaler.Scale(new Plane(plane), picture.Plane(index));
        }
    }

    private byte[] Table(int zero, int range, int storedZero) =>
        [
            .. Enumerable
                .Range(0, 1 << (8 * SampleBytes))
                .Select(value =>
                    (byte)
                        Math.Clamp(
                            Math.Round(
                                isFullRange
                                    ? zero + ((double)range * (value - storedZero) / ((1 << sampling.Depth) - 1))
                                    : (double)value / (1 << (sampling.Depth - 8))
                            ),
                            0,
                            255
                        )
                ),
        ];

    private ReadOnlySpan<byte> Map(ReadOnlySpan<byte> stored, byte[] table, Span<byte> samples)
    {
        Levels.MapLittleEndian(stored, table, SampleBytes == 2 ? samples : []);
        for (int i = 0; SampleBytes == 1 && i < samples.Length; i++)
        {
            samples[i] = table[stored[i]];
        }

        return stored[(samples.Length * SampleBytes)..];
    }
}
