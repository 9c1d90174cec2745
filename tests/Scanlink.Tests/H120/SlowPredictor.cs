using Scanlink.H120;

namespace Scanlink.Tests;

/// <summary>H.120 3.6.2 as it is written: one signal in time, with every value kept by its pel's number.</summary>
internal sealed class SlowPredictor(int frames)
{
    private const int H = 455,
        F = 525 * H;

    private readonly int[] _y = new int[(frames + 3) * F],
        _b = new int[(frames + 3) * F];
    private readonly bool[] _r1 = new bool[(frames + 3) * F],
        _r2 = new bool[(frames + 3) * F],
        _isOmitted = new bool[(frames + 3) * F];
    private int _start = F;

    public static BlockLine RandomLine(Random random, bool mayOmit)
    {
        var line = new BlockLine();
        line.Reset(
            random.Next(4),
            random.Next(5) == 0,
            mayOmit && random.Next(6) == 0,
            random.Next(3) == 0 ? 0 : (uint)(random.Next() & random.Next()) & BlockLine.AllBlocks
        );
        for (int block = 1; block < 29; block++)
        {
            line.Vectors[block] =
                random.Next(3) == 0 ? new Motion(random.Next(-15, 16), random.Next(-7, 8)) : line.Vectors[block - 1];
        }

        for (int i = 0, gap = 1 << random.Next(12); i < line.Pels; i += 1 + random.Next(gap))
        {
            line.Levels[i] = (sbyte)(random.Next(9) == 0 ? random.Next(-18, 19) : random.Next(-2, 3));
        }

        return line;
    }

    public int[] Decode(FrameModes modes, BlockLine[] lines)
    {
        _start += F;
        for (int field = 0; field < 2; field++)
        {
            var pels = Enumerable
                .Range(0, 256 * H)
                .Select(n =>
                    (
                        I: _start + ((field == 0 ? 7 : 269) * H) + n,
                        X: n % H,
                        Row: n / H % 8,
                        Line: lines[(32 * field) + (n / H / 8)]
                    )
                )
                .ToList();
            var errors = lines.Skip(32 * field).Take(32).ToDictionary(line => line, Errors);
            foreach (var (i, x, row, line) in pels.Where(pel => pel.X >= 3))
            {
                if (line.IsOmitted)
                {
                    int linesBack = field == 0 ? 263 : 262;
                    _y[i] = x >= 71 ? Half(_y[i - (262 * H)], _y[i - (263 * H)]) : _y[i - (linesBack * H)];
                }
                else if (errors[line].TryGetValue((row, x), out int e))
                {
                    Predict(i, x, e, IsForced(line, row), x < 7 ? default : line.Vectors[((x - 7) / 16) + 1]);
                }
                else
                {
                    _isOmitted[i] = true;
                }
            }

            foreach (var (i, x, row, line) in pels)
            {
                int across = Half(_y[i - 1], _y[i + 1]);
                if (_isOmitted[i])
                {
                    _y[i] = x < 71 || IsForced(line, row) ? across : Half(across, Half(_y[i - H], _y[i + H]));
                }

                _b[i] = Background(i, modes, IsForced(line, row));
            }
        }

        return _y[_start..(_start + F)];

        bool IsForced(BlockLine line, int row) =>
            line.IsForced && (modes.IsDemandRefresh || row / 2 == modes.RefreshPair);
    }

    private static int Half(int a, int b) => (a + b + 1) >> 1;

    private static Dictionary<(int Row, int X), int> Errors(BlockLine line) =>
        (
            from block in Enumerable.Range(0, 29)
            from row in Enumerable.Range(0, 8)
            from x in block == 0 ? Enumerable.Range(3, 4) : Enumerable.Range((16 * block) - 9, 16)
            where ((line.Subsampled >> block) & 1) == 0 || x % 2 == row % 2
            select (row, x)
        )
            .Zip(line.Levels)
            .ToDictionary(
                pair => pair.First,
                pair => Math.Sign(pair.Second) * Quantizers.Sizes[line.Quantizer][Math.Abs(pair.Second)]
            );

    private int Background(int i, FrameModes modes, bool isForced)
    {
        if (isForced)
        {
            return _y[i];
        }

        if (modes.RevisesBackground)
        {
            return _y[i - F];
        }

        bool steps = modes.UpdatesBackground && Math.Abs(_y[i] - _y[i - F]) <= 1;
        return _b[i - F] + (steps ? Math.Sign(_y[i] - _b[i - F]) : 0);
    }

    private void Predict(int i, int x, int error, bool isForced, Motion vector)
    {
        int before = _isOmitted[i - 1] ? i - 2 : i - 1;
        int intra = _y[before];
        int motion = _y[i - F - (vector.Y * H) - vector.X];
        int background = _b[i - F];
        bool s1 = (_r1[i - 455] && _r1[i - 456]) || (_r1[i - 456] && _r1[i - 454]) || (_r1[i - 454] && _r1[i - 455]);
        bool s2 = _r2[before] && (_isOmitted[i - 455] ? _r2[i - 454] && _r2[i - 456] : _r2[i - 455]);
        int x1 = s1 ? background : motion;
        int x2 = s2 ? intra : x1;
        if (isForced || x < 7)
        {
            x2 = isForced ? intra : _y[i - F];
        }

        int y = (sbyte)(x2 + error);
        _y[i] = y;
        _r1[i] = !isForced && x >= 7 && Math.Abs(y - background) < Math.Abs(y - motion);
        _r2[i] = isForced || (x >= 7 && Math.Abs(y - intra) < Math.Abs(y - x1));
    }
}
