using System.Text.Json.Nodes;
using Scanlink.Horace;
using Scanlink.Media;

namespace Scanlink.Files;

/// <summary>Puts the pages of one stream in a monitor's terms.</summary>
internal sealed class HoraceFrameInfo
{
    private const int DrainsKept = 9,
        DataBytesShown = 48;

    private static readonly string[] Modes =
    [
        .. HoraceSummary.Modes.Select(mode =>
            mode.Name.Replace("two_", "two-", StringComparison.Ordinal).Replace('_', ' ')
        ),
    ];

    private readonly Queue<long> _drains = [];
    private (long Start, long End, int Level)? _last;
    private bool _reportsBuffer;

    public FrameInfo Of(HoracePage page, (string Text, TimeSpan TimeOfDay)? recorded)
    {
        HoraceParameters layout = page.Parameters;
        var format = new VideoFormat(layout.Width, layout.Lines)
        {
            PixelAspect = layout.DisplayAspect.Times(layout.Lines, layout.Width),
        };
        bool lostLines = page.DamagedLines > 0 && Array.Exists(page.Reports, line => line.Mode is null);
        var info = new FrameInfo("HORACE", format)
        {
            Still = new Still(page.Picture),
            Seconds = page.Field / 60.0,
            BitOffset = page.BitOffset,
            Bits = page.EndBit - (_last?.End ?? page.BitOffset),
            Damage = (double)page.DamagedLines / layout.Lines,
            LostLock = lostLines || (page.FollowsStrayBits && _last is not null),
            Time = page.Time is { } code ? (code.ToString(), code.Instant) : recorded,
            Buffer = ReadBuffer(page, lostLines),
            Modes = Modes,
            Row = y => new RowMark(PlaceOf(page.Reports[y].Mode), page.Reports[y].Status),
            Facts = () => Facts(page, recorded?.Text),
        };
        _last = (page.BitOffset, page.EndBit, page.BufferBytes);
        return info;
    }

    /// <summary>The most lines whose buffer bit noise may have set. In a repaired line that is rare.</summary>
    private static int LinesInDoubt(HoracePage page)
    {
        int repaired = page.Reports.Count(line => line.Status == LineStatus.Repaired);
        return page.DamagedLines - repaired + ((repaired + 7) / 8);
    }

    private static int? PlaceOf(LineMode? sent) =>
        sent is { } mode
            ? HoraceSummary
                .Modes.TakeWhile(known => known.Mode != (mode.IsTwoBit() ? mode & ~LineMode.Coarse : mode))
                .Count()
            : null;

    private static JsonObject Facts(HoracePage page, string? recorderTime)
    {
        byte[] data = [.. page.Data.SelectMany(packet => packet.Bits.Bytes.ToArray()).Take(DataBytesShown)];
        string field = page.IsFieldTwo ? "two" : "one";
        long dataBits = page.Data.Sum(packet => (long)packet.Bits.Length);
        return new JsonObject
        {
            ["field"] = page.Parameters.IsInterlaced ? $"{page.FieldNumber} ({field})" : $"{page.FieldNumber}",
            ["skipping"] = page.Parameters.Skipping.ToString(),
            ["link"] = page.Link.ToString(),
            ["recorder_time"] = recorderTime,
            ["spares"] = page.Spares.Bytes.ContainsAnyExcept((byte)0) ? page.Spares.ToString() : null,
            ["data_lines"] = page.Data.Count == 0 ? null : $"{page.Data.Count}, with {Words.Count(dataBits, "bit")}",
            ["data"] = data.Length == 0 ? null : string.Join(' ', data.Select(value => $"{value:X2}")),
            ["data_as_text"] =
                data.Length > 0 && data.All(value => value is (>= 0x20 and < 0x7F) or 9 or 10 or 13)
                    ? System.Text.Encoding.ASCII.GetString(data)
                    : null,
            ["first_tail_code"] =
                page.Tails.Count > 0 ? page.Tails[0].Slice(0, Math.Min(page.Tails[0].Length, 64)).ToString() : null,
        };
    }

    /// <summary>
    /// With fixed skipping the link takes the same number of bytes from the buffer for every page: the page's own, less
    /// the rise in level. Variable skipping does not use the level (2.1.9.2.6), nor does a stream that was coded with
    /// no rate.
    /// </summary>
    private BufferReading? ReadBuffer(HoracePage page, bool lostLines)
    {
        HoraceParameters layout = page.Parameters;
        _reportsBuffer = _reportsBuffer || page.BufferBytes > LinesInDoubt(page) * layout.BufferStep;
        if (!_reportsBuffer || layout.Skipping.IsVariable)
        {
            return null;
        }

        bool isMismatched = false;
        if (_last is { } last)
        {
            long drained = ((page.BitOffset - last.Start) / 8) - (page.BufferBytes - last.Level);
            if (_drains.Count == DrainsKept)
            {
                isMismatched = Math.Abs(drained - _drains.Order().ElementAt(DrainsKept / 2)) > 3 * layout.BufferStep;
                _drains.Dequeue();
            }

            _drains.Enqueue(drained);
        }

        return new BufferReading(
            page.BufferBytes,
            Math.Min(layout.BufferCapacity, layout.Lines * layout.BufferStep),
            lostLines,
            isMismatched
        );
    }
}
