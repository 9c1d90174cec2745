using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;
using Scanlink.Vectors;

namespace Scanlink.Horace;

/// <summary>Every line of a page coded one way, as <see cref="CodeGroup"/>s. Each line has a lane.</summary>
internal sealed unsafe class CodedLines
{
    private const int LanesPerCount = 16;

    private readonly int _bandBytes;
    private readonly Line[] _lines;
    private readonly AlignedBuffer _groups;
    private readonly ushort[] _codeBits;
    private readonly int _wholeGroups;

    /// <summary>The bits of the codes that fill up a short last group.</summary>
    private readonly int _paddingBits;

    /// <param name="width">The pixels in a line.</param>
    /// <param name="mode">The mode of every line.</param>
    /// <param name="rowOfLane">The row that each lane holds.</param>
    public CodedLines(int width, LineMode mode, ReadOnlySpan<int> rowOfLane)
    {
        int bands = (rowOfLane.Length + Tile.Lanes - 1) / Tile.Lanes;
        Mode = mode;
        Samples = mode.Samples(width);
        _wholeGroups = Samples / CodeGroup.Codes;
        _paddingBits = (-Samples & (CodeGroup.Codes - 1)) * (mode.IsTwoBit() ? 2 : 1);
        _bandBytes = CodeGroup.CountFor(Samples) * CodeGroup.Bytes;
        _groups = new AlignedBuffer(bands * _bandBytes);
        _codeBits = new ushort[bands * Tile.Lanes];
        _lines = new Line[rowOfLane.Length];
        for (int lane = 0; lane < rowOfLane.Length; lane++)
        {
            _lines[rowOfLane[lane]] = new Line(GroupAt(lane, 0), lane);
        }
    }

    public LineMode Mode { get; }

    /// <summary>The codes in a line.</summary>
    public int Samples { get; }

    public int FirstSymbol(int row) => _lines[row].Groups[CodeGroup.FirstSymbol];

    /// <summary>The bits of a line's pixel codes, once <see cref="Count"/> has passed its lane.</summary>
    public int CodeBits(int row) => _codeBits[_lines[row].Lane];

    /// <summary>The group that holds a lane's sample.</summary>
    public byte* GroupAt(int lane, int sample) =>
        _groups.Pointer
        + (lane / Tile.Lanes * _bandBytes)
        + (lane % Tile.Lanes)
        + (sample / CodeGroup.Codes * CodeGroup.Bytes);

    /// <summary>Adds up the code bits of some lanes, from a multiple of 16 on.</summary>
    public void Count(int firstLane, int lanes, VectorLevel level)
    {
        int step = level == VectorLevel.Plain ? 1 : LanesPerCount;
        for (int lane = firstLane; lane < firstLane + lanes; lane += step)
        {
            byte* lengths = GroupAt(lane, 0) + CodeGroup.Length;
            if (level == VectorLevel.Plain)
            {
                CountPlain(lengths, lane);
            }
            else
            {
                CountVector(lengths, lane);
            }
        }
    }

    /// <summary>Writes a line's pixel codes.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public LineCursor Write(int row, LineCursor cursor)
    {
        ref Line line = ref _lines[row];
        return CodeGroup.Write(cursor, line.Groups, line.ToWord, _wholeGroups, _paddingBits);
    }

    /// <summary>The zeros at the end of a two-bit line.</summary>
    public int TrailingZeros(int row)
    {
        ulong* last = LastWord(row);
        ulong before = *(ulong*)((byte*)last - CodeGroup.Bytes);
        return BitOperations.TrailingZeroCount(((before << (2 * CodeGroup.Codes)) | *last) >> _paddingBits);
    }

    /// <summary>Makes the last code of a two-bit line 11.</summary>
    public void EndWithOnes(int row)
    {
        ulong* last = LastWord(row);
        *last |= 0b11UL << _paddingBits;
        *(ulong*)((byte*)last + (CodeGroup.FirstWord - CodeGroup.Word)) = *last >> CodeGroup.Codes << CodeGroup.Lift;
    }

    private ulong* LastWord(int row) => (ulong*)(GroupAt(_lines[row].Lane, Samples - 1) + _lines[row].ToWord);

    private void CountPlain(byte* lengths, int lane)
    {
        int bits = -_paddingBits;
        for (int group = 0; group < CodeGroup.CountFor(Samples); group++)
        {
            bits += lengths[group * CodeGroup.Bytes];
        }

        _codeBits[lane] = (ushort)bits;
    }

    private void CountVector(byte* lengths, int lane)
    {
        Vector128<ushort> low = Vector128.Create((ushort)-_paddingBits);
        Vector128<ushort> high = low;
        byte* end = lengths + (CodeGroup.CountFor(Samples) * CodeGroup.Bytes);
        for (; lengths < end; lengths += CodeGroup.Bytes)
        {
            Vector128<byte> bits = Vector128.Load(lengths);
            low += Vector128.WidenLower(bits);
            high += Vector128.WidenUpper(bits);
        }

        low.CopyTo(_codeBits, lane);
        high.CopyTo(_codeBits, lane + Vector128<ushort>.Count);
    }

    private readonly struct Line(byte* groups, int lane)
    {
        public readonly byte* Groups = groups;
        public readonly int Lane = lane;
        public readonly int ToWord = (int)CodeGroup.WordFromLength(lane);
    }
}
