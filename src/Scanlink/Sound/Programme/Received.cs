namespace Scanlink.Sound;

/// <summary>
/// What one stream's decoder finds: 14-bit samples, in which two 7 kHz channels alternate, and what went wrong.
/// </summary>
internal sealed class Received
{
    /// <summary>What a sample is set to if it is to be concealed, and if it is to be muted.</summary>
    public const float Bad = float.NaN,
        Muted = float.PositiveInfinity;

    private readonly long[] _flagVotes = new long[4];

    public List<float> Samples { get; } = [];

    public long CorrectedBits { get; set; }

    /// <summary>The <see cref="ProgrammeFormat.Flags"/> that were signalled most, or null if none were.</summary>
    public int? Flags => _flagVotes.Max() is > 0 and long most ? Array.IndexOf(_flagVotes, most) : null;

    public void Vote(int flags) => _flagVotes[flags]++;

    public void Mute(long count) => Samples.AddRange(Enumerable.Repeat(Muted, checked((int)count)));
}
