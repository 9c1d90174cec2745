using System.Numerics;
using Scanlink.Bits;

namespace Scanlink.H261;

/// <summary>A copy of one picture's bits in which flips are undone, and the bounds of its groups.</summary>
internal sealed class PictureBits
{
    /// <summary>PSC, TR, PTYPE and PEI (4.2.1).</summary>
    private const int PictureHeadBits = 32;

    private byte[] _bytes = [];
    private bool _hasErasures;

    /// <summary>The place in the stream of the first bit of <see cref="Bytes"/>.</summary>
    public long Origin { get; private set; }

    /// <summary>The picture, and zeros for a damaged block to run into.</summary>
    public Span<byte> Bytes => _bytes;

    public List<Segment> Groups { get; } = [];

    /// <summary>The places in the stream of the bits that have been flipped back.</summary>
    public List<long> Flips { get; } = [];

    public bool IsChanged => _hasErasures || Flips.Count > 0;

    public void Load(GatheredPicture picture, ByteWindow window)
    {
        long first = Math.Max(picture.Start >> 3, window.Start);
        int length = (int)(((picture.End + 7) >> 3) - first);
        int room = length + (2 * GroupDecoder.Overreach);
        if (_bytes.Length < room)
        {
            _bytes = new byte[2 * room];
        }

        window.Span.Slice((int)(first - window.Start), length).CopyTo(_bytes);
        _bytes.AsSpan(length..room).Clear();
        Origin = 8 * first;
        Groups.Clear();
        Groups.AddRange(picture.Groups);
        Flips.Clear();
        _hasErasures = false;
    }

    /// <summary>From 1 to 31 bits at a place in the stream.</summary>
    public int Read(long position, int count) => new BitSpan(_bytes).Read((int)(position - Origin), count);

    public void Flip(long position)
    {
        Bit.Flip(_bytes, (int)(position - Origin));
        if (!Flips.Remove(position))
        {
            Flips.Add(position);
        }
    }

    /// <summary>Cuts a macroblock out of the last part of a group, as if its packet had been lost.</summary>
    public void Erase(int number, long origin, Erasure erasure)
    {
        int index = Groups.FindLastIndex(group => group.Number == number && group.Start <= origin + erasure.Start);
        Segment whole = Groups[index];
        Groups[index] = whole with { End = origin + erasure.Start, IsCut = true };
        Groups.Insert(index + 1, whole with { Start = origin + erasure.End, Resumes = erasure.State });
        _hasErasures = true;
    }

    /// <summary>Finds the start codes that a flip has hidden, and joins the groups that a false one has cut.</summary>
    /// <param name="picture">A picture from which no data is known to be lost.</param>
    /// <param name="isBroken">Whether the group of a number could not be decoded.</param>
    public void Redivide(GatheredPicture picture, Func<int, bool> isBroken)
    {
        Groups.RemoveAll(group => !picture.Layout.Has(group.Number));
        for (int i = 1; i < Groups.Count; i++)
        {
            Realign(i);
        }

        if (picture.IsDamaged && Groups is [{ Number: > 1 } first, ..])
        {
            Recover(0, 1, Math.Max(picture.Start, Origin) + PictureHeadBits, first.Start - Segment.HeadBits);
        }

        for (int i = 0; i < Groups.Count; i++)
        {
            Segment group = Groups[i];
            bool isLast = i + 1 == Groups.Count;
            long end = isLast ? picture.End : Groups[i + 1].Start - Segment.HeadBits;
            int due = picture.Layout.After(group.Number);
            int next = isLast ? 0 : Groups[i + 1].Number;
            bool hasSurplus = end > group.End || isBroken(group.Number);
            if (due != next && hasSurplus && Recover(i + 1, due, group.Start, end))
            {
                group.End = Groups[i + 1].Start - Segment.HeadBits;
            }
            else if (due == next && end > group.End && (!isLast || isBroken(group.Number)))
            {
                group.End = end;
            }

            if (due == 0 && isBroken(group.Number))
            {
                group.End = EndBeforeHiddenHeader(group);
            }

            Groups[i] = group;
        }
    }

    /// <summary>Puts right each code that differs by one bit from the MBA stuffing around it.</summary>
    public void MendStuffing(Segment group)
    {
        const int Length = TrialCodes.HeaderBits;
        const int Two = (TrialCodes.StuffingWord << Length) | TrialCodes.StuffingWord;
        for (long at = group.Start; at + (4 * Length) <= group.End; at++)
        {
            if (Read(at, 2 * Length) == Two && Read(at + (3 * Length), Length) == TrialCodes.StuffingWord)
            {
                FlipIfOneOff(at + (2 * Length), Length, TrialCodes.StuffingWord);
                at += Length - 1;
            }
        }
    }

    private bool FlipIfOneOff(long position, int count, int expected)
    {
        int wrong = Read(position, count) ^ expected;
        if (!BitOperations.IsPow2(wrong))
        {
            return false;
        }

        Flip(position + count - 1 - BitOperations.Log2((uint)wrong));
        return true;
    }

    /// <summary>A flip near the end of a start code makes it seem to end early or late, with a wrong number.</summary>
    private void Realign(int index)
    {
        Segment group = Groups[index];
        int head = (1 << 4) | group.Number;
        long found = group.Start - Segment.HeadBits;
        if (Read(found, Segment.HeadBits) == head)
        {
            return;
        }

        foreach (int shift in (ReadOnlySpan<int>)[0, 1, -1, 2, -2, 3, -3, 4, -4])
        {
            long at = found + shift;
            bool fits = at >= Groups[index - 1].Start && at + Segment.HeadBits <= group.End;
            if (fits && FlipIfOneOff(at, Segment.HeadBits, head))
            {
                Groups[index - 1] = Groups[index - 1] with { End = Groups[index - 1].End + shift };
                Groups[index] = group with { Start = at + Segment.HeadBits };
                return;
            }
        }
    }

    /// <summary>Inserts a missing group if a header like its neighbour's is there but for one bit.</summary>
    private bool Recover(int index, int number, long from, long end)
    {
        int head = (1 << 4) | number;
        int usual = Read(Groups[Math.Max(index - 1, 0)].Start, 6);
        (long At, int Oddness) best = (-1, 16);
        for (long at = from; at + Segment.HeadBits + 6 <= end; at++)
        {
            if (BitOperations.IsPow2(Read(at, Segment.HeadBits) ^ head))
            {
                // GQUANT, then GEI.
                int fields = Read(at + Segment.HeadBits, 6);
                int oddness = Math.Abs((fields >> 1) - (usual >> 1)) + (32 * ((fields ^ usual) & 1));
                best = oddness < best.Oddness ? (at, oddness) : best;
            }
        }

        if (best.At < 0)
        {
            return false;
        }

        FlipIfOneOff(best.At, Segment.HeadBits, head);
        Groups.Insert(index, new Segment(best.At + Segment.HeadBits, number) { End = end });
        return true;
    }

    /// <summary>The last group runs on through the next picture's header if a flip has hidden that.</summary>
    private long EndBeforeHiddenHeader(Segment group)
    {
        const int MostSpareBytes = 8;
        for (int spare = 0; spare <= MostSpareBytes; spare++)
        {
            long at = group.End - PictureHeadBits - (9 * spare);
            bool fits = at >= group.Start + 6 && Read(at + PictureHeadBits - 1, 1) == Math.Min(spare, 1);
            if (fits && Read(group.End - 1, 1) == 0 && FlipIfOneOff(at, Segment.HeadBits, 1 << 4))
            {
                return at;
            }
        }

        return group.End;
    }
}
