using Scanlink.Bits;

namespace Scanlink.Links;

/// <summary>What one submultiframe, 20 ms, carried. It is lent until the next.</summary>
internal sealed class H221Block
{
    /// <summary>Counted from the first one found, through any loss of alignment.</summary>
    public long Index { get; set; }

    public H221Mode Mode { get; set; }

    /// <summary>Its BAS code, if that is valid.</summary>
    public int? Bas { get; set; }

    /// <summary>The first time slot, whose first bits are the sound.</summary>
    public byte[] Octets { get; } = new byte[ServiceChannel.Octets];

    /// <summary>
    /// By <see cref="H221Channel"/>. The whole bytes are this block's, and the bits after them go on in the next.
    /// </summary>
    public BitWriter[] Channels { get; } = [new(), new(), new()];
}

/// <summary>Takes H.221 and H.222 frames apart, from any bit and at any of their rates.</summary>
internal sealed class H221Demultiplexer
{
    private readonly ByteWindow _window = new();
    private readonly H221Block _block = new();
    private H221Mode _mode = new((int)H221Sound.ALaw56, 0, 0, 0);
    private H221Channel[] _owners = [];
    private long _position,
        _lostAt;
    private int _number;
    private bool _isAligned,
        _isComplete;

    /// <summary>The number of time slots, or 0 before the frames are found.</summary>
    public int Slots { get; private set; }

    /// <summary>The bit at which they were.</summary>
    public long FirstBit { get; private set; }

    public H221Monitor Monitor { get; } = new();

    private int Here => (int)(_position - (8 * _window.Start));

    public static bool Recognises(ReadOnlySpan<byte> head)
    {
        // The first 8 kB and four submultiframes are searched; after more noise than that, the codec must be named.
        var window = new ByteWindow();
        window.Append(head);
        foreach (int slots in H221Mode.SlotCounts)
        {
            var search = new FrameSearch(new BitSpan(window.Padded), 8 * head.Length, slots);
            if (search.Find(0, 64_000 + (4 * search.SubmultiframeBits)) >= 0)
            {
                return true;
            }
        }

        return false;
    }

    public void Write(ReadOnlySpan<byte> bytes)
    {
        _window.DropBefore((_position >> 3) - (ServiceChannel.Octets * Slots));
        _window.Append(bytes);
    }

    public void Complete() => _isComplete = true;

    /// <summary>Null if more must be written first, or the stream has ended.</summary>
    public H221Block? Read()
    {
        while (_isAligned || Hunt())
        {
            FrameSearch search = Search(Slots);
            int here = Here;
            int length = search.SubmultiframeBits;
            if (here + ((_isComplete ? 1 : FrameSearch.Witnesses) * length) > 8 * _window.Length)
            {
                return null;
            }

            int errors = search.Errors(here);
            if (!_mode.IsFramed && errors == 0 && search.Phase(here) is >= 0 and int phase)
            {
                Align(search, phase);
            }

            // 2.3. Looking ahead for the three wrong signals means that no BAS has to be undone.
            if (
                _mode.IsFramed
                && errors > 0
                && search.Errors(here + length) > 0
                && search.Errors(here + (2 * length)) > 0
            )
            {
                Lose(resumeAt: _position - (length / 2));
                continue;
            }

            Separate(search, errors);
            return _block;
        }

        return null;
    }

    private FrameSearch Search(int slots) => new(new BitSpan(_window.Padded), 8 * _window.Length, slots);

    private void Lose(long resumeAt)
    {
        _isAligned = false;
        _lostAt = _position;
        _position = Math.Max(resumeAt, FirstBit + 1);
        Monitor.AlignmentLosses++;
    }

