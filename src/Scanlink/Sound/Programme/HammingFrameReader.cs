using System.Numerics;
using Scanlink.Bits;

namespace Scanlink.Sound;

/// <summary>Takes 338 kbit/s out of 384 kbit/s, and corrects it.</summary>
internal sealed class HammingFrameReader(Received received, FrameLock inner)
    : CarrierLock(inner, HammingFrame.Length, 2, 3, 12)
{
    private readonly BitWriter _words = new();
    private readonly byte[] _room = new byte[80 + BitSpan.Padding];
    private readonly ulong[] _data = new ulong[HammingFrame.Words];

    protected override bool IsGood(int position) =>
        BitOperations.PopCount((uint)(Bits.Read(position, 7) ^ HammingFrame.Alignment)) <= 1;

    /// <summary>
    /// 5.3.5 asks for two alignment words. Chance gives those every 40 ms, so code words must agree too.
    /// </summary>
    protected override bool Gains(int position) =>
        Bits.Read(position, 7) == HammingFrame.Alignment
        && Bits.Read(position + HammingFrame.Length, 7) == HammingFrame.Alignment
        && Read(position).Faults <= 5
        && Read(position + HammingFrame.Length).Faults <= 5;

    protected override void Skip(long bits) => AddZeros((long)Math.Round(FramesIn(bits) * HammingFrame.Carried));

    protected override void Take(int position)
    {
        var (faults, isStuffed) = Read(position);
        received.CorrectedBits += faults;
        for (int i = 0; i < _data.Length; i++)
        {
            const int After = 59 - (HammingFrame.Justifiable % 60);
            Payload.Write(_data[i] >> (After + 1), 59 - After);
            int rest = isStuffed && i == HammingFrame.Justifiable / 60 ? After : After + 1;
            Payload.Write(_data[i] & ((1UL << rest) - 1), rest);
        }
    }

    private (int Faults, bool IsStuffed) Read(int position)
    {
        int commands = 0;
        int faults = 0;
        _words.Clear();
        for (int section = 0, at = position + 7; section < 4; at += HammingFrame.Sections[section++] + 1)
        {
            commands += section > 0 ? Bits.Read(at - 1, 1) : 0;
            _words.Append(Bits.Bytes, at, HammingFrame.Sections[section]);
        }

        BitSpan words = HammingFrame.Copy(_words, _room);
        for (int i = 0; i < _data.Length; i++)
        {
            _data[i] = HammingFrame.Read60(words, 67 * i);
            if ((HammingFrame.Code.Parity(_data[i]) ^ words.Read((67 * i) + 60, 7)) is not 0 and int syndrome)
            {
                _data[i] ^= HammingFrame.Code.LocateOne(syndrome) is < 60 and int place ? 1UL << (59 - place) : 0;
                faults++;
            }
        }

        return (faults, commands >= 2);
    }
}
