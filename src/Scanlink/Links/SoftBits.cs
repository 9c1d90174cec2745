namespace Scanlink.Links;

/// <summary>
/// How sure the latest bits of a track are, where they were recorded as levels. One thread adds, and any may ask.
/// </summary>
internal sealed class SoftBits
{
    /// <summary>The sureness of a level of the usual size.</summary>
    public const int Usual = 64;

    private const int Kept = 1 << 24;

    private readonly byte[] _sureness = GC.AllocateUninitializedArray<byte>(Kept);
    private long _end;

    /// <summary>From 0 for a toss of a coin, in proportion to the level.</summary>
    public int this[long place]
    {
        get
        {
            long end = Volatile.Read(ref _end);
            return place < end && place >= Math.Max(0, end - Kept) ? _sureness[place & (Kept - 1)] : Usual;
        }
    }

    public void Add(int sureness)
    {
        _sureness[_end & (Kept - 1)] = (byte)Math.Clamp(sureness, 0, byte.MaxValue);
        Volatile.Write(ref _end, _end + 1);
    }
}
