using Scanlink.Bilevel;
using Scanlink.Media;

namespace Scanlink.Containers;

/// <summary>
/// What one thread needs to read a page, kept from page to page, and the damage that it met in the last.
/// </summary>
internal sealed class PageWorkspace(FaxDecoder decoder)
{
    private byte[] _bytes = [];
    private BilevelPicture? _tile;

    public FaxDecoder Decoder => decoder;

    /// <summary>The last bi-level page, whose memory the next takes over.</summary>
    public BilevelPicture? Page { get; set; }

    /// <summary>Stored rows, counted from 0.</summary>
    public RowSet DamagedRows { get; } = new();

    public RowSet MissingRows { get; } = new();

    /// <summary>The flipped bits that were undone. Each is counted within its own strip, tile or block.</summary>
    public List<RepairedBit> Repairs { get; } = [];

    /// <summary>Where the page breaks its standard or its own labels, in words.</summary>
    public List<string> Departures { get; } = [];

    /// <summary>What the user may not expect of a page that is sound.</summary>
    public List<string> Warnings { get; } = [];

    public void Reset()
    {
        decoder.StartPage();
        Repairs.Clear();
        DamagedRows.Clear();
        MissingRows.Clear();
        Departures.Clear();
        Warnings.Clear();
    }

    /// <summary>A picture whose content is undefined.</summary>
    public BilevelPicture NewPage(long width, long height)
    {
        Limits.CheckBilevel(width, height);
        Page = BilevelPicture.Reuse(Page, (int)width, (int)height);
        return Page;
    }

    public BilevelPicture NewTile(long width, long height)
    {
        Limits.CheckBilevel(width, height);
        _tile = BilevelPicture.Reuse(_tile, (int)width, (int)height);
        return _tile;
    }

    /// <summary>As many of the bytes as there are, valid until the next call.</summary>
    public Span<byte> Fetch(ByteSource source, long offset, long count)
    {
        int length = source.Available(offset, count);
        _bytes = _bytes.Length >= length ? _bytes : GC.AllocateUninitializedArray<byte>(length + (length / 2));
        return _bytes.AsSpan(0, source.Read(offset, _bytes.AsSpan(0, length)));
    }

    /// <summary>
    /// Notes the damage of a strip or tile that starts at row <paramref name="top"/> of a page of
    /// <paramref name="height"/>.
    /// </summary>
    public void Note(FaxResult result, int top, int height)
    {
        for (int i = 0; i < result.DamagedRows.Count && top + result.DamagedRows[i] < height; i++)
        {
            DamagedRows.Add(top + result.DamagedRows[i], top + result.DamagedRows[i] + 1);
        }

        for (int i = 0; i < result.RepairedBits.Count; i++)
        {
            RepairedBit repair = result.RepairedBits[i];
            Repairs.Add(height == 0 ? repair : repair with { Row = Math.Min(top + repair.Row, height - 1) });
        }

        NoteMissing(top + result.Rows - result.MissingRows, Math.Min(top + result.Rows, height));
        for (int i = 0; i < result.Departures.Count; i++)
        {
            Depart(result.Departures[i]);
        }
    }

    public void NoteMissing(int from, int to) => MissingRows.Add(from, to);

    public void Depart(string text)
    {
        const int MostWorthTelling = 4;
        if (Departures.Count < MostWorthTelling && !Departures.Contains(text))
        {
            Departures.Add(text);
        }
    }
}
