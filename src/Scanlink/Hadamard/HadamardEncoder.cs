using System.Numerics;
using Scanlink.Bits;
using Scanlink.Media;

namespace Scanlink.Hadamard;

/// <summary>Codes grey video with Linkabit's buffer-free Hadamard codec, a frame for each picture.</summary>
public sealed unsafe class HadamardEncoder
{
    private static readonly (byte Code, short Level)[] DcSteps = [.. Enumerable.Range(-Quantizer.White, (2 * Quantizer.White) + 1).Select(Quantizer.Dc.CodeOf).Select(code => ((byte)code, Quantizer.Dc.Levels[code]))];

    private readonly Components _values, _codes;
    private readonly Components[] _memory;
    private readonly BitWriter _frame = new();
    private FrameHeader _header;

    /// <param name="format">The pictures, of any size; the study's are 512 x 480.</param>
    /// <param name="options">The schedule.</param>
    /// <exception cref="ScanlinkException">The options or the size cannot be used.</exception>
    public HadamardEncoder(VideoFormat format, HadamardOptions? options = null)
    {
        ArgumentNullException.ThrowIfNull(format);
        Limits.CheckPicture(format.Width, format.Height);
        _header = new FrameHeader(format, options ?? new(), 0);
        ScanlinkException.RequireSetting(_header.Options.Differences is >= 0 and <= ushort.MaxValue, "there are from 0 to 65535 differencing frames");
        (_values, _codes, _memory) = (new(_header.Blocks), new(_header.Blocks), [.. Enumerable.Range(0, _header.Rows).Select(_ => new Components(_header.Blocks))]);
    }

    internal bool UsesVectors { get; init; } = Vector.IsHardwareAccelerated;

    /// <summary>Gives the next frame's bytes, which are lent until the next call.</summary>
    public ReadOnlySpan<byte> Encode(Picture picture)
    {
        _header.Format.CheckSize(picture);
        _frame.Clear();
        _frame.Append(_header.ToBytes(), FrameHeader.HeaderBits);
        for (int row = 0; row < _memory.Length; row++)
        {
            Components values = _header.Phase == 0 ? _memory[row] : _values;
            values.Forward(picture, row, UsesVectors);
            int lead = CodeDc(values[Components.Dc], _codes[Components.Dc]);
            _frame.Write((ulong)(_header.HasLeadWord ? lead : 0), _header.HasLeadWord ? 5 : 0);
            if (_header.Phase == 0)
            {
                CodeReference(values);
            }
            else
            {
                CodeDifferences(_memory[row]);
            }
        }

        _header = _header.Step(1);
        return _frame.Bytes;
    }

    /// <summary>DPCM along the row, from a reference in steps of 32 (3.2), which is returned.</summary>
    private int CodeDc(Span<short> values, Span<short> codes)
    {
        (byte Code, short Level)[] steps = DcSteps;
        int lead = values[0] >> 5, level = (32 * lead) + 16;
        for (int i = 0; i < values.Length; i++)
        {
            var (code, step) = i > 0 || _header.HasLeadWord ? steps[values[i] - level + Quantizer.White] : ((byte)lead, (short)0);
            level += step;
            level = (uint)level <= Quantizer.White ? level : level < 0 ? 0 : Quantizer.White;
            (codes[i], values[i]) = (code, (short)level);
        }

        return lead;
    }

    private void CodeReference(Components values)
    {
        int n = _header.Blocks;
        bool isBound = _header.Options.BoundsRange;
        RangeBound bound = isBound ? new(values[Components.Dc], _values[Components.Dc], UsesVectors) : default;
        for (int plane = 0; plane < Components.Ac; plane++)
        {
            bound.Stretch(isBound ? values[plane] : []);
            Quantizer.ForComponents[plane].Quantize(values[plane], _codes[plane], UsesVectors);
            bound.Shrink(isBound ? values[plane] : []);
        }

        fixed (short* codes = _codes[0])
        fixed (byte* room = _frame.Reserve((32 * n) + 64))
        {
            var bits = new BitCursor(room, _frame.Length);
            for (short* code = codes; code < codes + n; code++)
            {
                // 3.4 and 4.3: components of 15, 9 and 7 levels share ten bits, and three of 5 levels share seven.
                int across = (63 * code[0]) + (7 * code[2 * n]) + code[4 * n], down = (63 * code[n]) + (7 * code[3 * n]) + code[5 * n];
                bits.Add(new CodeWord((uint)((code[9 * n] << 27) | (across << 17) | (down << 7) | ((25 * code[6 * n]) + (5 * code[7 * n]) + code[8 * n])), 32));
                bits.Store();
            }

            _frame.Advance(bits.Finish(room, _frame.Length));
        }
    }

    private void CodeDifferences(Components memory)
    {
        int n = _header.Blocks, third = Components.SharedPlane(_header.Phase), length = _header.BlockBits;
        foreach (int plane in ((ReadOnlySpan<int>)[0, 1, third])[..(_header.Options.IsTimeShared ? 3 : 2)])
        {
            Spans.Subtract(_values[plane], memory[plane], UsesVectors);
            Quantizer.Difference.Quantize(_values[plane], _codes[plane], UsesVectors);
            Spans.Accumulate(memory[plane], _values[plane], UsesVectors);
        }

        fixed (short* codes = _codes[0])
        fixed (byte* room = _frame.Reserve((14 * n) + 64))
        {
            var bits = new BitCursor(room, _frame.Length);
            for (short* code = codes; code < codes + n; code++)
            {
                bits.Add(new CodeWord((uint)((code[9 * n] << 9) | (code[0] << 6) | (code[n] << 3) | (code[third * n] & 7)) >> (14 - length), length));
                bits.Store();
            }

            _frame.Advance(bits.Finish(room, _frame.Length));
        }
    }
}
