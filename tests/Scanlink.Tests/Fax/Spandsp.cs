using System.Runtime.InteropServices;

namespace Scanlink.Tests;

/// <summary>
/// spandsp's T.38 terminal. It leaves UDPTL to its user, so that is done here, apart from Scanlink's.
/// </summary>
internal sealed unsafe partial class Spandsp : IParty, IDisposable
{
    public const int OneDimensional = 2,
        TwoDimensional = 4,
        T6 = 8;

    private const string Library = "libspandsp.so.2";

    private readonly nint _terminal,
        _t30,
        _core;
    private readonly List<byte[]> _packets = [],
        _ready = [];
    private readonly int _redundancy;
    private GCHandle _self;
    private TimeSpan _time;
    private int _next;

    public Spandsp(
        bool isCalling,
        string send,
        string receive,
        bool corrects,
        int codings,
        int version = 0,
        int redundancy = 3,
        int modems = 7,
        int rowMilliseconds = 0,
        int busyCount = 0
    )
    {
        Require();
        _self = GCHandle.Alloc(this);
        _redundancy = redundancy;
        _terminal = t38_terminal_init(0, isCalling ? 1 : 0, &Transmit, GCHandle.ToIntPtr(_self));
        _t30 = t38_terminal_get_t30_state(_terminal);
        _core = t38_terminal_get_t38_core_state(_terminal);
        t38_set_t38_version(_core, version);
        t30_set_tx_ident(_t30, "spandsp");
        t30_set_ecm_capability(_t30, corrects ? 1 : 0);
        t30_set_supported_compressions(_t30, codings | OneDimensional);
        t30_set_supported_modems(_t30, modems);
        t30_set_minimum_scan_line_time(_t30, rowMilliseconds);
        t30_set_receiver_not_ready(_t30, busyCount);
        t30_set_phase_e_handler(_t30, &End, GCHandle.ToIntPtr(_self));
        t30_set_tx_file(_t30, send ?? "", -1, -1);
        t30_set_rx_file(_t30, receive ?? "", -1);
    }

    /// <summary>Its completion code, 0 for success.</summary>
    public int? Result { get; private set; }

    public bool HasEnded => Result is not null;

    public static void Require() => Needs.Require(NativeLibrary.TryLoad(Library, out _), Library);

    /// <summary>The frames that its HDLC receiver finds good in some bits.</summary>
    public static List<byte[]> Deframe(byte[] bits)
    {
        Require();
        List<byte[]> frames = [];
        var handle = GCHandle.Alloc(frames);
        nint receiver = hdlc_rx_init(0, 0, 0, 1, &TakeFrame, GCHandle.ToIntPtr(handle));
        Array.ForEach(bits, octet => hdlc_rx_put_byte(receiver, octet));
        hdlc_rx_free(receiver);
        handle.Free();
        return frames;
    }

    public void Receive(byte[] datagram, TimeSpan now)
    {
        int number = _next + (short)(((datagram[0] << 8) | datagram[1]) - _next),
            at = 2;
        List<byte[]> packets = [Take()];
        at += 2;
        while (at < datagram.Length)
        {
            packets.Add(Take());
        }

        for (int age = Math.Min(packets.Count - 1, number - _next); age >= 0 && !HasEnded; age--)
        {
            t38_core_rx_ifp_packet(_core, packets[age], packets[age].Length, (ushort)(number - age));
            _next = number + 1;
        }

        byte[] Take()
        {
            int start = at + 1;
            at = start + datagram[at];
            return datagram[start..at];
        }
    }

    public IEnumerable<byte[]> Poll(TimeSpan now)
    {
        for (; _time < now && !HasEnded; _time += Calls.Tick)
        {
            t38_terminal_send_timeout(_terminal, 80);
        }

        byte[][] ready = [.. _ready];
        _ready.Clear();
        return ready;
    }

    public void Dispose()
    {
        t38_terminal_free(_terminal);
        _self.Free();
    }

