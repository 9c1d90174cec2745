using System.Numerics;
using Scanlink.Bits;

namespace Scanlink.Links;

/// <summary>
/// Looks for H.221's frame and multiframe alignment at every bit, and so finds the octet timing too (2.5).
/// </summary>
/// <param name="bits">The recording.</param>
/// <param name="end">Its length in bits.</param>
/// <param name="slots">The number of time slots.</param>
internal readonly ref struct FrameSearch(BitSpan bits, int end, int slots)
{
    /// <summary>Two multiframes are looked at, or one where the recording ends sooner.</summary>
    public const int Witnesses = 2 * ServiceChannel.PerMultiframe;

    private readonly BitSpan _bits = bits;

    public int SubmultiframeBits => 8 * ServiceChannel.Octets * slots;

    /// <summary>
    /// The first submultiframe that starts before <paramref name="until"/> and is borne out; -1 if none does.
    /// </summary>
    public int Find(int from, int until)
    {
        const int Step = 56;
        until = Math.Min(until, end - (ServiceChannel.PerMultiframe * SubmultiframeBits) + 1);
        for (int start = from; start < until; start += Step)
        {
            // 2.3: the word, a one in bit 2 of the next frame, and the word again; for 56 places at once.
            ulong places =
                ServiceBits(start, ServiceChannel.Odd + 1) & (ulong.MaxValue << (64 - Math.Min(Step, until - start)));
            for (int i = 0; i < 14 && places != 0; i++)
            {
                places &=
                    ServiceBits(start, (i / 7 * ServiceChannel.Octets) + 1 + (i % 7))
                    ^ ((ulong)((ServiceChannel.AlignmentWord >> (6 - (i % 7))) & 1) - 1);
            }

            while (places != 0)
            {
                int offset = BitOperations.LeadingZeroCount(places);
                if (Phase(start + offset) >= 0)
                {
                    return start + offset;
                }

                places ^= (1UL << 63) >> offset;
            }
        }

        return -1;
    }

    /// <summary>
    /// A submultiframe's number in its multiframe, if frame alignment holds after it and the multiframe signal is there
    /// (2.4); otherwise -1.
    /// </summary>
    public int Phase(int start)
    {
        int count = Math.Min(Witnesses, (end - start) / SubmultiframeBits);
        int flawed = 0;
        for (int i = 0, run = 0; i < count; i++)
        {
            run = Errors(start + (i * SubmultiframeBits)) > 0 ? run + 1 : 0;
            flawed += Math.Min(run, 1);
            if (run == 3 || flawed > count / 4)
            {
                return -1;
            }
        }

        for (int allowed = 0; allowed <= count / Witnesses && count >= ServiceChannel.PerMultiframe; allowed++)
        {
            for (int phase = 0; phase < ServiceChannel.PerMultiframe; phase++)
            {
                int wrong = 0;
                for (int i = 0; i < count; i++)
                {
                    int number = (phase + i) % ServiceChannel.PerMultiframe;
                    wrong +=
                        number < 6
                            ? (int)(ServiceBits(start + (i * SubmultiframeBits), ServiceChannel.Odd) >> 63)
                                ^ ServiceChannel.MultiframeBit(number)
                            : 0;
                }

                if (wrong <= allowed)
                {
                    return phase;
                }
            }
        }

        return -1;
    }

    /// <summary>The wrong bits in a submultiframe's frame alignment signal; none past the end.</summary>
    public int Errors(int start)
    {
        int word = 0;
        for (int i = 1; i <= 8 && start + SubmultiframeBits <= end; i++)
        {
            word = (word << 1) | (int)(ServiceBits(start, i < 8 ? i : ServiceChannel.Odd + 1) >> 63);
        }

        return start + SubmultiframeBits <= end
            ? BitOperations.PopCount((uint)(word ^ ((ServiceChannel.AlignmentWord << 1) | 1)))
            : 0;
    }

    /// <summary>One time slot's octets in a submultiframe.</summary>
    public void ReadSlot(int start, int slot, Span<byte> octets)
    {
        for (int i = 0; i < octets.Length; i++)
        {
            octets[i] = (byte)_bits.Read(start + (8 * ((i * slots) + slot)), 8);
        }
    }

    private ulong ServiceBits(int start, int octet) => _bits.Peek(start + (8 * slots * octet) + 7);
}
