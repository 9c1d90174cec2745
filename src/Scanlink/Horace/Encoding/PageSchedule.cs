using Scanlink.Bits;
using Scanlink.Media;

namespace Scanlink.Horace;

/// <summary>All that a page needs besides its picture, so that pages can be coded in any order.</summary>
/// <param name="SourceField">Which rows of an interlaced source are taken: 0 the top row's field, 1 the other.</param>
/// <param name="IsFieldTwo">The field that the page is.</param>
/// <param name="Vertical">The page's vertical channel.</param>
/// <param name="Budget">The exact length of the page in bits, or null for as short as it can be.</param>
/// <param name="Packets">A packet for each of the first data places.</param>
/// <param name="Tails">A tail for each line, or null.</param>
internal sealed record PageTask(
    int SourceField,
    bool IsFieldTwo,
    VerticalChannel Vertical,
    long? Budget,
    BitString[] Packets,
    BitString[]? Tails
);

/// <summary>
/// Says which picture each page is taken from and when (2.1.8, 3.5), and hands out the side data in order.
/// </summary>
internal sealed class PageSchedule(EncodingPlan plan)
{
    private readonly VerticalChannel _staticBits = VerticalCodes.Write(plan.Parameters);
    private readonly IEnumerator<BitString> _packets = (plan.Options.Data?.Packets ?? []).GetEnumerator();
    private readonly TimeCode? _startTime = plan.Options.StartTime
        ?? (plan.Parameters.Skipping.IsVariable ? TimeCode.Irig(TimeSpan.Zero, isGmt: false) : null);

    /// <summary>The time of the next page, in fields.</summary>
    private long _field;

    public long Pages { get; private set; }

    /// <summary>The source picture that the next page is taken from, counted from 0.</summary>
    public long NextPicture => plan.Source.Rate is null ? Pages / PagesPerPicture : SourceFieldsPassed / 2;

    private int PagesPerPicture => plan.Parameters.SendsFrames ? 2 : 1;

    /// <summary>The time of the next page in halves of a source picture.</summary>
    private long SourceFieldsPassed =>
        plan.Source.Rate is { } rate
            ? (long)(
                (Int128)_field
                * 2
                * rate.Numerator
                * plan.FieldRate.Denominator
                / ((Int128)rate.Denominator * plan.FieldRate.Numerator)
            )
            : _field;

    private bool IsInsideFrame => plan.Parameters.SendsFrames && Pages % 2 == 1;

    public PageTask Take()
    {
        HoraceParameters parameters = plan.Parameters;
        int ratio = parameters.Skipping.Ratio;
        int bottomFirst = plan.Source.Scan == Scan.BottomFieldFirst ? 1 : 0;

        // A source that starts on its bottom field starts the stream on field two, unless frames are sent whole.
        bool isFieldTwo =
            parameters.SendsBothFields && (_field + (parameters.Skipping.WholeFrames ? 0 : bottomFirst)) % 2 == 1;
        bool inStep = parameters.IsInterlaced && plan.Source.Rate?.Times(2, 1) == plan.FieldRate;
        int pageField = isFieldTwo ? 1 : 0;
        int sourceField = inStep ? pageField : (int)((SourceFieldsPassed + bottomFirst) % 2);
        long? budget = plan.HasPageBudget ? plan.BitsAfter((Pages + 1) * ratio) - plan.BitsAfter(Pages * ratio) : null;
        BitString[] packets = Pages == 0 ? [] : [.. RemainingPackets().Take(plan.DataPlaces.Count)];
        var task = new PageTask(sourceField, isFieldTwo, VerticalBits(), budget, packets, Tails());

        Pages++;
        _field += FieldsToNextPage();
        return task;
    }

    private int FieldsToNextPage()
    {
        if (IsInsideFrame)
        {
            return 1;
        }

        int ratio = plan.Parameters.Skipping.Ratio;
        if (plan.Parameters.SendsFrames)
        {
            return (2 * Math.Max(ratio, 1)) - 1;
        }

        if (ratio > 0)
        {
            return ratio;
        }

        return plan.Parameters.IsInterlaced ? 2 : 1;
    }

    /// <summary>
    /// Under variable skipping, sets the next page for the last field before the buffer runs dry, and returns the idle
    /// bits needed if even the very next field is too late (2.1.8.2).
    /// </summary>
    public long WaitForLink(long bitsSent)
    {
        if (!plan.Parameters.Skipping.IsVariable || IsInsideFrame)
        {
            return 0;
        }

        _field = Math.Max(_field, plan.FieldsWithin(bitsSent) & (plan.Parameters.IsInterlaced ? ~1 : ~0));
        return Math.Max(0, plan.BitsAfter(_field) - bitsSent);
    }

    public IEnumerable<BitString> RemainingPackets()
    {
        while (_packets.MoveNext())
        {
            if (_packets.Current.Length < 1 || _packets.Current.Length > plan.Parameters.PacketBits)
            {
                throw new ScanlinkException(
                    ErrorKind.InvalidSettings,
                    $"a data packet must have 1 to {plan.Parameters.PacketBits} bits"
                );
            }

            yield return _packets.Current;
        }
    }

    private VerticalChannel VerticalBits()
    {
        VerticalChannel bits = _staticBits;
        bits.Set(VerticalCodes.FieldNumber, (int)(_field % 64));
        if (_startTime is { } start)
        {
            VerticalCodes.WriteTime(ref bits, start.After(_field, plan.FieldRate));
        }

        VerticalCodes.WriteSpares(ref bits, plan.Options.Spares?.Invoke(Pages) ?? default);
        return bits;
    }

    private BitString[]? Tails()
    {
        if (plan.Options.Tails is not { } source)
        {
            return null;
        }

        var tails = new BitString[plan.Parameters.Lines];
        for (int row = 0; row < tails.Length; row++)
        {
            tails[row] = source.TailOf(Pages, row);
            if (tails[row].Length > source.LongestBits || LineWriter.HasStartCodeZeros(tails[row]))
            {
                throw new ScanlinkException(
                    ErrorKind.InvalidSettings,
                    $"the tail code of page {Pages}, line {row + 1} is over {source.LongestBits} bits "
                        + "or has eleven zeros in a row, which would read as a start of line"
                );
            }
        }

        return tails;
    }
}
