using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using System.Runtime.Intrinsics;
using Scanlink.Media;
using static Scanlink.H120.Tdm;

namespace Scanlink.H120;

/// <summary>Gives each coded pel's quantized prediction error.</summary>
internal unsafe interface IErrors
{
    /// <param name="level">The pel's level number, which an encoder sets and a decoder reads.</param>
    /// <param name="start">The place in the frame of its line.</param>
    /// <param name="x">Its place in the line.</param>
    /// <param name="prediction">X2.</param>
    int Next(sbyte* level, int start, int x, int prediction);

    /// <summary>Whether a block's row is sure to have only zero levels.</summary>
    /// <param name="levels">The row's level numbers.</param>
    /// <param name="count">16, or 8 if it is subsampled.</param>
    /// <param name="start">The place in the frame of its line.</param>
    /// <param name="x">Its place in the line.</param>
    /// <param name="predictions">X2 of its pels.</param>
    /// <param name="isCoded">Ones for those that are not omitted.</param>
    bool AreZero(sbyte* levels, int count, int start, int x, Vector128<byte> predictions, Vector128<byte> isCoded);
}

/// <summary>The frame memories and adaptive prediction of 3.6.2, which encoder and decoder run alike.</summary>
internal sealed unsafe class PredictionLoop(bool usesVectors = true) : IFrameMemory
{
    private readonly byte[] _background = NewFrame();

    /// <summary>R1 and R2 of the line above and of this one, each with a pel to spare at both ends.</summary>
    private readonly byte[] _references = new byte[4 * (Width + 2)];

    private readonly (uint Subsampled, bool IsForced, bool IsOmitted)[] _modes = new (uint, bool, bool)[BlockLines];
    private FrameModes _frame;
    private ulong _parity;

    /// <summary>Y, the interpolator's output.</summary>
    public byte[] Current { get; private set; } = NewFrame();

    public byte[] Previous { get; private set; } = NewFrame();

    /// <summary>Once a frame is finished: what the next one's PT should be (3.6.2.9).</summary>
    public byte Parity => (byte)~Enumerable.Range(0, 8).Aggregate(0UL, (bits, i) => bits ^ (_parity >> (8 * i)));

    public void Begin(FrameModes frame)
    {
        // The signal is continuous from frame to frame, so a vector can point a few pels outside (3.6.2.5.5).
        (Current, Previous) = (Previous, Current);
        _frame = frame;
        _parity = 0;
        Current.AsSpan(Start(Lines - 1), Width).CopyTo(Previous.AsSpan(Start(-1)));
    }

    public void Visit(Action<Span<byte>> visit)
    {
        visit(Current);
        visit(Previous);
        visit(_background);
    }

    /// <summary>Codes or decodes a block-line.</summary>
    public void Run<T>(int number, BlockLine line, T errors)
        where T : struct, IErrors
    {
        _modes[number] = (line.IsOmitted ? 0 : line.Subsampled, line.IsForced, line.IsOmitted);
        if (line.IsOmitted || number % (BlockLines / 2) == 0)
        {
            Array.Clear(_references);
        }

        for (int row = 0; row < Rows; row++)
        {
            if (line.IsOmitted)
            {
                Repeat(FirstLine(number) + row);
            }
            else
            {
                Predict(FirstLine(number) + row, row, line, IsForced(number, row), errors);
            }
        }
    }

    /// <summary>A block-line that was lost stays as it was, moved by the vectors of the one above.</summary>
    public void Conceal(int number, ReadOnlySpan<Motion> vectors)
    {
        _modes[number] = default;
        Array.Clear(_references);
        for (int start = Start(FirstLine(number)), row = 0; row < Rows; row++, start += Width)
        {
            for (int block = 0; block < Blocks; block++)
            {
                Previous
                    .AsSpan(start + Left(block) - vectors[block].Delay, Left(block + 1) - Left(block))
                    .CopyTo(Current.AsSpan(start + Left(block)));
            }
        }
    }

    /// <summary>Interpolates a field's omitted pels, which need the line below, and updates the background.</summary>
    public void EndField(int field)
    {
        for (int number = field * BlockLines / 2; number < (field + 1) * BlockLines / 2; number++)
        {
            for (int row = 0; row < Rows; row++)
            {
                int start = Start(FirstLine(number) + row);
                Interpolate(start, row, _modes[number].Subsampled, IsForced(number, row));
                UpdateBackground(start, IsForced(number, row));
            }

            int counted = _modes[number].IsOmitted ? 0 : Rows * Width;
            foreach (ulong word in MemoryMarshal.Cast<byte, ulong>(Current.AsSpan(Start(FirstLine(number)), counted)))
            {
                _parity ^= word;
            }
        }

        Current.AsSpan(Start(0), 8 * Width).CopyTo(Previous.AsSpan(Start(Lines)));
        Current.AsSpan(Start(Lines), 8 * Width).Fill(Zero);
    }

    public bool IsForced(int number, int row) =>
        _modes[number].IsForced && (_frame.IsDemandRefresh || row / 2 == _frame.RefreshPair);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static int IsNearer(int value, int first, int second) =>
        (int)((uint)((first - second) * (first + second - (2 * value))) >> 31);

    /// <summary>Ones for the pels of a block's row that are coded. Blocks start on odd pels.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static Vector128<byte> CodedPels(int step, int row)
    {
        ushort alternate = (ushort)(0xFF00 >> (8 * (row & 1)));
        return Vector128.Create(step == 1 ? ushort.MaxValue : alternate).AsByte();
    }

