namespace Scanlink.Horace;

/// <summary>How pages follow each other (2.1.8).</summary>
/// <param name="Step">The skip ratio, as announced or as the stream has shown; 0 for variable skipping.</param>
/// <param name="SendsFrames">Whether pages come in pairs.</param>
/// <param name="BitsPerField">The link's rate; 0 while it is unknown.</param>
internal readonly record struct PageTiming(int Step, bool SendsFrames, double BitsPerField)
{
    /// <summary>The fields from a page to one so many later, or the fewest under variable skipping.</summary>
    public int FieldsOver(long pages, bool isFieldTwo)
    {
        int ratio = Math.Max(1, Step);
        long fields = pages * ratio;
        if (SendsFrames && pages % 2 == 1)
        {
            fields += isFieldTwo ? ratio - 1 : 1 - ratio;
        }

        return (int)Math.Min(fields, int.MaxValue);
    }
}
