using System.Buffers.Binary;
using BitMiracle.LibTiff.Classic;
using Scanlink.Containers;
using Scanlink.Media;
using TiffTag = BitMiracle.LibTiff.Classic.TiffTag;

namespace Scanlink.Files;

/// <summary>TIFF pages that are not fax-coded, read through LibTiff.NET at 8 bits a sample.</summary>
internal static class LibTiffPage
{
    /// <summary>The one compression that ffmpeg has and the library lacks.</summary>
    private const int Lzma = 34925;

    [ThreadStatic]
    private static string? _complaint;

    static LibTiffPage() => Tiff.SetErrorHandler(new QuietErrorHandler());

    public static string CompressionName(int code) =>
        code switch
        {
            9 => "JBIG (T.85)",
            10 => "JBIG colour (T.43)",
            34661 => "JBIG",
            33003 or 33005 or 34712 => "JPEG 2000",
            34887 => "LERC",
            Lzma => "LZMA",
            50000 => "Zstandard",
            50001 => "WebP",
            50002 or 52546 => "JPEG XL",
            _ => Enum.GetName((Compression)code)?.ToLowerInvariant() ?? $"compression {code}",
        };

    public static Still Read(ByteSource source, TiffDirectory directory, PageWorkspace workspace)
    {
        CheckSizes(source, directory);
        if (directory.Compression == Lzma)
        {
            return ReadThroughFfmpeg(source, directory, workspace);
        }

        if (directory.IsBigEndianBigTiff)
        {
            source = new ClassicTiff(source, directory);
            directory = TiffDirectory.Chain(source, _ => { }).First();
        }
        _complaint = null;
        Still? still = null;
        try
        {
            using Tiff? tiff = Tiff.ClientOpen("TIFF", "rh", null, new SourceStream(source, directory));
            if (
                tiff is not null
                && tiff.SetSubDirectory(directory.Offset)
                && tiff.IsCodecConfigured((Compression)directory.Compression)
            )
            {
                still = Read(tiff, directory, workspace);
            }
        }
        catch (Exception exception) when (exception is not (ScanlinkException or OutOfMemoryException))
        {
            _complaint = exception.Message;
        }

        if (
            (still is null || _complaint is not null)
            && directory.IsBilevel
            && AsFax(source, directory, workspace) is { } mislabelled
        )
        {
            return mislabelled;
        }

        if (still is not null && _complaint is not null)
        {
            workspace.Depart($"the data is damaged ({_complaint})");
        }

        return still
            ?? throw new ScanlinkException(
                ErrorKind.Unsupported,
                $"a TIFF page in {CompressionName(directory.Compression)} cannot be read "
                    + $"({_complaint ?? "the compression is not supported"})"
            );
    }

    /// <summary>The library takes memory for whatever the fields state.</summary>
    private static void CheckSizes(ByteSource source, TiffDirectory directory)
    {
        const int MostBitsPerPixel = 512,
            PixelsPerByte = 1 << 12;
        long Field(Containers.TiffTag tag) => Math.Clamp(directory[tag] ?? 1, 1, int.MaxValue);
        long tileWidth = Field(Containers.TiffTag.TileWidth);
        long tileLength = Field(Containers.TiffTag.TileLength);
        long bits = Field(Containers.TiffTag.BitsPerSample) * Field(Containers.TiffTag.SamplesPerPixel);
        int pixelsPerByte = (int)
            Math.Max(1, (directory.Compression == 1 ? 128 : PixelsPerByte) * 8L / Math.Max(bits, 2));
        Limits.CheckBilevel(directory.Width, directory.Height);
        Limits.CheckPicture(tileWidth, tileLength, source.Length, pixelsPerByte);
        if (!directory.IsBilevel || tileWidth * tileLength > 1)
        {
            Limits.CheckPicture(directory.Width, directory.Height, source.Length, pixelsPerByte);
        }

        long longest = directory
            .Values(Containers.TiffTag.StripByteCounts, Limits.Blocks)
            .Concat(directory.Values(Containers.TiffTag.TileByteCounts, Limits.Blocks))
            .Append(0)
            .Max();
        long unpacked =
            Math.Max(directory.Width * directory.Height, tileWidth * tileLength) * Math.Min(bits, MostBitsPerPixel) / 8;
        if (
            bits > MostBitsPerPixel
            || longest > source.Length + (2 * unpacked) + Limits.UnbackedPixels
            || unpacked > (Limits.UnbackedBytes / 2) + (source.Length * PixelsPerByte)
        )
        {
            throw new ScanlinkException(
                ErrorKind.OverLimit,
                "the TIFF page states samples or strips that its file could not hold"
            );
        }
    }

