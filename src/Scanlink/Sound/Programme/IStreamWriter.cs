using Scanlink.Bits;

namespace Scanlink.Sound;

/// <summary>Codes one stream's 14-bit samples, in which two 7 kHz channels alternate.</summary>
internal interface IStreamWriter
{
    /// <summary>How many samples it takes at a time.</summary>
    int Step { get; }

    void Write(ReadOnlySpan<short> samples, BitWriter output);

    /// <summary>Writes what is still held.</summary>
    void Complete(BitWriter output);
}