    private void Predict<T>(int lineNumber, int row, BlockLine line, bool isForced, T errors)
        where T : struct, IErrors
    {
        int start = Start(lineNumber);
        int left = Zero;
        int leftIsIntra = 0;
        fixed (
            byte* samples = &Current[start],
                previous = &Previous[start],
                background = &_background[start],
                references = _references
        )
        fixed (sbyte* levels = line.Levels)
        {
            byte* r1 = references + 1 + ((row & 1) * 2 * (Width + 2));
            byte* r2 = r1 + Width + 2;
            byte* r1Above = references + 1 + ((~row & 1) * 2 * (Width + 2));
            byte* r2Above = r1Above + Width + 2;
            sbyte* blockLevels = levels;
            new Span<byte>(r1, Width).Clear();
            for (int block = 0; block < Blocks; block++)
            {
                int step = 1 + (int)((line.Subsampled >> block) & 1);
                int x = Left(block);
                int end = Left(block + 1);
                int count = (end - x) / step;
                sbyte* level = blockLevels + (row * count);
                byte* moved = previous - line.Vectors[block].Delay;
                blockLevels += Rows * count;
                int first = x + ((step - 1) & (x ^ row));
                if (usesVectors && !isForced && block > 0 && (leftIsIntra & r2Above[first]) == 0)
                {
                    // A pel without an error equals X1, so its R2 is 0 and the next is predicted by X1 too.
                    Vector128<byte> isCoded = CodedPels(step, row);
                    Vector128<byte> motion = Vector128.Load(moved + x);
                    Vector128<byte> votes =
                        Vector128.Load(r1Above + x - 1) + Vector128.Load(r1Above + x) + Vector128.Load(r1Above + x + 1);
                    Vector128<byte> takesStill = Vector128.GreaterThan(votes, Vector128<byte>.One);
                    Vector128<byte> x1 = Vector128.ConditionalSelect(
                        takesStill,
                        Vector128.Load(background + x),
                        motion
                    );
                    if (errors.AreZero(level, count, start, x, x1, isCoded))
                    {
                        x1.Store(samples + x);
                        (~Vector128.Equals(x1, motion) & isCoded & Vector128<byte>.One).Store(r1 + x);
                        Vector128<byte>.Zero.Store(r2 + x);
                        left = samples[first + BlockWidth - step];
                        leftIsIntra = 0;
                        continue;
                    }
                }

                x = first;
                for (; (isForced || block == 0) && x < end; x += step)
                {
                    int prediction = isForced ? left : previous[x];
                    left = (byte)(prediction + errors.Next(level++, start, x, prediction));
                    leftIsIntra = isForced ? 1 : 0;
                    samples[x] = (byte)left;
                    r2[x] = (byte)leftIsIntra;
                }

                for (; x < end; x += step)
                {
                    // Equations 3-1 to 3-6, without branches.
                    int motion = moved[x];
                    int still = background[x];
                    int takesStill = (r1Above[x - 1] + r1Above[x] + r1Above[x + 1]) >> 1;
                    int between = motion ^ ((motion ^ still) & -takesStill);
                    int prediction = between ^ ((between ^ left) & -(leftIsIntra & r2Above[x]));
                    int value = (byte)(prediction + errors.Next(level++, start, x, prediction));
                    leftIsIntra = IsNearer(value, left, between);
                    samples[x] = (byte)value;
                    r1[x] = (byte)IsNearer(value, still, motion);
                    r2[x] = (byte)leftIsIntra;
                    left = value;
                }
            }

            // The line below looks at both neighbours of an omitted pel.
            for (uint blocks = line.Subsampled; blocks != 0; blocks &= blocks - 1)
            {
                int first = Left(BitOperations.TrailingZeroCount(blocks));
                for (int x = first + (~(first ^ row) & 1); x < first + BlockWidth; x += 2)
                {
                    r2[x] = (byte)(r2[x - 1] & r2[x + 1]);
                }
            }
        }
    }

    /// <summary>Table 4: from the lines 262 and 263 before, of which colour takes the one of its own kind.</summary>
    private void Repeat(int line)
    {
        bool isFirstField = line < Lines / 2 + 1;
        byte[] frame = isFirstField ? Previous : Current;
        int start = Start(line - 262 + (isFirstField ? Lines : 0));
        ReadOnlySpan<byte> later = frame.AsSpan(start, Width);
        ReadOnlySpan<byte> earlier = frame.AsSpan(start - Width, Width);
        Span<byte> samples = Current.AsSpan(Start(line), Width);
        (isFirstField ? earlier : later)[..LumaStart].CopyTo(samples);
        Samples.Average(earlier[LumaStart..], later[LumaStart..], samples[LumaStart..]);
    }

    private void Interpolate(int start, int row, uint blocks, bool isForced)
    {
        for (; blocks != 0; blocks &= blocks - 1)
        {
            int first = Left(BitOperations.TrailingZeroCount(blocks));
            Samples.Interpolate(Current, start + first, ~(first ^ row) & 1, isForced || first < LumaStart ? 1 : Width);
        }
    }

    /// <summary>Equation 3-7: where the picture is still, the background takes one step towards it.</summary>
    private void UpdateBackground(int start, bool isForced)
    {
        Span<byte> background = _background.AsSpan(start, Width);
        Span<byte> now = Current.AsSpan(start, Width);
        Span<byte> before = Previous.AsSpan(start, Width);
        if (isForced || _frame.RevisesBackground)
        {
            (isForced ? now : before).CopyTo(background);
        }
        else if (_frame.UpdatesBackground)
        {
            Samples.StepWhereStill(background, now, before);
        }
    }
}
