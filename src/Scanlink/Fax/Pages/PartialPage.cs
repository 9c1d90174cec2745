namespace Scanlink.Fax;

/// <summary>The numbered frames of one block under error correction.</summary>
internal sealed class PartialPage
{
    public const int MostFrames = 256;

    private readonly byte[]?[] _frames = new byte[MostFrames][];

    /// <summary>The frames that it is known to have, arrived or not.</summary>
    public int Count { get; set; }

    /// <summary>The page and block counters of its PPS.</summary>
    public (int Page, int Block) Name { get; set; }

    public bool EndsPage { get; set; }

    /// <summary>Whether it has been added to its page.</summary>
    public bool IsClosed { get; set; }

    public int Missing => _frames.Take(Count).Count(frame => frame is null);

    public IEnumerable<byte[]?> Frames => _frames.Take(Count);

    /// <summary>PPR's map: a one for each frame that is wanted, and for each number beyond the block (A.4.4).</summary>
    public byte[] Request =>
        [.. _frames.Chunk(8).Select(eight => (byte)eight.Select((frame, i) => frame is null ? 0x80 >> i : 0).Sum())];

    public bool Contradicts(int number, byte[]? data) =>
        data is not null && _frames[number] is { } held && !held.AsSpan().SequenceEqual(data);

    public bool Contradicts(PartialPage other) =>
        other.Frames.Index().Any(frame => Contradicts(frame.Index, frame.Item));

    public void Add(int number, byte[] data)
    {
        _frames[number] = data;
        Count = Math.Max(Count, number + 1);
    }

    /// <summary>Gives how many frames were new.</summary>
    public int Add(PartialPage other)
    {
        (int Index, byte[]? Item)[] fresh =
        [
            .. other.Frames.Index().Where(frame => frame.Item is not null && _frames[frame.Index] is null),
        ];
        Array.ForEach(fresh, frame => Add(frame.Index, frame.Item!));
        return fresh.Length;
    }
}
