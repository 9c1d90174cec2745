using System.Globalization;
using Scanlink.Links;

namespace Scanlink.Files;

/// <summary>What is stated about the PCM minor frames that a stream shares. What is left null is found.</summary>
public sealed record PcmReadOptions : FormatOptions
{
    /// <summary>False to read a track as it is, even if it has frames.</summary>
    public bool HasFrames { get; init; } = true;

    /// <summary>The synchronization pattern, and its length of 16 to 33 bits.</summary>
    public (long Pattern, int Bits)? Sync { get; init; }

    /// <summary>The bits in a word, from 4 to 32.</summary>
    public int? WordBits { get; init; }

    /// <summary>The words in a frame after the pattern.</summary>
    public int? FrameWords { get; init; }

    /// <summary>
    /// The stream's words, counted from 1 after the pattern: one in <c>Step</c> from the first to the last.
    /// </summary>
    public (int First, int Last, int Step)? Words { get; init; }

    internal MinorFrame Choose(MinorFrame frame) =>
        Words is var (first, last, step)
            ? frame with
            {
                WordBits = WordBits ?? 16,
                First = first,
                Last = last,
                Step = step,
            }
            : frame;
}

/// <summary>
/// The settings of the forms of bits and of PCM frames, which every bit stream takes for reading and for writing.
/// </summary>
internal static class FormSettings
{
    private static readonly BitForm[] Named =
    [
        .. CellCode.All,
        new ShortRandomizer(),
        new Reversal(),
        new Digits(),
        .. Enum.GetValues<LevelType>()
            .SelectMany(type => (BitForm[])[new SoftLevels(type), new SoftLevels(type) { IsTernary = true }]),
    ];

    private static readonly Setting Form = new(
        "form",
        "steps",
        "How the file holds its bits, from the file inwards, such as int8,samples=4,biphase-l; or none."
    );
    private static readonly Setting Words = new(
        "words",
        "range",
        "The stream's words in a PCM frame, from 1 after the sync: all, 7-62, 2-62/2; or none."
    );
    private static readonly Setting Sync = new(
        "sync",
        "hex",
        "A PCM frame's sync pattern, in hex or as 16 to 33 binary digits; FE6B2840 in writing."
    );
    private static readonly Setting WordBits = new("word-bits", "n", "The bits in a PCM word; 16 in writing.");
    private static readonly Setting FrameWords = new("frame-words", "n", "The words in a PCM frame after its sync.");

    public static IReadOnlyList<Setting> All { get; } = [Form, Words, Sync, WordBits, FrameWords];

    public static string? Text(Settings settings) => settings.Text(Form);

    /// <summary>From the file inwards; null if they are left to be found.</summary>
    public static BitForm[]? Parse(string? text) =>
        text
            ?.ToLowerInvariant()
            .Split(',', StringSplitOptions.TrimEntries)
            .Where(word => word != "none")
            .Select(ParseStep)
            .ToArray();

    public static PcmReadOptions Frames(Settings settings) =>
        new()
        {
            HasFrames = settings.Text(Words) != "none",
            Sync = settings.Read(Sync, ParseSync, "4 to 8 hex digits, or 16 to 33 binary ones"),
            WordBits = (int?)settings.Number(WordBits, 4, 32),
            FrameWords = (int?)settings.Number(FrameWords, 1, 2048),
            Words =
                settings.Text(Words) == "none"
                    ? null
                    : settings.Read(Words, ParseWords, "all, none, or words such as 7-62 or 2-62/2"),
        };

    /// <summary>The frames to write, or null.</summary>
    public static MinorFrame? FramesToWrite(Settings settings)
    {
        const int UsualWords = 30;
        PcmReadOptions pcm = Frames(settings);
        if (!pcm.HasFrames || pcm == new PcmReadOptions())
        {
            return null;
        }

        var (sync, syncBits) = pcm.Sync ?? (0xFE6B_2840, 32);
        int words = pcm.FrameWords ?? (pcm.Words is { Last: < int.MaxValue and var last } ? last : UsualWords);
        ScanlinkException.RequireSetting(
            pcm.Words is not { } range || (range.First <= words && (range.Last <= words || range.Last == int.MaxValue)),
            $"--words goes past the frame's {words} words"
        );
        return pcm.Choose(
            new MinorFrame((ulong)sync, syncBits, syncBits + (words * (pcm.WordBits ?? 16)))
            {
                WordBits = pcm.WordBits ?? 16,
            }
        );
    }

    private static BitForm ParseStep(string word)
    {
        if (
            word.Split('=') is ["samples", var number]
            && Settings.ParseReal(number) is >= 2 and <= Oversampling.Most and double samples
        )
        {
            return new Oversampling(samples);
        }

        return Array.Find(Named, form => form.Name == word)
            ?? throw Settings.Wrong(
                $"--form takes samples=N, {string.Join(", ", Named.Select(form => form.Name))}; not '{word}'"
            );
    }

    public static (long, int)? ParseSync(string text)
    {
        string digits = text.StartsWith("0x", StringComparison.OrdinalIgnoreCase) ? text[2..] : text;
        bool isBinary = digits.Length >= 16;
        int bits = isBinary ? digits.Length : 4 * digits.Length;
        NumberStyles style = isBinary ? NumberStyles.BinaryNumber : NumberStyles.HexNumber;
        return bits is >= 16 and <= 33 && long.TryParse(digits, style, CultureInfo.InvariantCulture, out long pattern)
            ? (pattern, bits)
            : null;
    }

    private static (int, int, int)? ParseWords(string text)
    {
        string[] parts = text.Split('/');
        string[] ends = parts[0] == "all" ? ["1", ""] : parts[0].Split('-');
        int first = Number(ends[0]);
        int last = ends[^1] == "" ? int.MaxValue : Number(ends[^1]);
        int step = parts.Length == 2 ? Number(parts[1]) : 1;
        return parts.Length <= 2 && ends.Length <= 2 && first > 0 && last >= first && step > 0
            ? (first, last, step)
            : null;

        static int Number(string digits) =>
            ushort.TryParse(digits, NumberStyles.None, CultureInfo.InvariantCulture, out ushort number)
            && number <= 2048
                ? number
                : 0;
    }
}
