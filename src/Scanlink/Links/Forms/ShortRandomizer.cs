namespace Scanlink.Links;

/// <summary>The 11-stage randomizer, x^11 + x^9 + 1. It falls into step by itself, as the 15-stage one does.</summary>
internal sealed record ShortRandomizer : BitForm
{
    public override string Name => "randomizer-11";

    public override double Expansion => 1;

    public override FormCoder NewReader(SoftBits? soft = null) => new Coder(isReading: true);

    public override FormCoder NewWriter() => new Coder(isReading: false);

    private sealed class Coder(bool isReading) : FormCoder
    {
        private int _sent;

        protected override void Take(ReadOnlySpan<byte> bytes, bool isLast)
        {
            foreach (byte value in bytes)
            {
                // Both taps lie further back than a byte.
                byte result = (byte)(value ^ (_sent >> 1) ^ (_sent >> 3));
                _sent = (_sent << 8) | (isReading ? value : result);
                Output.Write(result, 8);
            }
        }
    }
}
