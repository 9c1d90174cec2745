using System.Buffers.Binary;
using System.Runtime.InteropServices;
using Scanlink.Bilevel;
using Scanlink.Media;

namespace Scanlink.Containers;

/// <summary>
/// Writes TIFF with one strip a page and each directory before its strip, as Class F (RFC 2306) asks. Only the end
/// shows which
/// page is the last, so a file is amended then, and a pipe is kept one page behind and never learns the number of
/// pages.
/// </summary>
internal sealed class TiffWriter(Stream output)
{
    private const int Short = 3,
        Long = 4,
        Rational = 5,
        HeaderBytes = 8,
        EntryBytes = 12;

    /// <summary>The values of PhotometricInterpretation.</summary>
    private const int WhiteIsZero = 0;
    private const int BlackIsZero = 1;
    private const int Rgb = 2;

    private readonly long _origin = output.CanSeek ? output.Position : 0;
    private readonly List<long> _pageTotals = [];
    private byte[] _heldBack = [];
    private long _position,
        _lastLink;

    /// <summary>Writes a bi-level page that is already coded.</summary>
    public void WriteCoded(ReadOnlySpan<byte> data, FaxParameters coding, Resolution resolution)
    {
        int t4Options = coding.K > 0 ? 1 : 0;
        t4Options |= coding.EncodedByteAlign ? 4 : 0;
        Write(
            data,
            coding.Columns,
            coding.Rows,
            resolution,
            [
                (TiffTag.BitsPerSample, Short, 1, 1),
                (TiffTag.Compression, Short, 1, coding.K < 0 ? 4 : 3),
                (TiffTag.PhotometricInterpretation, Short, 1, WhiteIsZero),
                (TiffTag.FillOrder, Short, 1, coding.LeastSignificantBitFirst ? 2 : 1),
                (TiffTag.SamplesPerPixel, Short, 1, 1),
                coding.K < 0 ? (TiffTag.T6Options, Long, 1, 0) : (TiffTag.T4Options, Long, 1, t4Options),
            ]
        );
    }

    public void WriteUncompressed(Still still, Resolution resolution)
    {
        int bits = still switch
        {
            { Bilevel: not null } => 1,
            { Raster.White: > 255 } => 16,
            _ => 8,
        };
        int photometric = still switch
        {
            { Bilevel: not null } => WhiteIsZero,
            { Channels: 1 } => BlackIsZero,
            _ => Rgb,
        };
        Span<byte> data = still.Raster is { } raster ? raster.Stretched((1 << bits) - 1).Bytes : still.Bytes;
        if (bits == 16)
        {
            data = data.ToArray();
            Span<ushort> samples = MemoryMarshal.Cast<byte, ushort>(data);
            BinaryPrimitives.ReverseEndianness(samples, samples);
        }

        Write(
            data,
            still.Width,
            still.Height,
            resolution,
            [
                (TiffTag.BitsPerSample, Short, still.Channels, bits),
                (TiffTag.Compression, Short, 1, 1),
                (TiffTag.PhotometricInterpretation, Short, 1, photometric),
                (TiffTag.SamplesPerPixel, Short, 1, still.Channels),
            ]
        );
    }

    public void Complete()
    {
        Stream target = output.CanSeek ? output : new MemoryStream(_heldBack);
        long shift = output.CanSeek ? _origin : _heldBack.Length - _position;
        Amend(target, shift + _lastLink, [0, 0, 0, 0]);
        foreach (long place in output.CanSeek ? _pageTotals : [])
        {
            Amend(output, shift + place, [(byte)_pageTotals.Count, (byte)(_pageTotals.Count >> 8)]);
        }

        if (output.CanSeek)
        {
            output.Position = _origin + _position;
        }

        output.Write(_heldBack);
    }

    private static void Amend(Stream target, long place, ReadOnlySpan<byte> bytes)
    {
        target.Position = place;
        target.Write(bytes);
    }

    private void Write(
        ReadOnlySpan<byte> data,
        int width,
        int height,
        Resolution resolution,
        List<(TiffTag Tag, int Type, int Count, long Value)> entries
    )
    {
        const int Shared = 11,
            ValueBytes = 24;
        int start = _position == 0 ? HeaderBytes : 0,
            link = start + 2 + ((entries.Count + Shared) * EntryBytes);
        long values = _position + link + 4,
            strip = values + ValueBytes,
            end = strip + data.Length + (data.Length & 1),
            bitsPerSample = entries[0].Value;
        Limits.CheckPages(_pageTotals.Count + 1);
        if (end > uint.MaxValue)
        {
            throw new ScanlinkException(
                ErrorKind.OverLimit,
                "a TIFF holds at most 4 GB; write to name%04d.tif, a file a page"
            );
        }

        entries[0] = entries[0].Count > 1 ? entries[0] with { Value = values + 16 } : entries[0];
        entries.AddRange(
            (TiffTag.NewSubfileType, Long, 1, 2),
            (TiffTag.ImageWidth, Long, 1, width),
            (TiffTag.ImageLength, Long, 1, height),
            (TiffTag.StripOffsets, Long, 1, strip),
            (TiffTag.Orientation, Short, 1, 1),
            (TiffTag.RowsPerStrip, Long, 1, height),
            (TiffTag.StripByteCounts, Long, 1, data.Length),
            (TiffTag.XResolution, Rational, 1, values),
            (TiffTag.YResolution, Rational, 1, values + 8),
            (TiffTag.ResolutionUnit, Short, 1, 2),
            (TiffTag.PageNumber, Short, 2, _pageTotals.Count)
        );
        entries.Sort((left, right) => left.Tag - right.Tag);

        using var head = new MemoryStream();
        using var fields = new BinaryWriter(head);
        fields.Write("II*\0\b\0\0\0"u8[..start]);
        fields.Write((ushort)entries.Count);
        foreach (var (tag, type, count, value) in entries)
        {
            fields.Write((uint)((type << 16) | (int)tag));
            fields.Write(((ulong)value << 32) | (uint)count);
        }

        fields.Write((uint)end);
        WriteRational(fields, resolution.Across);
        WriteRational(fields, resolution.Down);
        fields.Write(bitsPerSample * 0x1_0001_0001);

        _lastLink = _position + link;

        // PageNumber is the last entry, and the total its last two bytes.
        _pageTotals.Add(_lastLink - 2);
        output.Write(_heldBack);
        Stream target = output;
        if (!output.CanSeek)
        {
            _heldBack = new byte[end - _position];
            target = new MemoryStream(_heldBack);
        }
        head.WriteTo(target);
        target.Write(data);
        target.Write(new byte[data.Length & 1]);
        _position = end;
    }

    private static void WriteRational(BinaryWriter fields, double value)
    {
        var ratio = new Ratio((long)Math.Round(value * 1000), 1000);
        fields.Write((uint)ratio.Numerator);
        fields.Write((uint)ratio.Denominator);
    }
}
