using System.Numerics;

namespace Scanlink.H261;

/// <summary>A picture's header (4.2.1), as read or as guessed where it was lost.</summary>
/// <param name="Reference">TR.</param>
/// <param name="Type">PTYPE.</param>
/// <param name="Spare">PSPARE.</param>
/// <param name="IsSound">Whether it was there, with nothing between it and the next start code.</param>
internal sealed record PictureHeader(int Reference, int Type, byte[] Spare, bool IsSound)
{
    public const int SplitScreen = 32;
    public const int DocumentCamera = 16;
    public const int FreezeRelease = 8;
    public const int Cif = 4;
    public const int Motion = 2;
    public const int SpareBit = 1;
}

/// <summary>One picture's segments, with their group numbers put right.</summary>
/// <param name="Header">Its header.</param>
/// <param name="Layout">Its format.</param>
/// <param name="Step">The ticks since the picture before.</param>
/// <param name="Start">The place of its first bit.</param>
/// <param name="End">The place after its last.</param>
/// <param name="Groups">Its groups, or the parts of them that arrived.</param>
/// <param name="IsDamaged">Whether a header had to be guessed or data was lost.</param>
internal sealed record GatheredPicture(
    PictureHeader Header,
    Layout Layout,
    int Step,
    long Start,
    long End,
    List<Segment> Groups,
    bool IsDamaged
)
{
    /// <summary>Whether data is known to be lost in it, so that missing groups need no other explanation.</summary>
    public bool HasLoss { get; init; }
}

/// <summary>
/// Sorts segments into pictures. A wrong bit can make or hide a start code or change its number, so each is judged
/// with the one after it.
/// </summary>
internal sealed class PictureGatherer(SegmentScanner scanner)
{
    private const int MostSegments = 512;

    private PictureHeader? _last;
    private Layout? _layout;
    private int _step = 1;
    private bool _hasDamagedOpening;

    /// <summary>Finds a picture header and its first three groups in order, which other data seldom imitates.</summary>
    public static int FindOpening(SegmentScanner scanner, int from = 0)
    {
        List<Segment> all = scanner.Segments;
        for (int i = from; i + 3 < all.Count; i++)
        {
            if (
                all[i].Number == 0
                && (all[i + 1].Number, all[i + 2].Number, all[i + 3].Number) is (1, 2, 3) or (1, 3, 5)
                && ReadHeader(scanner, all[i]).IsSound
            )
            {
                return i;
            }
        }

        return -1;
    }

    /// <summary>The next picture, once the segment after it has begun. Its bits stay until more is written.</summary>
    public GatheredPicture? Take()
    {
        List<Segment> all = scanner.Segments;
        while (_last is null && all.Count > 0 && !IsFirstHeader(all))
        {
            if (all.Count < 4 && !scanner.IsComplete)
            {
                return null;
            }

            if (TakeDamagedOpening(all))
            {
                break;
            }

            all.RemoveAt(0);
        }

        if (all.Count == 0 || Gather(all) is not var (groups, count, isDamaged))
        {
            return null;
        }

        int first = all[0].Number < 0 && all.Count > 1 && all[1].Number == 0 && count > 1 ? 1 : 0;
        PictureHeader header =
            all[first].Number == 0
                ? ReadHeader(scanner, all[first])
                : _last! with
                {
                    Reference = (_last.Reference + (all[0].Ticks ?? _step)) & 31,
                    Spare = [],
                    IsSound = false,
                };
        header = Believed(header, count < all.Count && all[count].Number == 0 ? scanner.Read(all[count].Start, 5) : -1);
        int step = _last is null ? 0 : all[0].Ticks ?? Math.Max((header.Reference - _last.Reference) & 31, 1);
        _layout = LayoutOf(header, groups);
        var picture = new GatheredPicture(
            header,
            _layout,
            step,
            all[0].Start - Segment.HeadBits,
            all[count - 1].End,
            groups,
            isDamaged || !header.IsSound || (_last is null && _hasDamagedOpening)
        )
        {
            HasLoss = all.FindIndex(0, count, segment => !segment.IsWhole || segment.Number < 0) >= 0,
        };
        _last = header;
        _step = Math.Clamp(step, 1, 31);
        all.RemoveRange(0, count);
        return groups.Count > 0 || header.IsSound ? picture : Take();
    }

