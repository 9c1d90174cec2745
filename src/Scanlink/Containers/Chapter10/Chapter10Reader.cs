using System.Text;
using Scanlink.Bits;

namespace Scanlink.Containers;

/// <summary>
/// Reads the packets of an IRIG 106 Chapter 10 recording, going on at the next good one after damage. It never seeks.
/// </summary>
/// <remarks>
/// A packet is found by its sync pattern and its header's check sum. If no header follows where its length says, and
/// one lies inside it, it is taken as cut off there. Setup records and time packets are noted as they pass, for
/// <see cref="Setup"/> and <see cref="Clock"/>.
/// </remarks>
/// <param name="input">The recording; it is left open.</param>
public sealed class Chapter10Reader(Stream input)
{
    private const int ReadSize = 1 << 16,
        MostNotes = 100;

    private static readonly byte[] SyncBytes = [Chapter10Packet.Sync & 0xFF, Chapter10Packet.Sync >> 8];

    private readonly ByteWindow _window = new();
    private readonly Dictionary<int, int> _sequences = [];
    private readonly List<string> _damage = [];
    private readonly List<long> _damagePlaces = [];
    private readonly StringBuilder _setupText = new();
    private Tmats? _setup;
    private bool _isInSetup;
    private long _next;
    private bool _hasEnded;

    /// <summary>What the last setup record said; empty before the first.</summary>
    public Tmats Setup => _setup ??= new Tmats(_setupText.ToString());

    /// <summary>The time of day by the last time packet.</summary>
    public RecorderClock? Clock { get; private set; }

    /// <summary>The first hundred faults met, in words.</summary>
    public IReadOnlyList<string> Damage => _damage;

    /// <summary>The number of faults met.</summary>
    public long Faults { get; private set; }

    /// <summary>Whether a packet is given as soon as it is whole, without a look at the header after it.</summary>
    internal bool IsLive { get; init; }

    /// <summary>The place in the file of the input's first byte, for messages.</summary>
    internal long Origin { get; init; }

    /// <summary>The byte of each entry in <see cref="Damage"/>.</summary>
    internal IReadOnlyList<long> DamagePlaces => _damagePlaces;

    /// <summary>Whether bytes start with a packet, or hold two in a row.</summary>
    public static bool Recognises(ReadOnlySpan<byte> head)
    {
        for (int at = NextHeader(head, 0); at >= 0; at = NextHeader(head, at + 1))
        {
            int next = at + Chapter10Packet.LengthOf(head[at..]);
            if (at == 0 || (next < head.Length && Chapter10Packet.LengthOf(head[next..]) > 0))
            {
                return true;
            }
        }

        return false;
    }

    /// <summary>Reads the next packet that has a sound header; false at the end.</summary>
    public bool TryRead(out Chapter10Packet packet)
    {
        packet = default;
        if (!FindHeader())
        {
            return false;
        }

        int stated = Chapter10Packet.LengthOf(_window.Span);
        Hold(stated + (IsLive ? 0 : Chapter10Packet.HeaderBytes));
        ReadOnlySpan<byte> bytes = _window.Span;
        int length = Math.Min(stated, bytes.Length);
        if (
            Chapter10Packet.LengthOf(bytes[length..]) == 0
            && NextHeader(
                bytes[..Math.Min(bytes.Length, length + Chapter10Packet.HeaderBytes - 1)],
                Chapter10Packet.HeaderBytes
            )
                is > 0
                    and int inside
        )
        {
            length = inside;
        }

        packet = new Chapter10Packet(
            bytes[..length],
            length < stated || !Chapter10Packet.PassesCheckSums(bytes[..length])
        );
        if (packet.IsDamaged)
        {
            string fault = length < stated ? $"is cut off after {length} of its {stated} bytes" : "fails its check sum";
            Note($"the packet of channel {packet.Channel} at byte {Origin + _next} {fault}");
        }

        Observe(packet);
        _next += length;
        return true;
    }

    internal static int NextHeader(ReadOnlySpan<byte> bytes, int from)
    {
        for (int skip = bytes[from..].IndexOf(SyncBytes); skip >= 0; skip = bytes[from..].IndexOf(SyncBytes))
        {
            from += skip;
            if (Chapter10Packet.LengthOf(bytes[from..]) > 0)
            {
                return from;
            }

            from++;
        }

        return -1;
    }

    private bool FindHeader()
    {
        long start = _next;
        int found;
        do
        {
            _window.DropBefore(_next);
            Hold(Chapter10Packet.HeaderBytes + (IsLive ? 1 : Chapter10Packet.HeaderBytes));
            found = NextHeader(_window.Span, 0);
            int kept = _hasEnded ? 0 : Chapter10Packet.HeaderBytes;
            _next += found >= 0 ? found : _window.Length - kept;
        } while (found < 0 && !_hasEnded);

        _window.DropBefore(_next);
        if (_next > start)
        {
            Note($"{_next - start} bytes at byte {Origin + start} are no packet", start);
        }

        return found >= 0;
    }

    private void Hold(int count)
    {
        while (_window.Length < count && !_hasEnded)
        {
            _hasEnded = !_window.Fill(input, ReadSize);
        }
    }

    private void Observe(Chapter10Packet packet)
    {
        // Recorders do not all number their own packets on channel 0 in one sequence.
        if (
            packet.Channel != 0
            && _sequences.TryGetValue(packet.Channel, out int last)
            && (byte)(packet.Sequence - last) is > 1 and byte step
        )
        {
            Note(
                $"channel {packet.Channel} lost {step - 1} packet{(step == 2 ? "" : "s")} before byte {Origin + _next}"
            );
        }

        _sequences[packet.Channel] = packet.Sequence;
        if (packet.FollowsOverflow)
        {
            Note(
                $"the recorder had an overflow, and lost data of channel {packet.Channel} before byte {Origin + _next}"
            );
        }

        if (packet.DataType == Chapter10Packet.SetupType)
        {
            ObserveSetup(packet);
            return;
        }

        _isInSetup = false;
        if (!packet.IsDamaged)
        {
            Clock = RecorderClock.Read(packet) ?? Clock;
        }
    }

    /// <summary>
    /// A setup record may span packets that follow each other. A damaged one replaces no earlier one.
    /// </summary>
    private void ObserveSetup(Chapter10Packet packet)
    {
        const int LongestSetup = 1 << 27;
        if (!_isInSetup && packet.IsDamaged && !Setup.IsEmpty)
        {
            return;
        }

        if (!_isInSetup || _setupText.Length + packet.Data.Length > LongestSetup)
        {
            _setupText.Clear();
        }

        _setupText.Append(Encoding.Latin1.GetString(packet.Data.TrimEnd((byte)0)));
        _isInSetup = true;
        _setup = null;
    }

    private void Note(string text, long? place = null)
    {
        if (++Faults <= MostNotes)
        {
            _damage.Add(text);
            _damagePlaces.Add(Origin + (place ?? _next));
        }
    }
}
