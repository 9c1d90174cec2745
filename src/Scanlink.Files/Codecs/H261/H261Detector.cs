using Scanlink.H261;
using Scanlink.Links;

namespace Scanlink.Files;

/// <summary>Finds H.261 by start codes whose group numbers follow each other, and by pictures that decode.</summary>
internal sealed class H261Detector() : Detector(Rank.Codec)
{
    /// <summary>Enough even where headers have spare bytes, or are split by error-correction frames.</summary>
    private const int LongChain = 8;

    private const int StartCodeZeros = H261Codes.StartCodeBits - 1;

    /// <summary>Two error-correction frames, so that the one with the hit is whole.</summary>
    public override int LookBack => 128;

    /// <summary>The longest picture, and a little more.</summary>
    public override int RunUp => 40_000;

    public override IReadOnlyList<byte[]> Openings { get; } =
    [
        [0x00, 0x01],
        [0x40, 0x00],
    ];

    /// <summary>Judges a decoder that has been given all there is to judge by.</summary>
    public static Verdict Judge(H261Decoder decoder)
    {
        const int MostPictures = 24,
            EnoughWhole = 3,
            EnoughBits = 1000,
            EnoughMacroblocks = 150;
        long whole = 0;
        long wholeBits = 0;
        long coded = 0;
        long lost = 0;
        for (int i = 0; i < MostPictures && decoder.Read() is { } picture; i++)
        {
            coded += picture.IntraMacroblocks + picture.InterMacroblocks;
            lost += picture.LostMacroblocks;
            if (picture is { IsDamaged: false, AbsentGroups: 0 })
            {
                whole++;
                wholeBits += picture.Bits;
            }

            if (whole >= EnoughWhole || wholeBits >= EnoughBits || (coded >= EnoughMacroblocks && 8 * coded > lost))
            {
                return new Verdict(Evidence.Sure, (coded + 1.0) / (coded + lost + 1));
            }
        }

        return default;
    }

    public override void Screen(in WiredBits bits, Hits hits)
    {
        CodeChain chain = default;
        int index = 0;
        int last = -1;
        int opening = 0;
        bool isPlain = false;
        foreach (int end in bits.LongRunEnds)
        {
            if (!bits.FollowsZeros(end, StartCodeZeros))
            {
                continue;
            }

            int group = bits.Read(end + 1, 4);
            chain = (Follows(last, group) ? chain : default).Then(index++, end, 1);
            opening = chain.Length == 1 ? group : opening;
            last = group;

            isPlain = (isPlain || chain.Length == 1) && IsPlainHeader(bits, end, group);

            // One picture in QCIF has only four.
            if (chain.Length == LongChain || (isPlain && chain.Length == (opening == 0 ? 4 : 5)))
            {
                hits.Add(chain.First - StartCodeZeros);
            }
        }
    }

    public override Verdict Examine(SearchWindow window)
    {
        // Coded pictures have few zero bytes, and the tables that pass the screen have many.
        ReadOnlySpan<byte> first = window.FromHit[..Math.Min(window.FromHit.Length, 1 << 13)];
        if (first.Length > 1 << 10 && 2 * first.TrimEnd((byte)0).Count((byte)0) > first.Length)
        {
            return default;
        }

        var decoder = new H261Decoder(conceals: false);
        decoder.Write(window.Bytes);
        decoder.Complete();
        return Judge(decoder);
    }

    /// <summary>Without spare bytes, and for a group with a quantizer (4.2.1, 4.2.2).</summary>
    private static bool IsPlainHeader(in WiredBits bits, int codeEnd, int group)
    {
        int fields = codeEnd + 5;
        if (group == 0)
        {
            return bits.Read(fields + 11, 1) == 0;
        }

        return bits.Read(fields, 5) != 0 && bits.Read(fields + 5, 1) == 0;
    }

    /// <summary>A picture header counts as group 0. QCIF has groups 1, 3 and 5, and CIF 1 to 12.</summary>
    private static bool Follows(int last, int group) =>
        (last, group) is (1, 3) or (3, 5) or (5, 0) or (12, 0) || (last is >= 0 and < 12 && group == last + 1);
}
