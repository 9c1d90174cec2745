using Scanlink.Bilevel;
using Scanlink.Bits;
using Scanlink.Media;

namespace Scanlink.Containers;

/// <summary>Reads a TIFF page of one bit a pixel, fax-coded or uncompressed, in strips or tiles.</summary>
internal sealed class TiffBilevelPage
{
    private readonly ByteSource _source;
    private readonly TiffDirectory _directory;
    private readonly PageWorkspace _workspace;
    private readonly BilevelPicture _page;
    private readonly FaxParameters _parameters;
    private readonly long[] _offsets,
        _counts;
    private readonly int _blockWidth,
        _blockHeight;
    private readonly bool _isTiled,
        _isFaxCoded,
        _isZeroBlack;

    private TiffBilevelPage(ByteSource source, TiffDirectory directory, PageWorkspace workspace)
    {
        _source = source;
        _directory = directory;
        _workspace = workspace;
        _isFaxCoded = directory.Compression != 1;
        _isZeroBlack = directory.IsZeroBlack;

        _isTiled = directory[TiffTag.TileWidth] > 0 && directory[TiffTag.TileLength] > 0;
        _offsets = directory.Values(TiffTag.TileOffsets, Limits.Blocks) is [_, ..] tiles
            ? tiles
            : directory.Values(TiffTag.StripOffsets, Limits.Blocks);
        _counts = directory.Values(TiffTag.TileByteCounts, Limits.Blocks) is [_, ..] sizes
            ? sizes
            : directory.Values(TiffTag.StripByteCounts, Limits.Blocks);
        if (_offsets.Length == 0)
        {
            throw new ScanlinkException(ErrorKind.Malformed, "the TIFF directory does not say where the pixels are");
        }

        _page = workspace.NewPage(directory.Width, directory.Height == 0 && !_isTiled ? CountRows() : directory.Height);
        long stripRows =
            _offsets.Length > 1 && directory[TiffTag.RowsPerStrip] is > 0 and long stated
                ? Math.Min(stated, _page.Height)
                : ((_page.Height - 1) / _offsets.Length) + 1;
        var (width, height) = _isTiled
            ? (directory[TiffTag.TileWidth]!.Value, directory[TiffTag.TileLength]!.Value)
            : (_page.Width, stripRows);
        Limits.CheckBilevel(width, height);
        (_blockWidth, _blockHeight) = ((int)width, (int)height);
        _parameters = Parameters(_blockWidth, _blockHeight);
    }

    /// <summary>The page as it is stored, before its orientation is applied.</summary>
    public static BilevelPicture Read(ByteSource source, TiffDirectory directory, PageWorkspace workspace) =>
        new TiffBilevelPage(source, directory, workspace).Read();

    private FaxParameters Parameters(int width, int height) =>
        FaxParameters.ForTiff(
            _directory.Compression is 3 or 4 ? _directory.Compression : 2,
            width,
            height,
            _directory[TiffTag.T4Options] ?? 0,
            _directory[TiffTag.FillOrder] == 2 ? 2 : 1
        );

    /// <summary>Software that receives a fax writes the height last, and may never get to it.</summary>
    private long CountRows()
    {
        Limits.CheckBilevel(_directory.Width, 1);
        int width = (int)_directory.Width;
        int last = _offsets.Length - 1;
        long end = _directory.Offset > _offsets[last] ? _directory.Offset : _source.Length;
        long length = last < _counts.Length && _counts[last] > 0 ? _counts[last] : end - _offsets[last];
        Span<byte> data = _workspace.Fetch(_source, _offsets[last], Math.Min(length, Limits.FaxPageBytes));
        long rows = _isFaxCoded
            ? _workspace.Decoder.CountRows(data, Parameters(width, 0))
            : data.Length / BilevelPicture.StrideOf(width);
        rows += last * Math.Clamp(_directory[TiffTag.RowsPerStrip] ?? rows, 0, Limits.BilevelSide);
        _workspace.Depart($"its height is given as 0, and its data has {rows} rows");
        return rows;
    }

