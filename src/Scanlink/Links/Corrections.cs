namespace Scanlink.Links;

/// <summary>What an error-correcting code has met.</summary>
internal sealed class Corrections
{
    public long Words { get; private set; }

    public long Bits { get; private set; }

    public long Failures { get; private set; }

    /// <summary>Counts a code word, with its wrong bits or null, and gives those.</summary>
    public int[] Note(int[]? places)
    {
        Words = Words + 1;
        Bits = Bits + (places?.Length ?? 0);
        Failures = Failures + (places is null ? 1 : 0);
        return places ?? [];
    }
}
