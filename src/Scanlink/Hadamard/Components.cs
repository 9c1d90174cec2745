using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using Scanlink.Media;

namespace Scanlink.Hadamard;

/// <summary>
/// The ten kept components of a row of subpictures, a plane for each, and the 4 x 4 transform to and from them.
/// </summary>
/// <param name="blocks">The subpictures in the row.</param>
internal sealed unsafe class Components(int blocks)
{
    public const int Ac = 9,
        Dc = 9;

    /// <summary>The most that the frame memory holds of a differenced component (4.1).</summary>
    public const short MostStored = 150;

    // csharpier-ignore
    /// <summary>The row and column of each plane's component, from 0, in natural order.</summary>
    private static readonly (int Down, int Across)[] Places =
    [
        (0, 2), (2, 0), (0, 3), (3, 0), (0, 1), (1, 0), (2, 2), (2, 3), (3, 2), (0, 0),
    ];

    private readonly short[] _values = new short[(Ac + 1) * blocks];

    public Span<short> this[int plane] => _values.AsSpan(plane * blocks, blocks);

    public Span<byte> Bytes => MemoryMarshal.AsBytes(_values.AsSpan());

    /// <summary>The third plane that a time-shared frame differences: C12, C21, C14 and C41 in turn (4.2).</summary>
    public static int SharedPlane(int phase) => ((ReadOnlySpan<byte>)[4, 5, 2, 3])[(phase - 1) % 4];

    /// <summary>The picture's line for one of a row's four. Each row lies within one field.</summary>
    public static int LineOf(int row, int line) => (8 * (row >> 1)) + (row & 1) + (2 * line);

    public void CopyTo(Components other) => _values.CopyTo(other._values, 0);

    /// <summary>A picture that does not fill its last subpictures has its edges repeated.</summary>
    public void Forward(Picture picture, int row, bool usesVectors)
    {
        fixed (byte* samples = picture.Samples)
        fixed (short* values = _values)
        {
            byte** lines = stackalloc byte*[4];
            for (int i = 0; i < 4; i++)
            {
                lines[i] = samples + ((long)Math.Min(LineOf(row, i), picture.Height - 1) * picture.Width);
            }

            int block = 0;
            int n = blocks;
            for (; usesVectors && 4 * (block + Vector<short>.Count) <= picture.Width; block += Vector<short>.Count)
            {
                var (a0, a1, a2, a3) = Across(lines[0] + (4 * block));
                var (b0, b1, b2, b3) = Across(lines[1] + (4 * block));
                var (c0, c1, c2, c3) = Across(lines[2] + (4 * block));
                var (d0, d1, d2, d3) = Across(lines[3] + (4 * block));
                var (c11, c21, c31, c41) = Butterfly(a0, b0, c0, d0);
                var (c13, _, c33, c43) = Butterfly(a2, b2, c2, d2);
                var (c14, _, c34, _) = Butterfly(a3, b3, c3, d3);
                short* to = values + block;
                Put(c13, to);
                Put(c31, to + n);
                Put(c14, to + (2 * n));
                Put(c41, to + (3 * n));
                Put(a1 + b1 + c1 + d1, to + (4 * n));
                Put(c21, to + (5 * n));
                Put(c33, to + (6 * n));
                Put(c34, to + (7 * n));
                Put(c43, to + (8 * n));
                Put(c11, to + (9 * n));
            }

            for (; block < n; block++)
            {
                for (int plane = 0; plane < Places.Length; plane++)
                {
                    int sum = 2;
                    for (int i = 0; i < 16; i++)
                    {
                        sum += Sign(plane, i) * lines[i >> 2][Math.Min((4 * block) + (i & 3), picture.Width - 1)];
                    }

                    values[(plane * n) + block] = (short)(sum >> 2);
                }
            }
        }

        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        static void Put(Vector<short> sums, short* to) => ((sums + new Vector<short>(2)) >> 2).Store(to);
    }