    [UnmanagedCallersOnly]
    private static int Transmit(nint core, nint user, byte* packet, int length, int copies)
    {
        var self = (Spandsp)GCHandle.FromIntPtr(user).Target;
        byte[] primary = [(byte)length, .. new ReadOnlySpan<byte>(packet, length)];
        byte[][] earlier = [.. self._packets.TakeLast(self._redundancy).Reverse()];
        byte[] datagram =
        [
            (byte)(self._packets.Count >> 8),
            (byte)self._packets.Count,
            .. primary,
            0,
            (byte)earlier.Length,
            .. earlier.SelectMany(each => each),
        ];
        self._packets.Add(primary);
        self._ready.AddRange(Enumerable.Repeat(datagram, Math.Max(copies & 0xFF, 1)));
        return 0;
    }

    [UnmanagedCallersOnly]
    private static void End(nint t30, nint user, int code) =>
        ((Spandsp)GCHandle.FromIntPtr(user).Target).Result ??= code;

    [UnmanagedCallersOnly]
    private static void TakeFrame(nint user, byte* frame, int length, int isGood) =>
        ((List<byte[]>)GCHandle.FromIntPtr(user).Target).AddRange(
            length > 0 && isGood != 0 ? [new ReadOnlySpan<byte>(frame, length).ToArray()] : []
        );

    [LibraryImport(Library)]
    private static partial nint t38_terminal_init(
        nint state,
        int isCalling,
        delegate* unmanaged<nint, nint, byte*, int, int, int> transmit,
        nint user
    );

    [LibraryImport(Library)]
    private static partial nint t38_terminal_get_t30_state(nint terminal);

    [LibraryImport(Library)]
    private static partial nint t38_terminal_get_t38_core_state(nint terminal);

    [LibraryImport(Library)]
    private static partial void t38_terminal_send_timeout(nint terminal, int samples);

    [LibraryImport(Library)]
    private static partial void t38_terminal_free(nint terminal);

    [LibraryImport(Library)]
    private static partial void t38_set_t38_version(nint core, int version);

    [LibraryImport(Library)]
    private static partial void t38_core_rx_ifp_packet(nint core, ReadOnlySpan<byte> packet, int length, ushort number);

    [LibraryImport(Library, StringMarshalling = StringMarshalling.Utf8)]
    private static partial void t30_set_tx_ident(nint t30, string identity);

    [LibraryImport(Library)]
    private static partial void t30_set_ecm_capability(nint t30, int isOn);

    [LibraryImport(Library)]
    private static partial void t30_set_supported_compressions(nint t30, int codings);

    [LibraryImport(Library)]
    private static partial void t30_set_supported_modems(nint t30, int modems);

    [LibraryImport(Library)]
    private static partial void t30_set_minimum_scan_line_time(nint t30, int milliseconds);

    [LibraryImport(Library)]
    private static partial void t30_set_receiver_not_ready(nint t30, int count);

    [LibraryImport(Library)]
    private static partial void t30_set_phase_e_handler(
        nint t30,
        delegate* unmanaged<nint, nint, int, void> handler,
        nint user
    );

    [LibraryImport(Library, StringMarshalling = StringMarshalling.Utf8)]
    private static partial void t30_set_tx_file(nint t30, string file, int first, int last);

    [LibraryImport(Library, StringMarshalling = StringMarshalling.Utf8)]
    private static partial void t30_set_rx_file(nint t30, string file, int last);

    [LibraryImport(Library)]
    private static partial nint hdlc_rx_init(
        nint state,
        int isCrc32,
        int reportsBad,
        int flags,
        delegate* unmanaged<nint, byte*, int, int, void> handler,
        nint user
    );

    [LibraryImport(Library)]
    private static partial void hdlc_rx_put_byte(nint receiver, int octet);

    [LibraryImport(Library)]
    private static partial void hdlc_rx_free(nint receiver);
}
