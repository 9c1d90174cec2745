using Scanlink.Bits;

namespace Scanlink.Links;

/// <summary>
/// A tape played backwards. Its coder turns round each piece that it is given, so the pieces must come from the last
/// to the first. Bits within a byte are left to the wiring.
/// </summary>
internal sealed record Reversal : BitForm
{
    public override string Name => "reversed";

    public override double Expansion => 1;

    public override FormCoder NewReader(SoftBits? soft = null) => new Coder();

    public override FormCoder NewWriter() =>
        throw new ScanlinkException(ErrorKind.InvalidSettings, "a stream is not written backwards");

    private sealed class Coder : FormCoder
    {
        protected override void Take(ReadOnlySpan<byte> bytes, bool isLast)
        {
            byte[] turned = bytes.ToArray();
            Array.Reverse(turned);
            BitOrder.Reverse(turned);
            Output.Append(turned, 8L * turned.Length);
        }
    }
}
