using Scanlink.Media;

namespace Scanlink.Bilevel;

/// <summary>
/// Decodes T.4 and T.6, a page or strip at a time. Where the data does not fit its parameters, the decoder finds those
/// that it does fit. One decoder serves one thread, and keeps its memory from page to page.
/// </summary>
/// <remarks>
/// A <see cref="PageWalk"/> parses each row to a list of changing pixels, which a <see cref="RowPainter"/> paints. A
/// sound page takes that one walk. Otherwise <see cref="SyntaxSearch"/> tries other parameters and
/// <see cref="FlipRepair"/> looks for flipped bits. Two more walks then settle how many rows each gap took, and paint
/// the page with its bad rows concealed.
/// </remarks>
public sealed unsafe class FaxDecoder
{
    private readonly FaxBits _bits = new(),
        _otherOrder = new();
    private readonly PageWalk _walk = new();
    private readonly RowPainter _painter = new(Vectors.Simd.Best);
    private readonly FlipRepair _repair = new();
    private FaxSyntax _declared,
        _syntax;
    private long[] _flips = [];
    private Diagnosis? _lastDiagnosis;

    /// <summary>
    /// Whether flipped bits are undone, and a row that stays bad is replaced by the one above. Otherwise a bad row is
    /// left as far as it arrived.
    /// </summary>
    public bool Conceals
    {
        get => _walk.Conceals;
        init => _walk.Conceals = value;
    }

    /// <summary>
    /// What earlier strips of the page turned out to be. A short strip can read perfectly in more ways than one.
    /// </summary>
    internal FaxSyntax? LastCorrection { get; set; }

    /// <summary>False for a trial decode, which is not worth a search for flipped bits.</summary>
    internal bool Repairs { get; set; } = true;

    private FaxBits Bits => _syntax.IsReversed == _declared.IsReversed ? _bits : _otherOrder;

    /// <summary>Decodes the pages of a raw Group 3 or Group 4 stream, finding its bit order, mode and width.</summary>
    /// <exception cref="ScanlinkException">The stream is no fax data, or is over a limit.</exception>
    public static IEnumerable<FaxPage> Decode(Stream input)
    {
        ArgumentNullException.ThrowIfNull(input);
        var decoder = new FaxDecoder();
        byte[] data = Scanlink.Bits.WholeStream.Read(input);
        IEnumerable<(Range Bytes, FaxParameters Parameters)> pages = RawFax.Detect(data, default)
            is { IsSure: true } found
            ? RawFax.Pages(data, found.Parameters, default)
            : throw new ScanlinkException(
                ErrorKind.Malformed,
                "the data is no Group 3 or Group 4 that can be recognised; give its parameters"
            );
        return pages.Select(page => decoder.Decode(data.AsSpan(page.Bytes), page.Parameters));
    }

    /// <summary>Decodes one page to a new picture.</summary>
    /// <exception cref="ScanlinkException">
    /// The size is over a limit, or Rows is 0 and the data holds no row.
    /// </exception>
    public FaxPage Decode(ReadOnlySpan<byte> data, FaxParameters parameters)
    {
        ArgumentNullException.ThrowIfNull(parameters);
        StartPage();
        var picture = new BilevelPicture(
            parameters.Columns,
            parameters.Rows == 0 ? CountRows(data, parameters) : parameters.Rows
        );
        return new FaxPage(picture, parameters, Decode(data, parameters, picture.Rows, picture.Width, picture.Height));
    }

    /// <summary>
    /// Decodes one page or strip to packed rows, each padded to a byte, as PDF's filter and TIFF give them.
    /// </summary>
    /// <exception cref="ScanlinkException">
    /// The size is over a limit, or Rows is 0 and the data holds no row.
    /// </exception>
    /// <exception cref="ArgumentException">The rows do not fit.</exception>
    public FaxResult Decode(ReadOnlySpan<byte> data, FaxParameters parameters, Span<byte> rows)
    {
        ArgumentNullException.ThrowIfNull(parameters);
        StartPage();
        FaxResult result = Decode(
            data,
            parameters,
            rows,
            parameters.Columns,
            parameters.Rows == 0 ? CountRows(data, parameters) : parameters.Rows
        );
        if (!parameters.BlackIs1)
        {
            BilevelPicture.Invert(
                rows[..(result.Rows * BilevelPicture.StrideOf(parameters.Columns))],
                parameters.Columns
            );
        }

        return result;
    }

    /// <summary>Forgets what the strips of the last page showed, and the work that their repair took.</summary>
    internal void StartPage()
    {
        LastCorrection = null;
        _lastDiagnosis = null;
        _repair.StartPage();
    }

    /// <summary>Decodes with black as 1 into a picture that may be narrower or wider than the coded rows.</summary>
    internal FaxResult Decode(ReadOnlySpan<byte> data, FaxParameters parameters, Span<byte> rows, int width, int height)
    {
        Limits.CheckBilevel(width, height);
        ArgumentOutOfRangeException.ThrowIfLessThan(rows.Length, height * BilevelPicture.StrideOf(width), nameof(rows));
        int expected = parameters.Rows == 0 ? 0 : height;
        fixed (byte* target = rows)
        {
            _painter.Aim(target, width, height);
            WalkResult result = Survey(data, parameters, expected, width, _painter);
            if (!result.IsPerfect(expected))
            {
                result = _walk.Run(Bits, _syntax, expected, null, isThorough: true);
                _walk.Gaps.Settle(height - result.Rows, result.HasEndMark);
                result = _walk.Run(Bits, _syntax, expected, _painter, isThorough: true, _flips);
            }

            _painter.Clear(Math.Min(result.Rows, height), height);
            int damaged = _walk.DamagedRows.Count;
            if (damaged > parameters.DamagedRowsBeforeError)
            {
                throw new ScanlinkException(
                    ErrorKind.Malformed,
                    $"{damaged} rows are damaged, and the parameters allow {parameters.DamagedRowsBeforeError}"
                );
            }

            return Describe(result, height);
        }
    }

