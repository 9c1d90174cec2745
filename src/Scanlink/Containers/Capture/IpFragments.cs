namespace Scanlink.Containers;

/// <summary>What the fragments of one IP packet have in common.</summary>
internal readonly record struct FragmentKey(UInt128 From, UInt128 To, int Protocol, uint Id);

/// <summary>Joins IP fragments, in any order and with duplicates.</summary>
internal sealed class IpFragments
{
    private const int MostUnfinished = 256;
    private const int LongestPacket = 1 << 16;
    private const int MostParts = 256;

    /// <summary>An identifier comes round again, and must not find the parts of an old packet.</summary>
    private static readonly TimeSpan LongestWait = TimeSpan.FromSeconds(5);

    private readonly OrderedDictionary<FragmentKey, PartialPacket> _packets = [];

    /// <summary>Gives the packet's data once it is whole, and otherwise null.</summary>
    public byte[]? Add(FragmentKey key, TimeSpan time, int offset, bool isLast, ReadOnlySpan<byte> bytes)
    {
        if (!_packets.TryGetValue(key, out PartialPacket? packet) || (time - packet.Time).Duration() > LongestWait)
        {
            packet = new PartialPacket(time);
            _packets[key] = packet;
        }

        packet.Parts[offset] = bytes.ToArray();
        packet.Length = isLast ? offset + bytes.Length : packet.Length;
        byte[]? whole = packet.Join();
        if (whole is not null || packet.Parts.Count > MostParts || packet.Held > 2 * LongestPacket)
        {
            _packets.Remove(key);
        }

        if (_packets.Count > MostUnfinished)
        {
            _packets.RemoveAt(0);
        }

        return whole;
    }

    private sealed class PartialPacket(TimeSpan time)
    {
        public TimeSpan Time => time;

        public SortedList<int, byte[]> Parts { get; } = [];

        /// <summary>Null until the last fragment has come.</summary>
        public int? Length { get; set; }

        public int Held => Parts.Values.Sum(part => part.Length);

        /// <summary>Parts overlap when a packet is seen both before and after a link that cuts it smaller.</summary>
        public byte[]? Join()
        {
            int reach = 0;
            foreach (var (offset, part) in Parts)
            {
                reach = offset <= reach ? Math.Max(reach, offset + part.Length) : reach;
            }

            if (reach != Length)
            {
                return null;
            }

            var whole = new byte[reach];
            foreach (var (offset, part) in Parts.Where(pair => pair.Key <= reach))
            {
                part.CopyTo(whole, offset);
            }

            return whole;
        }
    }
}
