using System.Runtime.InteropServices;
using Scanlink.Vectors;

namespace Scanlink.H261;

/// <summary>Decodes the groups of one picture after another, and accounts for every macroblock.</summary>
internal sealed unsafe class PictureDecoder(bool conceals, VectorLevel level)
{
    private readonly GroupDecoder _groups = new(level);
    private PictureStore? _store;
    private Concealer? _concealer;
    private long _tick;

    public H261Picture Decode(GatheredPicture picture, SegmentScanner scanner)
    {
        if (_store?.Layout != picture.Layout)
        {
            _concealer = new Concealer(_store = new PictureStore(picture.Layout));
        }

        _store.Begin();
        (_groups.QuantizerSum, _groups.StuffingBits) = (0, 0);
        bool isDamaged = picture.IsDamaged;
        scanner.Window.Reserve(GroupDecoder.Overreach);
        fixed (byte* data = scanner.Window.Padded)
        {
            foreach (Segment segment in picture.Groups)
            {
                isDamaged |= !_store.Layout.Has(segment.Number) || !DecodeGroup(segment, scanner, data, _store);
            }
        }

        Span<int> fates = stackalloc int[(int)Fate.Concealed + 1];
        foreach (ref MacroblockState state in _store.States.AsSpan())
        {
            state.Fate = isDamaged && state.Fate == Fate.Absent ? Fate.Lost : state.Fate;
            fates[(int)state.Fate]++;
        }

        if (isDamaged && conceals)
        {
            _concealer!.Run();
        }

        return new H261Picture(_store.Current, picture.Header)
        {
            Store = _store,
            Tick = _tick += picture.Step,
            BitOffset = picture.Start,
            Bits = picture.End - picture.Start,
            StuffingBits = _groups.StuffingBits,
            IntraMacroblocks = fates[(int)Fate.Intra],
            InterMacroblocks = fates[(int)Fate.Inter],
            LostMacroblocks = isDamaged ? _store.States.Count(state => state.Fate is Fate.Lost or Fate.Concealed) : 0,
            AbsentGroups = fates[(int)Fate.Absent] / Layout.GroupMacroblocks,
            IsDamaged = isDamaged,
            Quantizer = (double)_groups.QuantizerSum / Math.Max(fates[(int)Fate.Intra] + fates[(int)Fate.Inter], 1),
        };
    }

    /// <summary>4.2.2: GQUANT, and spare bytes for as long as GEI says.</summary>
    private bool DecodeGroup(Segment segment, SegmentScanner scanner, byte* data, PictureStore store)
    {
        long position = segment.Start,
            origin = 8 * scanner.Window.Start;
        GroupState state = segment.Resumes ?? new GroupState(0, scanner.Read(position, 5));
        if (segment.Resumes is null)
        {
            for (position += 6; position < segment.End && scanner.Read(position - 1, 1) == 1; )
            {
                position += 9;
            }
        }

        int first = state.Address;
        bool isSound =
            position <= segment.End
            && state.Quantizer > 0
            && _groups.Decode(data, position - origin, segment.End - origin, segment.Number, ref state, store);
        for (
            int address = first, end = isSound && !segment.IsCut ? Layout.GroupMacroblocks : state.Address;
            address < end;

        )
        {
            int count = Math.Min(Layout.GroupColumns - (address % Layout.GroupColumns), end - address);
            foreach (
                ref MacroblockState macroblock in MemoryMarshal.CreateSpan(ref store.At(segment.Number, address), count)
            )
            {
                (macroblock.Fate, macroblock.IsSuspect) = (
                    macroblock.Fate == Fate.Absent ? Fate.Skipped : macroblock.Fate,
                    !isSound && !segment.IsCut
                );
            }

            address += count;
        }

        return isSound;
    }
}
