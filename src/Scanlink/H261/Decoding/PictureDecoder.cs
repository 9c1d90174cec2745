using System.Numerics;
using System.Runtime.InteropServices;
using Scanlink.Bits;
using Scanlink.Media;
using Scanlink.Vectors;

namespace Scanlink.H261;

/// <summary>Decodes the groups of one picture after another, and accounts for every macroblock.</summary>
internal sealed unsafe class PictureDecoder(bool conceals, VectorLevel level) : IFrameMemory
{
    private readonly GroupDecoder _groups = new(level);
    private readonly ErrorHistory _history = new();
    private PictureStore? _store;
    private Concealer? _concealer;
    private PictureRepairer? _repairer;
    private long _tick;

    public H261Picture Decode(GatheredPicture picture, SegmentScanner scanner)
    {
        if (_store?.Layout != picture.Layout)
        {
            _store = new PictureStore(picture.Layout);
            _concealer = new Concealer(_store);
            _repairer = null;
        }

        _store.Begin();
        scanner.Window.Reserve(GroupDecoder.Overreach);
        int broken = DecodeGroups(picture.Groups, scanner.Window.Padded, 8 * scanner.Window.Start, _store);
        bool isDamaged = picture.IsDamaged || broken != 0;
        long[] repairs = conceals ? Repair(picture, scanner, broken, _store) : [];
        isDamaged |= repairs.Length > 0;

        // Each status is counted in its own ten bits of one register.
        long counts = 0;
        MacroblockStatus ifAbsent = isDamaged ? MacroblockStatus.Lost : MacroblockStatus.Absent;
        foreach (ref MacroblockState state in _store.States.AsSpan())
        {
            state.Status = state.Status == MacroblockStatus.Absent ? ifAbsent : state.Status;
            counts += 1L << (10 * (int)state.Status);
        }

        int intra = CountOf(counts, MacroblockStatus.Intra);
        int inter = CountOf(counts, MacroblockStatus.Inter);

        if (isDamaged && conceals)
        {
            _concealer!.Run();
        }

        _tick += picture.Step;
        return new H261Picture(_store.Current, picture.Header)
        {
            Store = _store,
            Memory = this,
            Tick = _tick,
            BitOffset = picture.Start,
            Bits = picture.End - picture.Start,
            StuffingBits = _groups.StuffingBits,
            IntraMacroblocks = intra,
            InterMacroblocks = inter,
            LostMacroblocks = isDamaged
                ? _store.States.Count(state => state.Status is MacroblockStatus.Lost or MacroblockStatus.Concealed)
                : 0,
            AbsentGroups = CountOf(counts, MacroblockStatus.Absent) / Layout.GroupMacroblocks,
            IsDamaged = isDamaged,
            RepairOffsets = repairs,
            Quantizer = (double)_groups.QuantizerSum / Math.Max(intra + inter, 1),
        };
    }

    /// <summary>
    /// Repairs depend on what earlier pictures showed of the encoder and the link, so that is lent too.
    /// </summary>
    public void Visit(Action<Span<byte>> visit)
    {
        _store!.Visit(visit);
        if (conceals)
        {
            _repairer ??= new PictureRepairer(_store, level);
            _repairer.Visit(visit);
            _history.Visit(visit);
        }
    }

    private static int CountOf(long counts, MacroblockStatus status) => (int)(counts >> (10 * (int)status)) & 1023;

    /// <summary>Marks the macroblocks that a group has passed over, and all of them if it went wrong.</summary>
    private static void Account(PictureStore store, int group, int address, int end, bool isSuspect)
    {
        while (address < end)
        {
            int count = Math.Min(Layout.GroupColumns - (address % Layout.GroupColumns), end - address);
            foreach (ref MacroblockState macroblock in MemoryMarshal.CreateSpan(ref store.At(group, address), count))
            {
                // Absent becomes skipped. Which macroblocks are sent is more than a branch could foresee.
                macroblock.Status = (MacroblockStatus)
                    Branchless.Max((int)macroblock.Status, (int)MacroblockStatus.Skipped);
                macroblock.IsSuspect = isSuspect;
            }

            address += count;
        }
    }

    /// <summary>Searches for flipped bits if there is reason to, and decodes the picture again if any.</summary>
    private long[] Repair(GatheredPicture picture, SegmentScanner scanner, int broken, PictureStore store)
    {
        // A known loss or the end of a recording explains a break, and says nothing of the link's errors.
        int unexplained = broken;
        for (int i = 0; i < picture.Groups.Count && broken != 0; i++)
        {
            Segment group = picture.Groups[i];
            if (!group.IsWhole || scanner.EndsStream(group))
            {
                unexplained &= ~(1 << group.Number);
            }
        }

        _history.Add(picture.End - picture.Start, BitOperations.PopCount((uint)unexplained));
        bool hasOddHeaders = picture.IsDamaged && !picture.HasLoss;
        if (_history.Credit <= 0 || (unexplained == 0 && !hasOddHeaders && !_history.IsNoisy))
        {
            return [];
        }

        _repairer ??= new PictureRepairer(store, level);
        PictureBits bits = _repairer.Run(picture, scanner, broken, _history);
        if (!bits.IsChanged)
        {
            return [];
        }

        store.Previous.Samples.CopyTo(store.Current.Samples);
        Array.Clear(store.States);
        DecodeGroups(bits.Groups, bits.Bytes, bits.Origin, store);
        return [.. bits.Flips.Order().Select(place => place - picture.Start)];
    }

    /// <summary>Gives a bit for the number of each group that could not be decoded.</summary>
    private int DecodeGroups(List<Segment> groups, ReadOnlySpan<byte> bytes, long origin, PictureStore store)
    {
        _groups.QuantizerSum = 0;
        _groups.StuffingBits = 0;
        int broken = 0;
        fixed (byte* data = bytes)
        {
            foreach (Segment segment in groups)
            {
                bool isSound = store.Layout.Has(segment.Number) && DecodeGroup(segment, data, origin, store);
                broken |= isSound ? 0 : 1 << segment.Number;
            }
        }

        return broken;
    }

    /// <summary>4.2.2: GQUANT, and spare bytes for as long as GEI says.</summary>
    private bool DecodeGroup(Segment segment, byte* data, long origin, PictureStore store)
    {
        long position = segment.Start - origin;
        long end = segment.End - origin;
        GroupState state = segment.Resumes ?? new GroupState(0, (int)(Bit.Peek(data, position) >> 59));
        if (segment.Resumes is null)
        {
            position += 6;
            while (position < end && (long)Bit.Peek(data, position - 1) < 0)
            {
                position += 9;
            }
        }

        int first = state.Address;
        bool isSound =
            position <= end
            && state.Quantizer > 0
            && _groups.Decode(data, position, end, segment.Number, ref state, store);
        int last = isSound && !segment.IsCut ? Layout.GroupMacroblocks : state.Address;
        Account(store, segment.Number, first, last, isSuspect: !isSound && !segment.IsCut);
        return isSound;
    }
}
