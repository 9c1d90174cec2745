using Scanlink.Bilevel;
using Scanlink.Bits;
using Scanlink.Files;
using Scanlink.H120;
using Scanlink.Sound;

namespace Scanlink.Tests;

/// <summary>
/// Parsers without the search before them and the output after them, which cost far more than they do.
/// </summary>
internal static class BareParsers
{
    /// <summary>Reads the rows of unlabelled fax data in the first few syntaxes that would be guessed.</summary>
    public static void FaxRows(byte[] bytes) => GuessFax(bytes, budget: 4L * bytes.Length);

    /// <summary>Decodes unlabelled fax data, with a short search for its syntax and none for flipped bits.</summary>
    public static void FaxPage(byte[] bytes)
    {
        if (GuessFax(bytes, budget: 16L * bytes.Length) is { } guess)
        {
            new FaxDecoder { Repairs = false }.Decode(bytes, guess.Parameters);
        }
    }

    public static void Wav(byte[] bytes)
    {
        var reader = new WavReader(new MemoryStream(bytes));
        var samples = new float[64 * reader.WaveFormat.Channels];
        long total = 0;
        for (int count = reader.Read(samples); count > 0; count = reader.Read(samples))
        {
            total += count;
        }

        Assert.InRange(total, 0, bytes.Length);
    }

    /// <summary>The lines of H.120 sections 1 and 2, into a store.</summary>
    public static void Replenishment(byte[] bytes)
    {
        var store = new FieldStore();
        var reader = new FieldReader(field =>
        {
            for (int i = 0; i < Math.Min(field.Count, FieldStore.Lines); i++)
            {
                LineDecoder.Apply(field.Lines[i], store, i);
            }
        });
        FieldReader.Recognises(bytes);
        reader.Write(bytes);
        reader.Flush();
    }

    /// <summary>The block-lines of H.120 section 3, in today's layout and in that of Scanlink 1.0.</summary>
    public static void Predictive(byte[] bytes)
    {
        byte[] padded = [.. bytes, .. new byte[BitSpan.Padding]];
        ReadOnlySpan<byte> lineSync = [0, FrameModes.LineSync];
        FrameModes modes = FrameModes.Read(bytes.AsSpan(Math.Min(2, bytes.Length)))?.Modes ?? default;
        var line = new BlockLine();
        foreach (Range range in bytes.AsSpan().Split(lineSync))
        {
            var (start, length) = range.GetOffsetAndLength(bytes.Length);
            line.Read(padded.AsSpan(start), length, modes, isLegacy: false);
            line.Read(padded.AsSpan(start), length, modes, isLegacy: true);
        }
    }

    /// <summary>J.41 to J.44. The first byte is the format.</summary>
    public static void Programme(byte[] bytes)
    {
        if (bytes is [var form, .. var data])
        {
            var format = new ProgrammeFormat((Companding)(form & 3))
            {
                IsNarrow = (form & 12) == 4,
                IsStereo = (form & 8) != 0,
                HasEmphasis = (form & 16) != 0,
            };
            var decoder = new ProgrammeDecoder(format);
            decoder.Write(data.AsSpan(0, data.Length / 3), isLast: false);
            Assert.True(Array.TrueForAll(decoder.Write(data.AsSpan(data.Length / 3), isLast: true), float.IsFinite));
        }
    }

    /// <summary>Plain pictures, without coding them. What has no signature would go to ffmpeg.</summary>
    public static void Still(byte[] bytes)
    {
        if (PictureFiles.Recognises(bytes) || HeifFile.IsStill(bytes))
        {
            using var input = new Input(new MemoryStream(bytes), "the input");
            using Footage footage = PictureFiles.Open(input);
            Assert.All(footage.Stills(), still => Assert.True(still.Width > 0 && still.Height > 0));
        }
    }

    /// <summary>The search of a track, without the costly trials that only a whole file gets.</summary>
    public static void Identify(byte[] bytes) => Search.Identify(bytes, new SearchRules(new ReadOptions()));

    public static void Heif(byte[] bytes) => _ = new HeifFile(bytes);

    public static void Orientation(byte[] bytes)
    {
        Exif.OrientationOf(bytes);
        Exif.OrientationOfWebP(bytes);
    }

    /// <summary>Half of the inputs are told the width of the seeds.</summary>
    private static FaxGuess GuessFax(byte[] bytes, long budget)
    {
        var hints = new FaxHints { Columns = bytes.Length % 2 == 0 ? null : 200, HasUsualWidth = true };
        return RawFax.Detect(bytes, hints, budget);
    }
}