    private static Still? AsFax(ByteSource source, TiffDirectory directory, PageWorkspace workspace)
    {
        var trial = new PageWorkspace(workspace.Decoder);
        BilevelPicture page = TiffBilevelPage.Read(source, directory, trial);
        if (trial.DamagedRows.Count + trial.MissingRows.Count > 0)
        {
            return null;
        }

        workspace.Reset();
        workspace.Depart($"the data is fax-coded, though labelled as {CompressionName(directory.Compression)}");
        return new Still(page);
    }

    private static Still ReadThroughFfmpeg(ByteSource source, TiffDirectory directory, PageWorkspace workspace)
    {
        bool isGrey = directory[Containers.TiffTag.PhotometricInterpretation] is null or 0 or 1;
        bool hasAlpha = directory[Containers.TiffTag.SamplesPerPixel] > (isGrey ? 1 : 3);
        if (hasAlpha || directory[Containers.TiffTag.SampleFormat] > 1)
        {
            throw new ScanlinkException(
                ErrorKind.Unsupported,
                "a TIFF page in LZMA is read only as plain grey or colour"
            );
        }

        // ffmpeg reads the first page, so the header is made to point at this one.
        byte[] file = source.Read(0, source.Length);
        BinaryPrimitives.WriteUInt32BigEndian(file.AsSpan(4), (uint)directory.Offset);
        file.AsSpan(4, file[0] == 'I' ? 4 : 0).Reverse();
        var raster = new Raster((int)directory.Width, (int)directory.Height, isGrey ? 1 : 3);
        if (FfmpegSamples.Read("TIFF", "tiff_pipe", file, isGrey ? "gray" : "rgb24", raster.Bytes) is { } complaint)
        {
            workspace.Depart($"the data is damaged ({complaint})");
        }

        return directory.IsBilevel ? new Still(Halftone.Threshold(raster.ToGrey(), 128)) : new Still(raster);
    }

    private static Still? Read(Tiff tiff, TiffDirectory directory, PageWorkspace workspace)
    {
        if (directory.IsBilevel && !tiff.IsTiled())
        {
            return ReadBits(tiff, directory, workspace);
        }

        return TiffSamples.Suits(directory) ? ReadBlocks(tiff, directory, workspace) : ReadSamples(tiff, directory);
    }

    /// <summary>
    /// The library's own colours are wrong for deep tiles, signed samples and grey with alpha, so it only unpacks.
    /// </summary>
    private static Still? ReadBlocks(Tiff tiff, TiffDirectory directory, PageWorkspace workspace)
    {
        var samples = new TiffSamples(directory);
        bool isTiled = tiff.IsTiled();
        long width = isTiled ? directory[Containers.TiffTag.TileWidth]!.Value : directory.Width;
        long height = directory[isTiled ? Containers.TiffTag.TileLength : Containers.TiffTag.RowsPerStrip]
            ?? directory.Height;
        long across = (directory.Width + width - 1) / width;
        long perPlane = across * ((directory.Height + height - 1) / height);
        bool isPlanar = directory[Containers.TiffTag.PlanarConfiguration] == 2;
        long count = perPlane * (isPlanar ? samples.SamplesPerPixel : 1);
        Limits.CheckBlocks(count, width, Math.Min(height, directory.Height));
        var block = new byte[isTiled ? tiff.TileSize() : tiff.StripSize()];
        int sound = 0;
        for (int i = 0; i < count; i++)
        {
            int top = (int)(i % perPlane / across * height);
            int length = isTiled ? tiff.ReadEncodedTile(i, block, 0, -1) : tiff.ReadEncodedStrip(i, block, 0, -1);
            if (length < 0)
            {
                workspace.NoteMissing(top, (int)Math.Min(top + height, directory.Height));
                continue;
            }

            samples.Place(
                block.AsSpan(0, length),
                (int)(i % across * width),
                top,
                (int)width,
                isPlanar ? (int)(i / perPlane) : null
            );
            sound++;
        }

        return sound == 0 ? null : new Still(samples.ToRaster(workspace));
    }

