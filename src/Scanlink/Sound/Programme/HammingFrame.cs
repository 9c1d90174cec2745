using System.Numerics;
using Scanlink.Bits;

namespace Scanlink.Sound;

/// <summary>The 384 kbit/s frame of J.41, 5.3: an alignment word and nine words of 67 bits, cut into four sections by the justification commands.</summary>
internal static class HammingFrame
{
    public const int Length = 613, Alignment = 0b1011000, Words = 9, DataBits = 60 * Words;

    /// <summary>The frame's 462nd bit, counted among the data bits.</summary>
    public const int Justifiable = 409;

    /// <summary>What a frame carries on average.</summary>
    public const double Carried = Length * 338.0 / 384;

    public static ShortCode Code { get; } = new(0b10000011, 60);

    /// <summary>The bits of each section that belong to code words.</summary>
    public static ReadOnlySpan<int> Sections => [147, 152, 152, 152];

    public static ulong Read60(BitSpan bits, int position) => ((ulong)(uint)bits.Read(position, 30) << 30) | (uint)bits.Read(position + 30, 30);

    /// <summary>A writer's bits, with the room after them that reading needs.</summary>
    public static BitSpan Copy(BitWriter writer, byte[] room)
    {
        writer.Bytes.CopyTo(room);
        return new BitSpan(room);
    }
}

/// <summary>Puts 338 kbit/s into 384 kbit/s.</summary>
internal sealed class HammingFrameWriter
{
    private readonly BitWriter _data = new(), _words = new();
    private readonly byte[] _room = new byte[80 + BitSpan.Padding], _waiting = new byte[512];
    private long _frames;

    public BitWriter Payload { get; } = new();

    public void Drain(BitWriter output, bool isLast)
    {
        Array.Clear(_waiting);
        Payload.Bytes.CopyTo(_waiting);
        long taken = 0, length = Payload.Length;
        while (length - taken >= (isLast ? 1 : HammingFrame.DataBits))
        {
            int stuffed = HammingFrame.DataBits - (int)(Due(_frames + 1) - Due(_frames++));
            _data.Clear();
            _data.Append(_waiting, taken, HammingFrame.Justifiable);
            _data.WriteOnes(stuffed);
            _data.Append(_waiting, taken + HammingFrame.Justifiable, HammingFrame.DataBits - HammingFrame.Justifiable - stuffed);
            taken += HammingFrame.DataBits - stuffed;
            WriteFrame(output, stuffed);
        }

        Payload.Clear();
        Payload.Append(_waiting, taken, Math.Max(0, length - taken));
    }

    private static long Due(long frames) => frames * HammingFrame.Length * 338 / 384;

    private void WriteFrame(BitWriter output, int stuffed)
    {
        BitSpan data = HammingFrame.Copy(_data, _room);
        _words.Clear();
        for (int i = 0; i < HammingFrame.Words; i++)
        {
            ulong word = HammingFrame.Read60(data, 60 * i);
            _words.Write(word >> 30, 30);
            _words.Write(((word & ((1 << 30) - 1)) << 7) | (uint)HammingFrame.Code.Check(word), 37);
        }

        _words.Bytes.CopyTo(_room);
        for (int section = 0, start = 0; section < 4; start += HammingFrame.Sections[section++])
        {
            output.Write(section == 0 ? HammingFrame.Alignment : (uint)stuffed, section == 0 ? 7 : 1);
            output.Append(_room, start, HammingFrame.Sections[section]);
        }
    }
}

/// <summary>Takes 338 kbit/s out of 384 kbit/s, and corrects it.</summary>
internal sealed class HammingFrameReader(Received received, FrameLock inner) : CarrierLock(inner, HammingFrame.Length, 2, 3, 12)
{
    private readonly BitWriter _words = new();
    private readonly byte[] _room = new byte[80 + BitSpan.Padding];
    private readonly ulong[] _data = new ulong[HammingFrame.Words];

    protected override bool IsGood(int position) => BitOperations.PopCount((uint)(Bits.Read(position, 7) ^ HammingFrame.Alignment)) <= 1;

    /// <summary>5.3.5 asks for two alignment words. Chance gives those every 40 ms, so code words must agree too.</summary>
    protected override bool Gains(int position) =>
        Bits.Read(position, 7) == HammingFrame.Alignment && Bits.Read(position + HammingFrame.Length, 7) == HammingFrame.Alignment && Read(position).Faults <= 5 && Read(position + HammingFrame.Length).Faults <= 5;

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
        int commands = 0, faults = 0;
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
            if ((HammingFrame.Code.Check(_data[i]) ^ words.Read((67 * i) + 60, 7)) is not 0 and int syndrome)
            {
                (_data[i], faults) = (_data[i] ^ (HammingFrame.Code.Locate(syndrome) is >= 0 and < 60 and int place ? 1UL << place : 0), faults + 1);
            }
        }

        return (faults, commands >= 2);
    }
}