    private bool Hunt()
    {
        ReadOnlySpan<int> counts = Slots > 0 ? new[] { Slots } : H221Mode.SlotCounts;
        int until =
            (8 * _window.Length) - (_isComplete ? 0 : FrameSearch.Witnesses * Search(counts[^1]).SubmultiframeBits);
        int found = 0;
        foreach (int slots in counts)
        {
            int start = Search(slots).Find(Here, until);
            if (start >= 0)
            {
                until = start;
                found = slots;
            }
        }

        _position += Math.Max(until - Here, 0);
        if (found > 0)
        {
            FrameSearch search = Search(found);
            if (Slots == 0)
            {
                FirstBit = _position;
                _block.Index = -1;
            }
            else
            {
                _block.Index += Math.Max((long)Math.Round((double)(_position - _lostAt) / search.SubmultiframeBits), 0);
            }

            Slots = found;
            _isAligned = true;
            Align(search, search.Phase(Here));
        }

        return _isAligned;
    }

    /// <summary>
    /// Commands are repeated, so the first of each in the frames ahead tell the mode here, and nothing is lost in
    /// waiting for them.
    /// </summary>
    private void Align(in FrameSearch search, int phase)
    {
        H221Mode mode = _mode.IsFramed ? _mode : _mode with { Audio = (int)H221Sound.ALaw56 };
        Span<byte> octets = stackalloc byte[ServiceChannel.Octets];
        for (
            int i = Math.Min(FrameSearch.Witnesses, ((8 * _window.Length) - Here) / search.SubmultiframeBits) - 1;
            i >= 0;
            i--
        )
        {
            search.ReadSlot(Here + (i * search.SubmultiframeBits), 0, octets);
            mode =
                ServiceChannel.ReadBas(octets) is (int code, <= 1) && mode.After(code).IsFramed
                    ? mode.After(code)
                    : mode;
        }

        _number = phase;
        _mode = mode;
        _owners = mode.FirstSlot(Slots);
        Monitor.Restart();
    }

    private void Separate(in FrameSearch search, int errors)
    {
        search.ReadSlot(Here, 0, _block.Octets);
        Array.ForEach(_block.Channels, channel => channel.DropWholeBytes());
        var bits = new BitSpan(_window.Padded);
        ReadOnlySpan<(H221Channel Owner, int First, int Count)> runs = SlotRuns(
            stackalloc (H221Channel, int, int)[Slots]
        );
        for (
            int octet = 0, at = Here, soundBits = _mode.SoundBits;
            octet < ServiceChannel.Octets;
            octet++, at += 8 * Slots
        )
        {
            for (int bit = soundBits; bit < 8; bit++)
            {
                Put(
                    _owners[(8 * (octet % H221Mode.FrameOctets)) + bit],
                    (ulong)((_block.Octets[octet] >> (7 - bit)) & 1),
                    1
                );
            }

            foreach (var (owner, first, count) in runs)
            {
                Put(owner, bits.Peek(at + first) >> (64 - count), count);
            }
        }

        bool holds = !_mode.IsFramed || Monitor.Check(_block.Octets, _number, errors);
        _block.Index++;
        _block.Mode = _mode;
        _block.Bas = _mode.IsFramed ? Monitor.ReadBas(_block.Octets, errors) : null;
        _number = (_number + 1) % ServiceChannel.PerMultiframe;
        _position += search.SubmultiframeBits;
        if (_block.Bas is { } code && _mode.After(code) != _mode)
        {
            _mode = _mode.After(code);
            _owners = _mode.FirstSlot(Slots);
        }

        if (!holds)
        {
            Lose(resumeAt: _position);
        }
    }

    /// <summary>The bits of the time slots after the first, in runs that have one owner and fit one write.</summary>
    private Span<(H221Channel Owner, int First, int Count)> SlotRuns(
        Span<(H221Channel Owner, int First, int Count)> runs
    )
    {
        int count = 0;
        for (int slot = 1; slot < Slots; slot++)
        {
            if (
                count == 0
                || runs[count - 1].Owner != _mode.OwnerOfSlot(slot)
                || runs[count - 1].Count + 8 > BitWriter.MaxWrite
            )
            {
                runs[count++] = (_mode.OwnerOfSlot(slot), 8 * slot, 0);
            }

            runs[count - 1].Count += 8;
        }

        return runs[..count];
    }

    private void Put(H221Channel owner, ulong value, int count)
    {
        if (owner != H221Channel.Other)
        {
            _block.Channels[(int)owner].Write(value, count);
        }
    }
}