    internal int CountRows(ReadOnlySpan<byte> data, FaxParameters parameters)
    {
        WalkResult result = Survey(data, parameters, 0, parameters.Columns, null);
        result = result.IsPerfect(0) ? result : _walk.Run(Bits, _syntax, 0, null, isThorough: true);
        return result.Rows > 0
            ? result.Rows
            : throw new ScanlinkException(ErrorKind.Malformed, "the fax data holds no row");
    }

    /// <summary>Reads the data as declared, and looks for a better syntax unless that is perfect.</summary>
    private WalkResult Survey(
        ReadOnlySpan<byte> data,
        FaxParameters parameters,
        int height,
        int width,
        RowPainter? painter
    )
    {
        Limits.CheckBilevel(parameters.Columns, 1);
        _bits.Load(data, parameters.LeastSignificantBitFirst);
        bool isPadded = parameters is { EncodedByteAlign: true, EndOfLine: false } && !_bits.IsRowEnd(0);
        _syntax = _declared = new FaxSyntax(
            parameters.K,
            parameters.Columns,
            parameters.LeastSignificantBitFirst,
            isPadded ? RowPadding.ToByte : RowPadding.None
        );
        WalkResult result = _walk.Run(_bits, _declared, height, painter);
        _flips = [];
        if (result.IsPerfect(height))
        {
            return result;
        }

        _otherOrder.Load(data, !_declared.IsReversed);

        // A page of unknown height comes twice: to be counted, and to be painted.
        if (_lastDiagnosis is not { } known || !known.IsOf(data, _declared, height))
        {
            Diagnose(result, height, width);
            _lastDiagnosis = height == 0 ? new Diagnosis(data.ToArray(), _declared, _syntax, _flips) : null;
        }
        else
        {
            _syntax = known.Syntax;
            _flips = known.Flips;
        }

        LastCorrection = _syntax == _declared ? LastCorrection : _syntax;
        Bits.Correct(_flips);
        return result;
    }

    /// <summary>Sets the syntax and the flips that best explain data which does not read as declared.</summary>
    private void Diagnose(WalkResult asDeclared, int height, int width)
    {
        var search = new SyntaxSearch(_walk, isReversed => isReversed == _declared.IsReversed ? _bits : _otherOrder);
        _syntax = search.Correct(_declared, asDeclared, height, width, LastCorrection);
        if (!Conceals || !Repairs)
        {
            return;
        }

        WalkResult result = _syntax == _declared ? asDeclared : _walk.Run(Bits, _syntax, height);
        bool isPerfect = result.IsPerfect(height);

        // A flip can close up a thin stroke, and so make runs of no pixels where the writer had none. An early one can
        // make another syntax look better.
        if (_syntax != _declared && (_syntax.KeepsEmptyRuns || !isPerfect))
        {
            var (own, isOwnComplete) = _repair.Find(_bits, _declared, height, isPerfect ? 1 : int.MaxValue);
            if (isOwnComplete && own.Length > 0)
            {
                _syntax = _declared;
                _flips = own;
                return;
            }
        }

        if (!isPerfect)
        {
            // Rows that all read, and are only too few or too many, may be sound under a wrong height.
            var (flips, isComplete) = _repair.Find(Bits, _syntax, height, int.MaxValue);
            _flips = isComplete || result.Faults > 0 ? flips : [];
        }
    }

    private FaxResult Describe(WalkResult result, int height)
    {
        List<string> departures = [];
        if (_syntax != _declared)
        {
            departures.Add($"the data is {_syntax.Contrast(_declared)}");
        }

        if (_walk.LeadingBits > 0)
        {
            departures.Add($"the {_walk.LeadingBits} bits before the first EOL are no row");
        }

        return new FaxResult
        {
            Rows = height,
            DamagedRows = [.. _walk.DamagedRows],
            RepairedBits = _flips.Length == 0 ? [] : RepairedBits(height),
            MissingRows = Math.Max(height - result.Rows, 0),
            Departures = departures,
            BytesConsumed = (int)((result.End + 7) >> 3),
        };
    }

    private RepairedBit[] RepairedBits(int height)
    {
        int order = _syntax.IsReversed ? 7 : 0;
        return
        [
            .. _flips.Select(
                (bit, i) =>
                    new RepairedBit(
                        bit ^ order,
                        Math.Min(i < _walk.MarkedRows.Count ? _walk.MarkedRows[i] : height, height - 1)
                    )
            ),
        ];
    }

    /// <summary>What was found of a damaged page of unknown height.</summary>
    private sealed record Diagnosis(byte[] Data, FaxSyntax Declared, FaxSyntax Syntax, long[] Flips)
    {
        public bool IsOf(ReadOnlySpan<byte> data, FaxSyntax declared, int height) =>
            height == 0 && declared == Declared && data.SequenceEqual(Data);
    }
}
