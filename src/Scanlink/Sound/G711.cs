namespace Scanlink.Sound;

/// <summary>One of G.711's two laws, between 16-bit samples and octets as they are sent.</summary>
/// <remarks>
/// An octet is a sign, one of eight segments and one of sixteen even steps in it, so that the error grows with the
/// sample. Both ways are tables, made once from the law's levels.
/// </remarks>
public sealed class G711
{
    private readonly short[] _levels = new short[256];
    private readonly byte[] _codes = new byte[8193];
    private readonly int _inverted;

    /// <param name="inverted">The bits that are sent inverted. The top bit is 1 for positive samples.</param>
    /// <param name="level">The size that a segment and a step in it stand for.</param>
    private G711(int inverted, Func<int, int, int> level)
    {
        _inverted = inverted;
        int Size(int code) => level(code >> 4, code & 15);
        for (int code = 0, from = 0; code < 128; code++)
        {
            _levels[(code | 0x80) ^ inverted] = (short)Size(code);
            _levels[code ^ inverted] = (short)-Size(code);

            // A sample of 14 bits goes to the nearest level.
            int until = code == 127 ? _codes.Length : (Size(code) + Size(code + 1) + 4) >> 3;
            _codes.AsSpan(from..until).Fill((byte)code);
            from = until;
        }
    }

    /// <summary>A-law, with its even bits inverted.</summary>
    public static G711 ALaw { get; } =
        new(0x55, (segment, step) => segment == 0 ? (16 * step) + 8 : ((2 * step) + 33) << (segment + 2));

    /// <summary>µ-law.</summary>
    public static G711 MuLaw { get; } = new(0x7F, (segment, step) => (((2 * step) + 33) << (segment + 2)) - 132);

    /// <summary>Codes each sample as an octet.</summary>
    public void Encode(ReadOnlySpan<short> samples, Span<byte> octets)
    {
        for (int i = 0; i < samples.Length; i++)
        {
            octets[i] = (byte)((_codes[Math.Abs(samples[i] >> 2)] | (samples[i] < 0 ? 0 : 0x80)) ^ _inverted);
        }
    }

    /// <summary>Gives a sample for each octet.</summary>
    public void Decode(ReadOnlySpan<byte> octets, Span<short> samples)
    {
        for (int i = 0; i < octets.Length; i++)
        {
            samples[i] = _levels[octets[i]];
        }
    }
}
