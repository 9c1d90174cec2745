using Scanlink.Bits;

namespace Scanlink.Sound;

/// <summary>Puts 338 kbit/s into 384 kbit/s.</summary>
internal sealed class HammingFrameWriter
{
    private readonly BitWriter _data = new(),
        _words = new();
    private readonly byte[] _room = new byte[80 + BitSpan.Padding],
        _waiting = new byte[512];
    private long _frames;

    public BitWriter Payload { get; } = new();

    public void Drain(BitWriter output, bool isLast)
    {
        Array.Clear(_waiting);
        Payload.Bytes.CopyTo(_waiting);
        long taken = 0;
        long length = Payload.Length;
        while (length - taken >= (isLast ? 1 : HammingFrame.DataBits))
        {
            int stuffed = HammingFrame.DataBits - (int)(Due(_frames + 1) - Due(_frames++));
            _data.Clear();
            _data.Append(_waiting, taken, HammingFrame.Justifiable);
            _data.WriteOnes(stuffed);
            _data.Append(
                _waiting,
                taken + HammingFrame.Justifiable,
                HammingFrame.DataBits - HammingFrame.Justifiable - stuffed
            );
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
            _words.Write(((word & ((1 << 30) - 1)) << 7) | (uint)HammingFrame.Code.Parity(word), 37);
        }

        _words.Bytes.CopyTo(_room);
        for (int section = 0, start = 0; section < 4; start += HammingFrame.Sections[section++])
        {
            output.Write(section == 0 ? HammingFrame.Alignment : (uint)stuffed, section == 0 ? 7 : 1);
            output.Append(_room, start, HammingFrame.Sections[section]);
        }
    }
}
