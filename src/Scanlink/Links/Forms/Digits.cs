using System.Buffers;

namespace Scanlink.Links;

/// <summary>Text of the characters 0 and 1, with anything between them.</summary>
internal sealed record Digits : BitForm
{
    private const int PerLine = 80;

    private static readonly SearchValues<byte> Usual = SearchValues.Create("01 ,;\t\r\n"u8);

    public override string Name => "digits";

    public override double Expansion => 8;

    public override bool IsBytes => true;

    public static bool Fits(ReadOnlySpan<byte> bytes) =>
        !bytes.ContainsAnyExcept(Usual) && bytes.Contains((byte)'0') && bytes.Contains((byte)'1');

    public override FormCoder NewReader(SoftBits? soft = null) => new Reader();

    public override FormCoder NewWriter()
    {
        long count = 0;
        return new Expander(
            (bit, output) =>
            {
                output.Write((ulong)('0' + bit), 8);
                if (++count % PerLine == 0)
                {
                    output.Write('\n', 8);
                }
            }
        );
    }

    private sealed class Reader : FormCoder
    {
        protected override void Take(ReadOnlySpan<byte> bytes, bool isLast)
        {
            foreach (byte letter in bytes)
            {
                if ((letter | 1) == '1')
                {
                    Output.Write(letter & 1UL, 1);
                }
            }
        }
    }
}