    private static PictureHeader ReadHeader(SegmentScanner scanner, Segment segment)
    {
        List<byte> spare = [];
        long position = segment.Start + 11;
        for (; position + 9 < segment.End && scanner.Read(position, 1) == 1; position += 9)
        {
            spare.Add((byte)scanner.Read(position + 1, 8));
        }

        // The stream's last byte may be padded with anything.
        long rest = segment.End - position;
        rest = scanner.IsComplete && segment.End == 8 * scanner.Window.End && rest <= 8 ? Math.Min(rest, 1) : rest;
        return new PictureHeader(
            scanner.Read(segment.Start, 5),
            scanner.Read(segment.Start + 5, 6),
            [.. spare],
            rest is >= 1 and <= 31 && scanner.Read(position, (int)rest) == 0
        );
    }

    /// <summary>After padding, a flip in a picture start code can make it end early, as if a group's.</summary>
    private static bool IsShiftedHeader(List<Segment> all, int index) =>
        all[index] is { Number: > 0, IsWhole: true } segment
        && segment.End - segment.Start is > 12 and < 32
        && index + 1 < all.Count
        && all[index + 1] is { Number: 1, Resumes: null };

    private bool IsFirstHeader(List<Segment> all) =>
        all is [{ Number: 0 } first, { Number: 1 }, ..] && ReadHeader(scanner, first).IsSound;

    /// <summary>
    /// All later pictures are predicted from the first, so it is kept although a bit is wrong in its header or in its
    /// first start code, if its second and third groups follow.
    /// </summary>
    private bool TakeDamagedOpening(List<Segment> all)
    {
        const int HeaderBits = Segment.HeadBits + 12,
            StartCode = 1 << 4;
        Layout? layout = LayoutShownAt(all, 2) ?? LayoutShownAt(all, 1);
        if (layout is null)
        {
            return false;
        }

        Segment first = all[0];
        long headerAt = first.Start - Segment.HeadBits - HeaderBits;
        if (first.Number == 1 && all[1].Number > 1 && headerAt >= 8 * scanner.Window.Start)
        {
            if (BitOperations.PopCount((uint)(scanner.Read(headerAt, Segment.HeadBits) ^ StartCode)) > 2)
            {
                return false;
            }

            all.Insert(0, new Segment(headerAt + Segment.HeadBits, 0) { End = headerAt + HeaderBits });
        }
        else if (first.Number == 0 || (first.Number > 0 && all[1].Number == 1 && first.End - first.Start < 32))
        {
            all[0] = first with { Number = 0 };
        }
        else
        {
            return false;
        }

        _layout = layout;
        _hasDamagedOpening = true;
        return true;
    }

    /// <summary>The format whose second and third groups are at a place among the segments.</summary>
    private static Layout? LayoutShownAt(List<Segment> all, int index)
    {
        if (index + 1 >= all.Count)
        {
            return null;
        }

        return (all[index].Number, all[index + 1].Number) switch
        {
            (2, 3) => Layout.Cif,
            (3, 5) => Layout.Qcif,
            _ => null,
        };
    }

