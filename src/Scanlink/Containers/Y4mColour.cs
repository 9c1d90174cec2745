using Scanlink.Media;
using Scanlink.Vectors;

namespace Scanlink.Containers;

/// <summary>Brings a stored Y4M picture to 8 bits of limited range in 4:2:0.</summary>
internal sealed class Y4mColour(VideoFormat format, Y4mSampling sampling, bool isFullRange)
{
    private (byte[] Luma, byte[] Chroma)? _levels;
    private Picture? _chroma;
    private Scaler[]? _scalers;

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
            _chroma ??= new Picture(width, height);
            stored = Map(stored, _levels.Value.Chroma, _chroma.Samples);
            Resample(new Plane(_chroma), picture.Plane(index));
        }
    }

    /// <summary>An interlaced picture's fields each keep their own colour.</summary>
    private void Resample(Plane source, Plane target)
    {
        if (!FieldScaler.HasFields(format) || sampling.PixelsDown != 1)
        {
            _scalers ??= [new Scaler(source.Width, source.Height, target.Width, target.Height)];
            _scalers[0].Scale(source, target);
            return;
        }

        _scalers ??= [ScalerFor(source, target, 0), ScalerFor(source, target, 1)];
        for (int parity = 0; parity < 2; parity++)
        {
            _scalers[parity].Scale(source.Field(parity), target.Field(parity));
        }
    }

    /// <summary>
    /// In 4:2:0, colour lies a quarter of the way between two rows of the top field, or three quarters.
    /// </summary>
    private static Scaler ScalerFor(Plane source, Plane target, int parity)
    {
        double step = (double)source.Width / target.Width;
        var across = new RowFilter(source.Width, target.Width, (step - 1) / 2, step);
        var down = new RowFilter(source.Field(parity).Height, target.Field(parity).Height, 0.25 + (parity / 2.0), 2);
        return new Scaler(across, down, Simd.Best);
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
