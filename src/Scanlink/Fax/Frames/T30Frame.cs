using System.Text;
using Scanlink.Bits;

namespace Scanlink.Fax;

/// <summary>
/// An HDLC frame of T.30 (5.3). The first bit of each octet is its highest, as in T.38, so numbers and text are
/// reversed.
/// </summary>
internal sealed record T30Frame(T30Function Function, byte[] Information)
{
    public const int IdentityLength = 20;

    private const byte Address = 0xFF,
        Control = 0xC0,
        FinalBit = 0x08,
        XBit = 0x80;

    public T30Frame(T30Function function)
        : this(function, []) { }

    /// <summary>
    /// What this says of the page, for a post-message command, PPS or EOR: MPS, EOM, EOP, or Null inside a page.
    /// Otherwise null.
    /// </summary>
    public T30Function? PageEnd =>
        (
            Function is T30Function.Pps or T30Function.Eor && Information is [var second, ..]
                ? (T30Function)(second & ~XBit)
                : Function
        ) switch
        {
            T30Function.Mps or T30Function.PriMps => T30Function.Mps,
            T30Function.Eom or T30Function.PriEom => T30Function.Eom,
            T30Function.Eop or T30Function.PriEop => T30Function.Eop,
            T30Function.Null when Function != T30Function.Null => T30Function.Null,
            _ => null,
        };

    /// <summary>The text of an identity, which is sent last character first.</summary>
    public string Text =>
        string.Concat(
                Enumerable
                    .Range(0, Information.Length)
                    .Reverse()
                    .Select(i => Number(i) is >= ' ' and <= '~' ? (char)Number(i) : ' ')
            )
            .Trim();

    public static bool IsFinal(ReadOnlySpan<byte> octets) => octets is [Address, Control | FinalBit, _, ..];

    public static bool IsFrame(ReadOnlySpan<byte> octets) =>
        octets is [Address, Control or (Control | FinalBit), _, ..];

    public static T30Frame? Parse(byte[] octets)
    {
        if (!IsFrame(octets))
        {
            return null;
        }

        int function = (octets[2] & 0x70) == 0 ? octets[2] : octets[2] & ~XBit;
        return new((T30Function)function, octets[3..]);
    }

    public static T30Frame Identity(T30Function function, string text) =>
        new(function, Reversed([.. Encoding.ASCII.GetBytes(text.PadLeft(IdentityLength)).Reverse()]));

    /// <summary>PPS or EOR, whose second control field has its X bit set unless it is Null (A.4.3).</summary>
    public static T30Frame AfterBlock(T30Function function, T30Function pageEnd, params ReadOnlySpan<byte> counters) =>
        new(function, [(byte)(pageEnd == T30Function.Null ? 0 : (byte)pageEnd | XBit), .. Reversed(counters)]);

    public static byte[] Reversed(ReadOnlySpan<byte> octets)
    {
        byte[] reversed = octets.ToArray();
        BitOrder.Reverse(reversed);
        return reversed;
    }

    /// <summary>An octet that is sent lowest bit first; 0 past the end.</summary>
    public int Number(int index) => index < Information.Length ? Reversed([Information[index]])[0] : 0;

    /// <param name="isFinal">Whether a response is expected next.</param>
    /// <param name="hasHeardDis">The X bit (5.3.6.1).</param>
    public byte[] ToOctets(bool isFinal, bool hasHeardDis) =>
        [
            Address,
            (byte)(Control | (isFinal ? FinalBit : 0)),
            (byte)((byte)Function | (hasHeardDis && ((byte)Function & 0x70) != 0 ? XBit : 0)),
            .. Information,
        ];
}