    private static Still ReadBits(Tiff tiff, TiffDirectory directory, PageWorkspace workspace)
    {
        BilevelPicture page = workspace.NewPage(directory.Width, directory.Height);
        var row = new byte[page.Stride];
        int y = 0;
        for (; y < page.Height && tiff.ReadScanline(row, y); y++)
        {
            row.CopyTo(page.Row(y));
        }

        BilevelPicture.Invert(directory.IsZeroBlack ? page.Rows : [], page.Width);
        BilevelPicture.ClearPadding(page.Rows, page.Width);
        page.Rows[(y * page.Stride)..].Clear();
        workspace.NoteMissing(y, page.Height);
        return new Still(page);
    }

    private static Still? ReadSamples(Tiff tiff, TiffDirectory directory)
    {
        bool isGrey = directory[Containers.TiffTag.PhotometricInterpretation] is null or 0 or 1;
        var raster = new Raster((int)directory.Width, (int)directory.Height, isGrey ? 1 : 3);
        var pixels = new int[raster.Width * raster.Height];

        // Asking for the stored orientation leaves the turning to the caller, since the library only mirrors.
        var stored = (BitMiracle.LibTiff.Classic.Orientation)(tiff.GetField(TiffTag.ORIENTATION)?[0].ToInt() ?? 1);
        if (!tiff.ReadRGBAImageOriented(raster.Width, raster.Height, pixels, stored, stopOnError: false))
        {
            return null;
        }

        // The colours come multiplied by their opacity, and are laid over white.
        for (int i = 0; i < raster.Bytes.Length; i++)
        {
            int pixel = pixels[i / raster.Channels];
            raster.Bytes[i] = (byte)
                Math.Min(((pixel >> (8 * (i % raster.Channels))) & 255) + 255 - (pixel >>> 24), 255);
        }

        return directory.IsBilevel ? new Still(Halftone.Threshold(raster.ToGrey(), 128)) : new Still(raster);
    }

    /// <summary>Keeps the library's messages off standard error.</summary>
    private sealed class QuietErrorHandler : TiffErrorHandler
    {
        public override void ErrorHandler(Tiff tif, string method, string format, params object[] args) =>
            _complaint ??= string.Format(provider: null, format, args);

        public override void WarningHandler(Tiff tif, string method, string format, params object[] args) { }
    }

    private sealed class SourceStream(ByteSource source, TiffDirectory directory) : TiffStream
    {
        private long _position;

        public override int Read(object clientData, byte[] buffer, int offset, int count)
        {
            int read = source.Read(_position, buffer.AsSpan(offset, count));
            directory.HideOversizedFields(_position, buffer.AsSpan(offset, read));
            _position += read;
            return read;
        }

        public override long Seek(object clientData, long offset, SeekOrigin origin) =>
            _position =
                offset
                + origin switch
                {
                    SeekOrigin.Begin => 0,
                    SeekOrigin.Current => _position,
                    _ => source.Length,
                };

        public override long Size(object clientData) => source.Length;

        public override void Close(object clientData) { }
    }
}