    public void Inverse(Picture picture, int row, bool usesVectors)
    {
        fixed (byte* samples = picture.Samples)
        fixed (short* values = _values)
        {
            int block = 0;
            int n = blocks;
            int width = picture.Width;
            byte* top = samples + ((long)LineOf(row, 0) * width);
            for (
                ;
                usesVectors && 4 * (block + Vector<short>.Count) <= width && LineOf(row, 3) < picture.Height;
                block += Vector<short>.Count
            )
            {
                short* from = values + block;
                var (a0, b0, c0, d0) = Butterfly(
                    Vector.Load(from + (9 * n)) + new Vector<short>(2),
                    Vector.Load(from + (5 * n)),
                    Vector.Load(from + n),
                    Vector.Load(from + (3 * n))
                );
                var (a2, b2, c2, d2) = Butterfly(
                    Vector.Load(from),
                    default,
                    Vector.Load(from + (6 * n)),
                    Vector.Load(from + (8 * n))
                );
                var (a3, b3, c3, d3) = Butterfly(
                    Vector.Load(from + (2 * n)),
                    default,
                    Vector.Load(from + (7 * n)),
                    default
                );
                Vector<short> c12 = Vector.Load(from + (4 * n));
                Back(a0, c12, a2, a3, top + (4 * block));
                Back(b0, c12, b2, b3, top + (2 * width) + (4 * block));
                Back(c0, c12, c2, c3, top + (4 * width) + (4 * block));
                Back(d0, c12, d2, d3, top + (6 * width) + (4 * block));
            }

            for (int i = 16 * block; i < 16 * n; i++)
            {
                int sum = 2;
                int x = (4 * (i >> 4)) + (i & 3);
                int line = (i >> 2) & 3;
                for (int plane = 0; plane < Places.Length; plane++)
                {
                    sum += Sign(plane, i) * values[(plane * n) + (i >> 4)];
                }

                if (x < width && LineOf(row, line) < picture.Height)
                {
                    top[(2 * line * width) + x] = byte.CreateSaturating(sum >> 2);
                }
            }
        }
    }

    /// <summary>
    /// Sylvester's matrix has a minus where the row's and the column's numbers share an odd count of ones.
    /// </summary>
    private static int Sign(int plane, int sample) =>
        1 - (2 * (BitOperations.PopCount((uint)(((4 * Places[plane].Down) + Places[plane].Across) & sample)) & 1));

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static (Vector<short>, Vector<short>, Vector<short>, Vector<short>) Butterfly(
        Vector<short> a,
        Vector<short> b,
        Vector<short> c,
        Vector<short> d
    ) => (a + b + (c + d), a - b + (c - d), a + b - (c + d), a - b - (c - d));

    /// <summary>The transform along a line, with a subpicture in each lane.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static (Vector<short>, Vector<short>, Vector<short>, Vector<short>) Across(byte* line)
    {
        Vector<uint> first = Vector.Load((uint*)line);
        Vector<uint> second = Vector.Load((uint*)line + Vector<uint>.Count);
        Vector<short> left = Vector.AsVectorInt16(Vector.Narrow(first, second));
        Vector<short> right = Vector.AsVectorInt16(Vector.Narrow(first >>> 16, second >>> 16));
        Vector<short> low = new(0xFF);
        return Butterfly(left & low, left >>> 8, right & low, right >>> 8);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static void Back(
        Vector<short> first,
        Vector<short> second,
        Vector<short> third,
        Vector<short> fourth,
        byte* line
    )
    {
        var (a, b, c, d) = Butterfly(first, second, third, fourth);
        Vector.Widen(Pair(a, b), out Vector<uint> leftLow, out Vector<uint> leftHigh);
        Vector.Widen(Pair(c, d), out Vector<uint> rightLow, out Vector<uint> rightHigh);
        (leftLow | (rightLow << 16)).Store((uint*)line);
        (leftHigh | (rightHigh << 16)).Store((uint*)line + Vector<uint>.Count);

        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        static Vector<ushort> Pair(Vector<short> even, Vector<short> odd) =>
            Vector.AsVectorUInt16(
                Vector.Clamp(even >> 2, default, new(255)) | (Vector.Clamp(odd >> 2, default, new(255)) << 8)
            );
    }
}
