using System.Numerics;
using System.Runtime.CompilerServices;
using Scanlink.Bits;
using Scanlink.Media;
using Scanlink.Vectors;

namespace Scanlink.Horace;

/// <summary>Codes one page at a time. Pages share no state, so each thread has an encoder of its own.</summary>
internal sealed unsafe class PageEncoder : IRungCosts
{
    /// <summary>The lines for which room is made at once.</summary>
    private const int LinesPerReserve = 64;

    private readonly EncodingPlan _plan;
    private readonly PageLadder _ladder;
    private readonly RateControl _control;
    private readonly FormatCode[] _formats;
    private BitString[]? _tails;
    private VerticalChannel _vertical;
    private bool? _isFieldTwo;

    public PageEncoder(EncodingPlan plan, VectorLevel level)
    {
        _plan = plan;
        _control = new RateControl(plan.Parameters);
        _ladder = new PageLadder(plan, _control.FallbackOrder, level);
        _formats = new FormatCode[plan.Parameters.Lines];
    }

    public int Rungs => _ladder.Count;

    public ReadOnlySpan<int> FirstRungs => _ladder.FirstRungs;

    /// <param name="picture">The source picture.</param>
    /// <param name="isSamePicture">Whether it is that of the page before, so that work on it may be kept.</param>
    /// <param name="task">The page.</param>
    /// <param name="output">Where the page's bits go.</param>
    /// <param name="linesByMode">A count for each <see cref="LineMode"/>, added to.</param>
    public void Encode(Picture picture, bool isSamePicture, PageTask task, BitWriter output, Span<long> linesByMode)
    {
        HoraceParameters parameters = _plan.Parameters;
        _tails = task.Tails;
        _ladder.Load(picture, isSamePicture, task);
        int thermometer = task.Budget is null ? 0 : parameters.BufferCapacity / 2 / parameters.BufferStep;
        VerticalChannel vertical = task.Vertical;
        if (_isFieldTwo != task.IsFieldTwo)
        {
            _isFieldTwo = task.IsFieldTwo;
            _vertical = default;
            for (int row = 0; row < _formats.Length; row++)
            {
                _formats[row] = FormatCode.Create(
                    false,
                    LineMode.Normal,
                    FormatCode.TypeOf(row, _formats.Length, task.IsFieldTwo),
                    row < thermometer,
                    row
                );
            }
        }

        // Few bits of the vertical channel change from page to page.
        for (int word = 0; word < VerticalChannel.Length / 64; word++)
        {
            for (ulong changed = vertical[word] ^ _vertical[word]; changed != 0; changed &= changed - 1)
            {
                ref FormatCode format = ref _formats[(64 * word) + BitOperations.TrailingZeroCount(changed)];
                format = new FormatCode(format.Value ^ FormatCode.VerticalMask);
            }
        }

        _vertical = vertical;

        if (task.Budget is { } budget)
        {
            long dataBits = task.Packets.Sum(packet => LineWriter.DataLineBits(packet, _plan.Options.Data!));
            _ladder.Steer(
                budget - dataBits - (_formats.Length * Syntax.OverheadBits) - (_tails?.Sum(tail => tail.Length) ?? 0)
            );
            _control.Fit(this, budget, dataBits);
        }
        else
        {
            _ladder.CodeFirstRung();
        }

        for (int row = 0, packet = 0; row < _formats.Length; )
        {
            // Tails and data lines come between runs of lines.
            int end = Math.Min(_formats.Length, row + (_tails is null ? LinesPerReserve : 1));
            if (packet < task.Packets.Length)
            {
                end = Math.Min(end, _plan.DataPlaces[packet]);
            }

            if (_tails is null)
            {
                WriteLines(row, end, output);
            }
            else
            {
                WriteWithTail(row, _tails[row], output);
            }

            row = end;
            for (; packet < task.Packets.Length && _plan.DataPlaces[packet] == row; packet++)
            {
                LineWriter.WriteDataLine(output, task.Packets[packet], _plan.Options.Data!);
            }
        }

        output.WriteOnes(_control.Idle);
        CountModes(linesByMode);
    }

    public int Cost(int rung, int row)
    {
        CodedLines lines = _ladder.Measure(rung, row);
        int leastFill = LineWriter.LeastFill(_formats[row].WithMode(lines.Mode), lines.FirstSymbol(row));
        return Syntax.OverheadBits + leastFill + lines.CodeBits(row) + (_tails?[row].Length ?? 0);
    }

    private void CountModes(Span<long> linesByMode)
    {
        for (int rung = 0, left = _formats.Length; left > 0; rung++)
        {
            int count = _control.Rung.AsSpan().Count(rung);
            linesByMode[(int)_ladder.ModeOf(rung)] += count;
            left -= count;
        }
    }

    private void WriteLines(int firstRow, int endRow, BitWriter output)
    {
        long room = (endRow - firstRow) * (Syntax.OverheadBits + 1L + (Syntax.LongestCode * _plan.Parameters.Width));
        foreach (int fill in _plan.HasPageBudget ? _control.Fill.AsSpan(firstRow..endRow) : [])
        {
            room += fill;
        }

        fixed (byte* start = output.Reserve(room))
        {
            var cursor = new LineCursor(start, output.Length);
            cursor = WriteLines(firstRow, endRow, cursor);
            output.Advance(cursor.Added(start, output.Length));
        }
    }

    [MethodImpl(MethodImplOptions.NoInlining)]
    private LineCursor WriteLines(int firstRow, int endRow, LineCursor start)
    {
        LineCursor cursor = start;
        for (int row = firstRow; row < endRow; row++)
        {
            int trailingFill = WriteLine(_ladder[_control.Rung[row]], row, ref cursor);
            if (trailingFill > 0)
            {
                cursor.PutOnes(trailingFill);
            }
        }

        return cursor;
    }

    private void WriteWithTail(int row, BitString tail, BitWriter output)
    {
        CodedLines lines = _ladder[_control.Rung[row]];
        if (lines.Mode.IsTwoBit())
        {
            LineWriter.SeparateFromTail(lines, row, tail);
        }

        int trailingFill;
        fixed (
            byte* start = output.Reserve(
                Syntax.OverheadBits + Syntax.MaxLeadingFill + (Syntax.LongestCode * lines.Samples)
            )
        )
        {
            var cursor = new LineCursor(start, output.Length);
            trailingFill = WriteLine(lines, row, ref cursor);
            output.Advance(cursor.Added(start, output.Length));
        }

        output.Append(tail.Bytes, tail.Length);
        output.WriteOnes(trailingFill);
    }

    /// <summary>
    /// Writes a line up to the end of its pixel codes, and gives the fill that could not go before them.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private int WriteLine(CodedLines lines, int row, ref LineCursor cursor)
    {
        FormatCode format = _formats[row].WithMode(lines.Mode);
        int fill = LineWriter.LeastFill(format, lines.FirstSymbol(row)) + _control.Fill[row];
        int leadingFill = Math.Min(fill, Syntax.MaxLeadingFill);
        LineWriter.Open(format, leadingFill, ref cursor);
        cursor = lines.Write(row, cursor);
        return fill - leadingFill;
    }
}
