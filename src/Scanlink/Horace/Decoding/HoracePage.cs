using Scanlink.Bits;
using Scanlink.Links;
using Scanlink.Media;

namespace Scanlink.Horace;

/// <summary>Where a line's pixels came from.</summary>
public enum LineStatus
{
    /// <summary>As they arrived, with no fault found.</summary>
    Intact,

    /// <summary>Decoded after the likeliest bit errors were undone.</summary>
    Repaired,

    /// <summary>Made up from other lines and an earlier page.</summary>
    Concealed,

    /// <summary>As they arrived, though the line is faulty.</summary>
    Damaged,

    /// <summary>Black, since the line never arrived.</summary>
    Missing,
}

/// <summary>What is known about one picture line.</summary>
/// <param name="Mode">How it was coded; null if it never arrived.</param>
/// <param name="Status">Where its pixels came from.</param>
/// <param name="Fill">The fill bits before its pixel codes.</param>
public readonly record struct LineReport(LineMode? Mode, LineStatus Status, int Fill)
{
    /// <summary>
    /// How far a repaired line can be trusted: 1 if no other reading came near, and 0.5 if it may well be two levels
    /// out. It is 0 for other lines.
    /// </summary>
    public float Confidence { get; init; }
}

/// <summary>The content of a data line (2.1.10).</summary>
/// <param name="AfterLine">The picture line that it follows, from 1; 0 if that line was lost.</param>
/// <param name="Bits">The packet.</param>
/// <param name="IsDamaged">Whether its length is in doubt. Nothing protects the bits themselves.</param>
public readonly record struct DataPacket(int AfterLine, BitString Bits, bool IsDamaged);

/// <summary>A place where a stream is not as the standard says.</summary>
/// <param name="Bit">The bit of the stream, from 0; for a fault that has no one bit, the start of its line.</param>
/// <param name="Clause">The clause of IRIG 210-93.</param>
/// <param name="Text">What is wrong.</param>
public readonly record struct Departure(long Bit, string Clause, string Text);

/// <summary>One decoded page: a field's picture, and all that came with it.</summary>
public sealed class HoracePage
{
    internal HoracePage(ReceivedPage received, Picture picture, LineReport[] lines)
    {
        Picture = picture;
        Reports = lines;
        Parameters = received.Parameters;
        BitOffset = received.Position;
        EndBit = received.End;
        Link = received.Store.Wiring.Form(received.IsInverted);
        Field = received.Field;
        FieldNumber = received.FieldNumber;
        IsFieldTwo = received.IsFieldTwo;
        Time = received.Time;
        Vertical = received.Vertical;
        BufferBytes = received.BufferLines * Parameters.BufferStep;
        FollowsStrayBits = received.FollowsGap;
        Step = received.Step;
        IsTimeGuessed = received.IsTimeGuessed;
        HasPlainLengths = received.Store.Packets is [.., { HasPlainLength: true }];
    }

    /// <summary>The page's place among those decoded, from 0.</summary>
    public long Index { get; internal set; }

    /// <summary>The samples: <see cref="HoraceParameters.Width"/> by <see cref="HoraceParameters.Lines"/>.</summary>
    public Picture Picture { get; internal set; }

    /// <summary>The static bits of the vertical channel, after a vote with the pages around.</summary>
    public HoraceParameters Parameters { get; }

    /// <summary>The form of the recording at the page's first line.</summary>
    public LinkForm Link { get; }

    /// <summary>The bit of the stream at which the page's first line that arrived starts.</summary>
    public long BitOffset { get; }

    /// <summary>The bit after the page's last picture line.</summary>
    public long EndBit { get; }

    /// <summary>Whether bits that are neither line nor fill came just before the page.</summary>
    public bool FollowsStrayBits { get; }

    /// <summary>When the page was taken, in fields after the first page.</summary>
    public long Field { get; }

    /// <summary>
    /// The field number, modulo 64; where it was lost or damaged, the one that the pages around imply.
    /// </summary>
    public int FieldNumber { get; }

    /// <summary>Whether the page is the second field of an interlaced frame.</summary>
    public bool IsFieldTwo { get; }

    /// <summary>The time code, or null if there is none, or the pages around it do not bear it out.</summary>
    public TimeCode? Time { get; }

    /// <summary>The level of the encoder's buffer (2.1.9.2.6).</summary>
    public int BufferBytes { get; }

    /// <summary>Bits 101 to 238 of the vertical channel (2.1.16).</summary>
    public BitString Spares => VerticalCodes.ReadSpares(Vertical);

    /// <summary>A report for each row of the picture.</summary>
    public IReadOnlyList<LineReport> Lines => Reports;

    /// <summary>The rows that are not <see cref="LineStatus.Intact"/>.</summary>
    public int DamagedLines { get; internal set; }

    /// <summary>The data lines inside the page and after it.</summary>
    public IReadOnlyList<DataPacket> Data { get; internal set; } = [];

    /// <summary>
    /// For each row, the bits from its last pixel code to the next line, trailing fill included; empty if no tails are
    /// announced.
    /// </summary>
    public IReadOnlyList<BitString> Tails { get; internal set; } = [];

    /// <summary>What breaks the standard, if <see cref="HoraceDecoderOptions.CheckConformance"/> is set.</summary>
    public IReadOnlyList<Departure> Departures { get; internal set; } = [];

    /// <summary>The fields to the next page that is due, or the fewest under variable skipping.</summary>
    internal int Step { get; }

    /// <summary>Whether no clock settled <see cref="Field"/>.</summary>
    internal bool IsTimeGuessed { get; }

    /// <summary>Whether its data lines send their lengths as themselves.</summary>
    internal bool HasPlainLengths { get; }

    internal LineReport[] Reports { get; private set; }

    internal VerticalChannel Vertical { get; }

    /// <summary>A page with its own picture and line reports, for keeping one that was lent.</summary>
    public HoracePage Copy() => CopyInto(new Picture(Picture.Width, Picture.Height), new LineReport[Reports.Length]);

    internal HoracePage CopyInto(Picture picture, LineReport[] reports)
    {
        var copy = (HoracePage)MemberwiseClone();
        Picture.Samples.CopyTo(picture.Samples);
        Reports.CopyTo(reports, 0);
        copy.Picture = picture;
        copy.Reports = reports;
        return copy;
    }
}
