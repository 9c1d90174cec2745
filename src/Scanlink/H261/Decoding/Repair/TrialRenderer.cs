using Scanlink.Vectors;

namespace Scanlink.H261;

/// <summary>Reconstructs one reading of a macroblock aside, and prices what its own samples say against it.</summary>
internal sealed unsafe class TrialRenderer(
    PictureStore store,
    TrialParser parser,
    EncoderStatistics statistics,
    VectorLevel level
)
{
    // The weights were chosen by trial, on streams with known flips.
    private const float InnerWeight = 0.7f;
    private const float ShiftWeight = 3f;
    private const float ChanceShift = 0.2f;
    private const float CountWeight = 0.8f;
    private const float LikenessWeight = 4f;

    private readonly Transform _transform = new(level);
    private readonly Predictor _predictor = new(level);
    private readonly AlignedBuffer _rowSums = Transform.NewRowSums();
    private readonly AlignedBuffer _prediction = new(Macroblock.PackedBytes);
    private readonly AlignedBuffer _samples = new(Macroblock.PackedBytes);

    /// <summary>The mismatch over eight samples that coding alone leaves.</summary>
    public float Noise { get; set; }

    /// <summary>Takes the outline of a macroblock as the picture has it.</summary>
    public void TraceDecoded(int column, int row, MacroblockState state, ref Outline outline)
    {
        var samples = new Macroblock(store.Current, column, row);
        bool isNew = state.Status == MacroblockStatus.Intra && Unlikeness(samples, column, row) >= 0;
        Trace(samples, column, row, state.Vector, isNew, ref outline);
    }

    /// <summary>The cost of a reading, or of a skipped macroblock if it is the default one.</summary>
    public float Render(in CodedMacroblock reading, int column, int row, GroupState state, ref Outline outline)
    {
        var prediction = new Macroblock(_prediction.Pointer);
        var samples = new Macroblock(_samples.Pointer);
        Predict(reading, column, row, state.Vector);
        _prediction.Span.CopyTo(_samples.Span);
        float cost = 0;
        int position = reading.Blocks;
        for (int block = 0; block < 6; block++)
        {
            int count = 0;
            if (reading.HasBlock(block))
            {
                position = AddBlock(reading, position, state.Quantizer, samples.Block(block));
                count = parser.Codes.Length - 1;
            }

            if (!reading.IsIntra && block < 4)
            {
                int context = Detail(reading, prediction.Block(block), state);
                cost += CountWeight * statistics.Counts.Surprise(context, EncoderStatistics.Size(count));
                cost +=
                    count == 0 ? 0 : ShiftWeight * (ChanceShift - Shift(prediction.Block(block), samples.Block(block)));
            }
        }

        float unlikeness = reading.IsIntra ? Unlikeness(samples, column, row) : 0;
        Trace(samples, column, row, state.Vector, reading.IsIntra && unlikeness >= 0, ref outline);
        cost += LikenessWeight * Math.Min(unlikeness, 0.5f);
        if (reading.Pattern >= 4)
        {
            float usual = reading.IsIntra ? Steps(samples.Luma, 6) : Steps(prediction.Luma, 8);
            cost += InnerWeight * MathF.Log(Steps(samples.Luma, 8) / usual);
        }

        return cost;
    }

    /// <summary>Counts how many coefficients a right reading has for the detail in its prediction.</summary>
    public void Learn(in CodedMacroblock reading, int column, int row, GroupState state)
    {
        if (reading.IsIntra)
        {
            return;
        }

        Predict(reading, column, row, state.Vector);
        int position = reading.Blocks;
        for (int block = 0; block < 4; block++)
        {
            int count = 0;
            if (reading.HasBlock(block))
            {
                position = parser.ReadBlock(position, isIntra: false, reading.Flip).End;
                count = parser.Codes.Length - 1;
            }

            byte* predicted = _prediction.Pointer + Macroblock.PackedOffset(block);
            statistics.Counts.Count(Detail(reading, predicted, state), EncoderStatistics.Size(count));
        }
    }

    /// <summary>One of 32 contexts: a packed block's detail against the quantizer, and how it is predicted.</summary>
    private static int Detail(in CodedMacroblock reading, byte* block, GroupState state)
    {
        int sum = 0;
        for (int y = 0; y < 7; y += 2)
        {
            byte* at = block + (16 * y);
            for (int x = 0; x < 7; x += 2)
            {
                sum += Outline.Distance(at[x], at[x + 17]) + Outline.Distance(at[x + 1], at[x + 16]);
            }
        }

        int detail = Math.Min(EncoderStatistics.Size(sum / (2 * state.Quantizer)), 7);
        int filtered = (reading.Type & MacroblockType.Filter) != 0 ? 8 : 0;
        int moved = state.Vector.IsZero ? 0 : 16;
        return detail + filtered + moved;
    }

    /// <summary>
    /// Vectors are in whole samples, so a true residual largely shifts or sharpens its own prediction. This is the
    /// share of it that does.
    /// </summary>
    private static float Shift(byte* prediction, byte* samples)
    {
        Span<int> products = stackalloc int[3];
        Span<int> squares = stackalloc int[3];
        int energy = 0;
        for (int y = 1; y < 7; y++)
        {
            for (int at = (16 * y) + 1; at < (16 * y) + 7; at++)
            {
                byte* centre = prediction + at;
                int residual = samples[at] - *centre;
                int across = centre[1] - centre[-1];
                int down = centre[16] - centre[-16];
                int peak = (4 * *centre) - centre[1] - centre[-1] - centre[16] - centre[-16];
                energy += residual * residual;
                products[0] += residual * across;
                products[1] += residual * down;
                products[2] += residual * peak;
                squares[0] += across * across;
                squares[1] += down * down;
                squares[2] += peak * peak;
            }
        }

        float explained = 0;
        for (int i = 0; i < 3; i++)
        {
            explained += (float)products[i] * products[i] / (squares[i] + 72);
        }

        return Math.Min(explained / (energy + 1), 1);
    }

    /// <summary>The product of the steps over the four half lines before a row and a column of packed luma.</summary>
    private float Steps(byte* luma, int line)
    {
        float product = 1;
        for (int half = 0; half < 16; half += 8)
        {
            int down = 0;
            int across = 0;
            for (int i = half; i < half + 8; i++)
            {
                byte* below = luma + (16 * line) + i;
                byte* right = luma + (16 * i) + line;
                down += Outline.Distance((3 * *below) - below[16], (3 * below[-16]) - below[-32]);
                across += Outline.Distance((3 * *right) - right[1], (3 * right[-1]) - right[-2]);
            }

            product *= (1 + (down / Noise)) * (1 + (across / Noise));
        }

        return product;
    }

    /// <summary>Under 0 if the picture before explains intra luma better than its own samples nearby do.</summary>
    private float Unlikeness(in Macroblock samples, int column, int row)
    {
        if (store.Pictures == 1)
        {
            return 0;
        }

        var before = new Macroblock(store.Previous, column, row);
        int change = 0;
        int detail = 0;
        for (int y = 0; y < 16; y += 2)
        {
            for (int x = 0; x < 16; x += 2)
            {
                int sample = samples.Luma[(y * samples.Stride) + x];
                change += Outline.Distance(sample, before.Luma[(y * before.Stride) + x]);
                detail += Outline.Distance(sample, samples.Luma[((y ^ 4) * samples.Stride) + (x ^ 4)]);
            }
        }

        return MathF.Log((change + (4 * Noise)) / (detail + (4 * Noise)));
    }

    private void Predict(in CodedMacroblock reading, int column, int row, MotionVector vector)
    {
        var prediction = new Macroblock(_prediction.Pointer);
        if (reading.IsIntra)
        {
            Predictor.Clear(prediction);
            return;
        }

        bool isFiltered = (reading.Type & MacroblockType.Filter) != 0;
        _predictor.Predict(new Macroblock(store.Previous, column, row, vector), prediction, isFiltered);
    }

    private int AddBlock(in CodedMacroblock reading, int position, int quantizer, byte* target)
    {
        int* rowSums = (int*)_rowSums.Pointer;
        int index = -1;
        if (reading.IsIntra)
        {
            _transform.Accumulate(rowSums, ++index, 8 * parser.Level(position, reading.Flip));
        }

        int end = parser.ReadBlock(position, reading.IsIntra, reading.Flip).End;

        foreach (var (_, code) in parser.Codes[..^1])
        {
            index += code.Run + 1;
            int place = H261Codes.Zigzag[index];
            int size = H261Codes.Reconstruct(Math.Abs((int)code.Level), quantizer);
            _transform.Accumulate(rowSums, place, Math.Clamp(code.Level < 0 ? -size : size, -2048, 2047));
        }

        _transform.AddInverse(rowSums, target, 16);
        return end;
    }

    private void Trace(in Macroblock samples, int column, int row, MotionVector vector, bool isNew, ref Outline outline)
    {
        if (isNew)
        {
            outline.Trace(samples, samples, openSides: 0);
            return;
        }

        // Two samples of luma leave one of colour.
        int x = (16 * column) + vector.X;
        int y = (16 * row) + vector.Y;
        int openSides = y >= 2 ? 1 << Outline.Top : 0;
        openSides |= x >= 2 ? 1 << Outline.Left : 0;
        openSides |= y + 18 <= store.Layout.Height ? 1 << Outline.Bottom : 0;
        openSides |= x + 18 <= store.Layout.Width ? 1 << Outline.Right : 0;
        outline.Trace(samples, new Macroblock(store.Previous, column, row, vector), openSides);
    }
}
