using System.Numerics;
using Scanlink.Bits;

namespace Scanlink.Links;

/// <summary>A PCM minor frame of IRIG 106 chapter 4, and the words of it that carry a stream.</summary>
/// <param name="Sync">The synchronization pattern.</param>
/// <param name="SyncBits">Its length, from 16 to 33.</param>
/// <param name="FrameBits">The frame's length, with the pattern.</param>
internal sealed record MinorFrame(ulong Sync, int SyncBits, int FrameBits) : BitForm
{
    public int WordBits { get; init; } = 16;

    /// <summary>The first word of the stream, counted from 1 after the pattern.</summary>
    public int First { get; init; } = 1;

    /// <summary>No word after this is the stream's.</summary>
    public int Last { get; init; } = int.MaxValue;

    /// <summary>The stream has one word in so many.</summary>
    public int Step { get; init; } = 1;

    /// <summary>In writing, whether the stream's words after its end are ones or zeros.</summary>
    public bool IdlesWithOnes { get; init; } = true;

    /// <summary>The last may be cut short.</summary>
    public int Words => (FrameBits - SyncBits + WordBits - 1) / WordBits;

    public override string Name =>
        $"PCM frames of {FrameBits} bits, sync {Sync:X}, {WordBits}-bit words "
        + $"{First}-{Math.Min(Last, Words)}{(Step > 1 ? $"/{Step}" : "")}";

    public override double Expansion => (double)FrameBits / Runs().Sum(run => run.Bits);

    public override FormCoder NewReader(SoftBits? soft = null) => new FrameSynchronizer(this);

    public override FormCoder NewWriter() => new Commutator(this);

    /// <summary>The stream's parts of a frame.</summary>
    public (int Start, int Bits)[] Runs()
    {
        List<(int Start, int Bits)> runs = [];
        int last = Math.Min(Last, Words);
        int words = Step == 1 ? last - First + 1 : 1;
        for (int word = First; word <= last; word += Step * words)
        {
            int start = SyncBits + ((word - 1) * WordBits);
            runs.Add((start, Math.Min(words * WordBits, FrameBits - start)));
        }

        return [.. runs];
    }

    /// <summary>The wrong bits of a pattern at a place.</summary>
    public int Errors(BitSpan bits, int at) => BitOperations.PopCount((bits.Peek(at) >> (64 - SyncBits)) ^ Sync);

    /// <summary>The other words are zeros, and the last frame is made up with idle bits.</summary>
    private sealed class Commutator(MinorFrame frame) : FormCoder
    {
        private readonly (int Start, int Bits)[] _runs = frame.Runs();
        private readonly ByteWindow _stream = new();
        private long _position;

        protected override void Take(ReadOnlySpan<byte> bytes, bool isLast)
        {
            int needed = _runs.Sum(run => run.Bits);
            _stream.DropBefore(_position >> 3);
            _stream.Append(bytes);
            while (_position + (isLast ? 1 : needed) <= 8 * _stream.End)
            {
                Output.Write(frame.Sync, frame.SyncBits);
                int place = frame.SyncBits;
                foreach (var (start, bits) in _runs)
                {
                    WriteZeros(start - place);
                    long held = Math.Clamp((8 * _stream.End) - _position, 0, bits);
                    Output.Append(_stream.Span, held == 0 ? 0 : _position - (8 * _stream.Start), held);
                    WriteIdle((int)(bits - held));
                    _position += bits;
                    place = start + bits;
                }

                WriteZeros(frame.FrameBits - place);
            }
        }

        private void WriteIdle(int count)
        {
            if (frame.IdlesWithOnes)
            {
                Output.WriteOnes(count);
            }
            else
            {
                WriteZeros(count);
            }
        }

        private void WriteZeros(int count)
        {
            for (; count > 0; count -= BitWriter.MaxWrite)
            {
                Output.Write(0, Math.Min(count, BitWriter.MaxWrite));
            }
        }
    }
}
