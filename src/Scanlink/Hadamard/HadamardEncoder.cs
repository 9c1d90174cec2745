using System.Numerics;
using System.Runtime.CompilerServices;
using Scanlink.Bits;
using Scanlink.Media;

namespace Scanlink.Hadamard;

/// <summary>Codes grey video with Linkabit's buffer-free Hadamard codec, a frame for each picture.</summary>
/// <remarks>
/// Each field is cut into subpictures of 4 x 4 samples, which go through a Hadamard transform. A reference frame sends
/// 32 bits for each: the d.c. component by DPCM along the row, and nine others quantized. The differencing frames
/// after it send the d.c. component and the changes in two or three others. No length depends on the picture, so the
/// rate is constant without a buffer.
/// </remarks>
public sealed unsafe class HadamardEncoder
{
    private static readonly (short Code, short Level)[] DcSteps =
    [
        .. Enumerable
            .Range(-Quantizer.White, (2 * Quantizer.White) + 1)
            .Select(Quantizer.Dc.CodeOf)
            .Select(code => ((short)code, Quantizer.Dc.Levels[code])),
    ];

    private readonly Components _values,
        _codes;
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
        ScanlinkException.RequireSetting(
            _header.Options.Differences is >= 0 and <= ushort.MaxValue,
            "there are from 0 to 65535 differencing frames"
        );
        _values = new(_header.Blocks);
        _codes = new(_header.Blocks);
        _memory = [.. Enumerable.Range(0, _header.Rows).Select(_ => new Components(_header.Blocks))];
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
        int lead = values[0] >> 5;
        int level = (32 * lead) + 16;
        int first = _header.HasLeadWord ? 0 : 1;
        codes[0] = (short)lead;
        values[0] = first == 0 ? values[0] : (short)level;
        fixed (
            short* value = values,
                code = codes
        )
        fixed ((short Code, short Level)* steps = &DcSteps[Quantizer.White])
        {
            Follow(value + first, code + first, values.Length - first, level, steps);
        }

        return lead;
    }

    /// <summary>
    /// Each step waits for the one before, so only a subtraction, a load and an addition lie between them.
    /// </summary>
    [MethodImpl(MethodImplOptions.NoInlining)]
    private static void Follow(short* values, short* codes, nint count, nint level, (short Code, short Level)* steps)
    {
        for (nint i = 0; i < count; i++)
        {
            var step = steps + (values[i] - level);
            level += step->Level;
            if ((nuint)level > Quantizer.White)
            {
                level = level < 0 ? 0 : Quantizer.White;
            }

            codes[i] = step->Code;
            values[i] = (short)level;
        }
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

        // 3.4 and 4.3: components of 15, 9 and 7 levels share ten bits, and three of 5 levels share seven.
        Share(0, 2, 4);
        Share(1, 3, 5);
        Share(6, 7, 8);
        Spans.Append(_codes[Components.Dc], 1 << 10, _codes[0], UsesVectors);
        fixed (
            short* first = _codes[Components.Dc],
                down = _codes[1],
                both = _codes[6]
        )
        fixed (byte* room = _frame.Reserve((32 * n) + 64))
        {
            _frame.Advance(Pack(first, down, both, n, room, _frame.Length));
        }
    }

    private void Share(int first, int second, int third)
    {
        Spans.Append(_codes[first], (short)Quantizer.ForComponents[second].Levels.Length, _codes[second], UsesVectors);
        Spans.Append(_codes[first], (short)Quantizer.ForComponents[third].Levels.Length, _codes[third], UsesVectors);
    }

    private void CodeDifferences(Components memory)
    {
        int n = _header.Blocks;
        int third = Components.SharedPlane(_header.Phase);
        foreach (int plane in ((ReadOnlySpan<int>)[0, 1, third])[..(_header.Options.IsTimeShared ? 3 : 2)])
        {
            Spans.Subtract(_values[plane], memory[plane], UsesVectors);
            Quantizer.Difference.Quantize(_values[plane], _codes[plane], UsesVectors);
            Spans.Accumulate(memory[plane], _values[plane], UsesVectors);
            Spans.Append(_codes[Components.Dc], 8, _codes[plane], UsesVectors);
        }

        fixed (short* words = _codes[Components.Dc])
        fixed (byte* room = _frame.Reserve((14 * n) + 64))
        {
            _frame.Advance(Pack(words, _header.BlockBits, n, room, _frame.Length));
        }
    }

    // The loops stand alone so that everything in them has a register.
    [MethodImpl(MethodImplOptions.NoInlining)]
    private static long Pack(short* first, short* down, short* both, nint count, byte* room, long written)
    {
        var bits = new BitCursor(room, written);
        for (nint i = 0; i < count; i++)
        {
            bits.Add(new CodeWord((uint)((first[i] << 17) + (down[i] << 7) + both[i]), 32));
            bits.Store();
        }

        return bits.Finish(room, written);
    }

    [MethodImpl(MethodImplOptions.NoInlining)]
    private static long Pack(short* words, int length, nint count, byte* room, long written)
    {
        var bits = new BitCursor(room, written);
        for (; count >= 4; count -= 4, words += 4)
        {
            bits.Add(new CodeWord((uint)((words[0] << length) + words[1]), 2 * length));
            bits.Add(new CodeWord((uint)((words[2] << length) + words[3]), 2 * length));
            bits.Store();
        }

        for (; count > 0; count--)
        {
            bits.Add(new CodeWord((uint)*words++, length));
        }

        return bits.Finish(room, written);
    }
}