    private BilevelPicture Read()
    {
        int across = ((_page.Width - 1) / _blockWidth) + 1,
            down = ((_page.Height - 1) / _blockHeight) + 1,
            present = (int)Math.Min((long)across * down, _offsets.Length);
        Limits.CheckBlocks(present, _blockWidth, _blockHeight);
        if (_isTiled || present < down)
        {
            _page.Rows.Clear();
            _workspace.NoteMissing(present / across * _blockHeight, _page.Height);
        }

        // Strips nearly always lie end to end, and then one read takes them all.
        long first = _offsets[0],
            span = _offsets[present - 1] + Length(present - 1) - first;
        Span<byte> all = Enumerable
            .Range(1, present - 1)
            .All(i => _offsets[i] - _offsets[i - 1] - Length(i - 1) is >= 0 and < 16)
            ? _workspace.Fetch(_source, first, span)
            : [];
        for (int i = 0; i < present; i++)
        {
            int top = i / across * _blockHeight,
                start = (int)Math.Clamp(_offsets[i] - first, 0, all.Length);
            Span<byte> data = all.IsEmpty
                ? _workspace.Fetch(_source, _offsets[i], Length(i))
                : all.Slice(start, (int)Math.Min(Length(i), all.Length - start));
            BilevelPicture? tile = _isTiled ? _workspace.NewTile(_blockWidth, _blockHeight) : null;
            ReadBlock(
                data,
                tile is not null
                    ? tile.Rows
                    : _page.Rows.Slice(top * _page.Stride, Math.Min(_blockHeight, _page.Height - top) * _page.Stride),
                top
            );
            if (tile is not null)
            {
                _page.Place(tile, i % across * _blockWidth, top);
            }
        }

        return _page;
    }

    /// <summary>
    /// A block with no stated length runs to the next block or directory, and no code takes more than a byte a pixel.
    /// </summary>
    private long Length(int index)
    {
        long offset = _offsets[index];
        long next = _directory.Offset > offset ? _directory.Offset : _source.Length;
        if (index + 1 < _offsets.Length && _offsets[index + 1] > offset)
        {
            next = _offsets[index + 1];
        }
        return Math.Clamp(
            index < _counts.Length && _counts[index] > 0 ? _counts[index] : next - offset,
            0,
            ((_blockWidth + 1024L) * _blockHeight) + 65536
        );
    }

    private void ReadBlock(Span<byte> data, Span<byte> rows, int top)
    {
        int stride = BilevelPicture.StrideOf(_blockWidth),
            height = rows.Length / stride,
            arrived = Math.Min(data.Length / stride, height);
        FaxResult? result =
            _isFaxCoded || arrived < height
                ? _workspace.Decoder.Decode(data, _parameters, rows, _blockWidth, height)
                : null;
        bool isCoded = _isFaxCoded
            ? !(data.Length == rows.Length && 2 * (result!.DamagedRows.Count + result.MissingRows) > height)
            : result is { IsWhole: true };
        if (isCoded != _isFaxCoded)
        {
            _workspace.Depart(
                isCoded
                    ? "the data is fax-coded, though labelled as uncompressed"
                    : "the data is uncompressed, though labelled as fax-coded"
            );
        }

        if (isCoded)
        {
            _workspace.Note(result!, top, _page.Height);
            arrived = height - result!.MissingRows;
        }
        else
        {
            data[..(arrived * stride)].CopyTo(rows);
            rows[(arrived * stride)..].Clear();
            BitOrder.Reverse(_parameters.LeastSignificantBitFirst ? rows : []);
            BilevelPicture.ClearPadding(rows, _blockWidth);
            _workspace.NoteMissing(top + arrived, Math.Min(top + height, _page.Height));
        }

        if (_isZeroBlack)
        {
            BilevelPicture.Invert(rows[..(arrived * stride)], _blockWidth);
        }
    }
}
