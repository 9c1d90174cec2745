using System.Numerics;
using Scanlink.Bits;
using Scanlink.Media;
using Scanlink.Vectors;

namespace Scanlink.Horace;

/// <summary>Codes one page at a time. Pages share no state, so each thread has an encoder of its own.</summary>
internal sealed unsafe class PageEncoder : IRungCosts
{
    private readonly EncodingPlan _plan;
    private readonly PageLadder _ladder;
    private readonly SymbolPacker _packer;
    private readonly RateControl _control;
    private readonly FormatCode[] _formats;
    private readonly int[] _costs;
    private BitString[]? _tails;
    private VerticalChannel _vertical;
    private bool? _isFieldTwo;

    public PageEncoder(EncodingPlan plan, VectorLevel level)
    {
        _plan = plan;
        _packer = new SymbolPacker(level);
        _ladder = new PageLadder(plan, level);
        _control = new RateControl(plan.Parameters);
        _formats = new FormatCode[plan.Parameters.Lines];
        _costs = new int[plan.Parameters.Lines];
    }

    public int Rungs => _ladder.Count;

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
            (_isFieldTwo, _vertical) = (task.IsFieldTwo, default);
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

        CodedLines best = _ladder[0];
        for (int row = 0, packet = 0; row < _formats.Length; row++)
        {
            CodedLines lines = _control.Rung[row] == 0 ? best : _ladder[_control.Rung[row]];
            WriteLine(lines, row, output);
            linesByMode[(int)lines.Mode]++;
            for (; packet < task.Packets.Length && _plan.DataPlaces[packet] == row + 1; packet++)
            {
                LineWriter.WriteDataLine(output, task.Packets[packet], _plan.Options.Data!);
            }
        }

        output.WriteOnes(_control.Idle);
    }

    public ReadOnlySpan<int> Costs(int rung)
    {
        CodedLines lines = _ladder[rung];
        ReadOnlySpan<int> codeBits = lines.CodeBits(_packer);
        for (int row = 0; row < _costs.Length; row++)
        {
            int leastFill = LineWriter.LeastFill(_formats[row].WithMode(lines.Mode), *lines.Symbols.Pointer(row));
            _costs[row] = Syntax.OverheadBits + leastFill + codeBits[row] + (_tails?[row].Length ?? 0);
        }

        return _costs;
    }

    private void WriteLine(CodedLines lines, int row, BitWriter output)
    {
        FormatCode format = _formats[row].WithMode(lines.Mode);
        byte* symbols = lines.Symbols.Pointer(row);
        int fill = LineWriter.LeastFill(format, *symbols) + _control.Fill[row],
            leadingFill = Math.Min(fill, Syntax.MaxLeadingFill);
        if (_tails is not null && lines.Mode.IsTwoBit())
        {
            LineWriter.SeparateFromTail(new Span<byte>(symbols, lines.Samples), _tails[row]);
        }

        _packer.Pack(LineWriter.Open(output, format, leadingFill), symbols, lines.Samples, lines.Mode, output);
        if (_tails is not null)
        {
            output.Append(_tails[row].Bytes, _tails[row].Length);
        }

        if (fill > leadingFill)
        {
            output.WriteOnes(fill - leadingFill);
        }
    }
}