    /// <summary>The first picture's groups and the number of its segments, or null if its end has not come.</summary>
    private (List<Segment> Groups, int Count, bool IsDamaged)? Gather(List<Segment> all)
    {
        Layout layout =
            all[0].Number == 0
            && all[0].End >= 0
            && ReadHeader(scanner, all[0]) is { IsSound: true } header
            && (header.Type & PictureHeader.Cif) != 0
                ? Layout.Cif
                : _layout ?? Layout.Qcif;
        List<Segment> groups = [];
        bool isDamaged = false;
        for (int i = 0, last = 0; i < MostSegments; i++)
        {
            // A header after the last group needs no witness, so that a live picture does not wait.
            bool isDue =
                i > 0
                && i < all.Count
                && (all[i].Ticks is not null || (all[i].Number == 0 && last == layout.Groups[^1]));
            if (isDue || (i == all.Count && scanner.IsComplete))
            {
                return (groups, i, isDamaged);
            }

            if (i + 1 >= all.Count && !scanner.IsComplete)
            {
                return null;
            }

            if (
                all[i] is { Number: > 0, Resumes: null }
                && i + 1 < all.Count
                && all[i + 1].Number == 1
                && ReadHeader(scanner, all[i]).IsSound
            )
            {
                all[i] = all[i] with { Number = 0 };
            }

            if (last == layout.Groups[^1] && IsShiftedHeader(all, i))
            {
                all[i] = all[i] with { Number = -1 };
            }

            Segment segment = all[i];
            int next = i + 1 < all.Count ? all[i + 1].Number : 0;
            int expected = layout.After(last);
            int number = segment.Number;
            isDamaged |= segment.IsCut;
            if (number < 0 || (number == 0 && groups.Count == 0 && (i == 0 || all[i - 1].Number < 0)))
            {
                continue;
            }

            bool isInPlace =
                number != expected
                && expected > 0
                && segment.Resumes is null
                && !segment.IsCut
                && next == layout.After(expected)
                && (i == 0 || !all[i - 1].IsCut);
            if (
                isInPlace
                && (number == 0 ? next != 1 : number < expected || !layout.Has(number) || layout.After(number) != next)
                && !(layout == Layout.Cif && (number, next) is (3, 5))
            )
            {
                number = expected;
                isDamaged = true;
            }
            else if (i > 0 && StartsNextPicture(segment, last, next))
            {
                return (groups, i, isDamaged);
            }
            else if (
                number == 0
                || number > 12
                || (segment.Resumes is null && (number <= last || (next > last && next < number)))
            )
            {
                isDamaged = true;
                continue;
            }

            last = number;
            groups.Add(segment with { Number = number });
        }

        return (groups, MostSegments, true);

        // By a picture start code that is borne out, or by group numbers that start again.
        bool StartsNextPicture(Segment segment, int before, int after)
        {
            if (segment.Number == 0)
            {
                return after == 1 || ReadHeader(scanner, segment).IsSound || after <= before;
            }

            bool goesBack = segment.Number < before + (segment.Resumes is null ? 1 : 0);
            return goesBack && (after == layout.After(segment.Number) || after == segment.Number);
        }
    }

    /// <summary>A temporal reference that does not lie between its neighbours is taken as a wrong bit.</summary>
    private PictureHeader Believed(PictureHeader header, int nextReference)
    {
        int before = _last?.Reference ?? 0;
        int across = (nextReference - before) & 31;
        bool isStray =
            _last is not null
            && nextReference >= 0
            && (header.Type & _last.Type & PictureHeader.Motion) != 0
            && across == 2 * _step
            && ((header.Reference - before - 1) & 31) >= across - 1;
        return isStray ? header with { Reference = (before + _step) & 31, IsSound = false } : header;
    }

    /// <summary>A change of format is believed only if the group numbers bear it out.</summary>
    private Layout LayoutOf(PictureHeader header, List<Segment> groups)
    {
        Layout stated = (header.Type & PictureHeader.Cif) != 0 ? Layout.Cif : Layout.Qcif;
        int onlyCif = groups.Count(group => !Layout.Qcif.Has(group.Number));
        if (onlyCif >= 3)
        {
            return Layout.Cif;
        }

        if (_layout is null && groups is [{ Number: 1 }, { Number: 3 }, { Number: 5 }])
        {
            return Layout.Qcif;
        }

        bool isPlainlyQcif = header.IsSound && stated == Layout.Qcif && onlyCif == 0 && groups.Count == 3;
        return _layout is null || isPlainlyQcif ? stated : _layout;
    }
}
