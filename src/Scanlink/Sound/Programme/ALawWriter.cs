using Scanlink.Bits;

namespace Scanlink.Sound;

/// <summary>In J.42, each channel has two words running (4.4.1).</summary>
internal sealed class ALawWriter(ALaw law, ProgrammeFormat format) : IStreamWriter
{
    private readonly int _signal = ALaw.Signals[format.Flags];

    public int Step => 4;

    public void Write(ReadOnlySpan<short> samples, BitWriter output)
    {
        ulong words = 0;
        for (int i = 0; i < Step; i++)
        {
            int sample = samples[format.IsNarrow && i is 1 or 2 ? 3 - i : i];
            words =
                (words << 12)
                | (uint)(
                    law.Word(sample) | (sample is >= -128 and < 128 ? law.FreeBit * ((_signal >> (3 - i)) & 1) : 0)
                );
        }

        output.Write(words, 48);
    }

    public void Complete(BitWriter output) { }
}
