using System.IO.Compression;
using Scanlink.Links;

namespace Scanlink.Tests;

/// <summary>Wirings and carriers, made without the product's writers.</summary>
internal static class Wrap
{
    /// <summary>A bit at a time, as IRIG 106 draws the randomizer and the line codes.</summary>
    public static byte[] Wire(byte[] bytes, LinkForm form)
    {
        var levels = new byte[8 * bytes.Length];
        int register = 0;
        int level = 0;
        for (int i = 0; i < levels.Length; i++)
        {
            int bit = (bytes[i / 8] >> (7 - (i % 8))) & 1;
            if (form.IsRandomized)
            {
                bit ^= ((register >> 13) ^ (register >> 14)) & 1;
                register = (register << 1) | bit;
            }

            level = form.Code switch
            {
                LineCode.NrzM => level ^ bit,
                LineCode.NrzS => level ^ bit ^ 1,
                _ => bit,
            };
            levels[i] = (byte)(form.IsInverted ? level ^ 1 : level);
        }

        if (form.Packing == Packing.BitPerByte)
        {
            return levels;
        }

        bool isLsbFirst = form.Packing is Packing.LsbFirst or Packing.SwappedWordsLsbFirst;
        var packed = new byte[bytes.Length];
        for (int i = 0; i < levels.Length; i++)
        {
            packed[i / 8] |= (byte)(levels[i] << (isLsbFirst ? i % 8 : 7 - (i % 8)));
        }

        return form.Packing is Packing.SwappedWords or Packing.SwappedWordsLsbFirst ? Swap(packed) : packed;
    }

    public static byte[] Swap(byte[] bytes) =>
        [.. bytes.Chunk(2).SelectMany(word => word.Length == 2 ? [word[1], word[0]] : (byte[])[0xFF, word[0]])];

    public static byte[] In(string carrier, byte[] bytes) =>
        carrier switch
        {
            "gzip" => Gzip(bytes),
            "chapter10" => Chapter10(bytes),
            "udp" => Udp(bytes.Chunk(1000)),
            _ => bytes,
        };

    public static byte[] Gzip(byte[] bytes)
    {
        using var packed = new MemoryStream();
        using (var packer = new GZipStream(packed, CompressionLevel.Fastest))
        {
            packer.Write(bytes);
        }

        return packed.ToArray();
    }

    /// <summary>Throughput channels from 5 on, beside noise in channel 3.</summary>
    public static byte[] Chapter10(params byte[][] streams)
    {
        List<byte> file = [.. Chapter10Tests.Packet(0, 0x01, 0, 7, [.. @"G\106:07;"u8], 0, false)];
        for (int i = 0; 4000 * i < streams.Max(stream => stream.Length); i++)
        {
            file.AddRange(Chapter10Tests.Packet(3, 0x09, i, 1 << 20, BitText.RandomBytes(500, i), 0, false));
            foreach (var (index, stream) in streams.Index().Where(each => each.Item.Length > 4000 * i))
            {
                byte[] piece = stream[(4000 * i)..Math.Min(stream.Length, 4000 * (i + 1))];
                file.AddRange(Chapter10Tests.Packet(5 + index, 0x09, i, 1 << 20, Swap(piece), 0, false));
            }
        }

        return [.. file];
    }

    /// <summary>A pcap file of bare IP.</summary>
    public static byte[] Udp(IEnumerable<byte[]> payloads)
    {
        using var file = new MemoryStream();
        using var writer = new BinaryWriter(file);
        Array.ForEach<uint>([0xA1B2C3D4, 0x0004_0002, 0, 0, 65_535, 101u], writer.Write);
        foreach (var (index, payload) in payloads.Index())
        {
            int udp = 8 + payload.Length;
            int ip = 20 + udp;
            Array.ForEach<int>([index / 1000, index % 1000 * 1000, ip, ip], writer.Write);
            writer.Write([0x45, 0, (byte)(ip >> 8), (byte)ip, 0, 0, 0, 0, 64, 17, 0, 0, 10, 0, 0, 1, 10, 0, 0, 2]);
            writer.Write([15, 160, 19, 136, (byte)(udp >> 8), (byte)udp, 0, 0, .. payload]);
        }

        return file.ToArray();
    }
}
