using Scanlink.Links;
using Scanlink.Sound;

namespace Scanlink.Files;

/// <summary>
/// One direction of a call's sound, a submultiframe at a time, in whichever mode is in force. A call with any G.722
/// runs at 16 kHz throughout.
/// </summary>
internal sealed class CallSound(bool isWide)
{
    private const int Octets = ServiceChannel.Octets;

    private readonly MirrorFilter _resampler = new();
    private readonly short[] _narrow = new short[Octets];
    private G722? _wide;

    public int Rate => isWide ? 16_000 : 8000;

    /// <summary>One submultiframe's samples.</summary>
    public short[] Samples { get; } = new short[isWide ? 2 * Octets : Octets];

    public static bool IsWide(H221Sound sound) => sound is H221Sound.Wide64 or H221Sound.Wide56 or H221Sound.Wide48;

    public static G711? LawOf(H221Sound sound) =>
        sound switch
        {
            H221Sound.ALaw56 or H221Sound.ALaw64 => G711.ALaw,
            H221Sound.MuLaw56 or H221Sound.MuLaw64 => G711.MuLaw,
            _ => null,
        };

    /// <summary>Decodes records of a mode and its octets.</summary>
    public void WriteWav(Stream records, SoundOutput output)
    {
        for (
            var record = new byte[1 + Octets];
            records.ReadAtLeast(record, record.Length, throwOnEndOfStream: false) == record.Length;

        )
        {
            Decode((H221Sound)record[0], record.AsSpan(1));
            output.Write(Samples);
        }
    }

    public void Encode(H221Sound sound, Span<byte> octets)
    {
        _wide = IsWide(sound) ? _wide ?? new G722() : null;
        _wide?.Encode(Samples, octets);
        for (int i = 0; i < Octets && _wide is null; i++)
        {
            _narrow[i] = isWide
                ? short.CreateSaturating(2 * _resampler.Split(Samples[2 * i], Samples[(2 * i) + 1]).Low)
                : Samples[i];
        }

        LawOf(sound)?.Encode(_narrow, octets);
    }

    private void Decode(H221Sound sound, Span<byte> octets)
    {
        _wide = IsWide(sound) ? _wide ?? new G722() : null;
        if (_wide is not null)
        {
            int mode = sound switch
            {
                H221Sound.Wide64 => 1,
                H221Sound.Wide56 => 2,
                _ => 3,
            };
            _wide.Decode(octets, Samples, mode);
            return;
        }

        // Annex A, note 1: in a framed mode the decoder takes bit 8 as 0.
        for (int i = 0; i < Octets && sound is H221Sound.ALaw56 or H221Sound.MuLaw56; i++)
        {
            octets[i] &= 0xFE;
        }

        short[] decoded = isWide ? _narrow : Samples;
        Array.Clear(decoded);
        LawOf(sound)?.Decode(octets, decoded);
        for (int i = 0; i < Octets && isWide; i++)
        {
            _resampler.Join(_narrow[i] >> 1, 0, Samples.AsSpan(2 * i));
        }
    }
}
