using Scanlink.Links;

namespace Scanlink.Files;

/// <summary>How strongly some bytes show a format. Evidence is structure that checks out at length.</summary>
internal enum Evidence
{
    None,

    /// <summary>Enough only where a name or a file's ending says the same.</summary>
    Likely,

    /// <summary>Enough in a track as it is, but not as the best of many wirings and forms.</summary>
    SureIfPlain,
    Sure,
}

/// <summary>What lies inside something shows through it, so the outer of two findings counts.</summary>
internal enum Rank
{
    /// <summary>A stream with so little structure that another could imitate it.</summary>
    Unframed,
    Codec,
    Frames,
    Recording,
}

/// <summary>The result of a close look.</summary>
/// <param name="Evidence">How strong it is.</param>
/// <param name="Score">Where several wirings pass, the right one has the highest.</param>
internal readonly record struct Verdict(Evidence Evidence, double Score = 0)
{
    public static Verdict SureIf(bool holds, double score = 0) => holds ? new(Evidence.Sure, score) : default;
}

/// <summary>Some bytes of a stream, with the wiring undone.</summary>
/// <param name="bytes">The bytes.</param>
/// <param name="hit">The bit at which the screen saw something.</param>
internal readonly ref struct SearchWindow(ReadOnlySpan<byte> bytes, int hit)
{
    public ReadOnlySpan<byte> Bytes { get; } = bytes;

    public int Hit => hit;

    /// <summary>Whether its wiring is more than a polarity, and so one of many that are tried.</summary>
    public bool IsRewired { get; init; }

    public ReadOnlySpan<byte> FromHit => Bytes[Math.Min(hit / 8, Bytes.Length)..];
}

/// <summary>
/// The places in a window that are worth a close look. Of those near each other the first stands for all.
/// </summary>
internal sealed class Hits
{
    public const int SpacingBits = 8 << 14;

    public List<int> Places { get; } = [];

    public void Add(int bit)
    {
        if (Places.Count == 0 || Places[^1] / SpacingBits != bit / SpacingBits)
        {
            Places.Add(Math.Max(bit, 0));
        }
    }
}

/// <summary>
/// Finds one kind of bit stream in two steps. The screen sees every byte of a recording under every wiring, so it
/// looks only at framing patterns and start codes. Where it sees something, some of the stream is decoded.
/// </summary>
internal abstract class Detector(Rank rank)
{
    /// <summary>The most bytes before a hit that can be asked for.</summary>
    public const int LongestRunUp = 1 << 19;

    /// <summary>The most bytes after one.</summary>
    public const int LongestReach = 1 << 17;

    public Rank Rank => rank;

    public virtual IReadOnlyList<FramingPattern> Patterns => [];

    /// <summary>The bytes after a hit that <see cref="Examine"/> wants.</summary>
    public virtual int Reach => 1 << 16;

    /// <summary>The bytes before the first hit that may belong to the stream.</summary>
    public virtual int RunUp => LongestRunUp;

    /// <summary>How many of those <see cref="Examine"/> wants.</summary>
    public virtual int LookBack => 0;

    /// <summary>Whether the stream is read in bytes, one of which starts at each hit.</summary>
    public virtual bool IsByteAligned => false;

    /// <summary>The bytes that a stream may open with. They show where a randomizer was started.</summary>
    public virtual IReadOnlyList<byte[]> Openings => [];

    /// <summary>Whether a track surely opens with this stream as it is, so that nothing else need be tried.</summary>
    public virtual bool OpensPlainly(ReadOnlySpan<byte> bytes) => false;

    public virtual void Screen(in WiredBits bits, Hits hits) { }

    public abstract Verdict Examine(SearchWindow window);

    /// <summary>Whether <see cref="ExamineOpening"/> is worth calling.</summary>
    public virtual bool ExaminesOpening => false;

    /// <summary>The last resort, for a stream at the very start that no screen can see.</summary>
    /// <param name="bytes">The first bytes, with the wiring undone.</param>
    /// <param name="form">That wiring.</param>
    /// <param name="isWholeFile">Whether they open a file, which is worth more time than one track of many.</param>
    public virtual Verdict ExamineOpening(ReadOnlySpan<byte> bytes, LinkForm form, bool isWholeFile) => default;

    /// <summary>
    /// For a decoder that would make something of noise: the byte of the run-up at which to start it.
    /// </summary>
    public virtual int FindStart(SearchWindow withRunUp) => 0;

    /// <summary>For a detector that serves several formats: the name of the one that it found.</summary>
    public virtual string? NameOf(SearchWindow window) => null;

    /// <summary>How many of the 256 values occur.</summary>
    public static int Variety(ReadOnlySpan<byte> bytes)
    {
        Span<bool> isSeen = stackalloc bool[256];
        foreach (byte value in bytes)
        {
            isSeen[value] = true;
        }

        return isSeen.Count(true);
    }
}
