namespace Scanlink.Horace;

/// <summary>What lies between two start-of-line codes, with nothing assumed about it.</summary>
/// <param name="Header">The place of the first.</param>
/// <param name="Format">Its format code as sent.</param>
/// <param name="Shape">The bits after its fill.</param>
internal readonly record struct SurveyedLine(int Header, FormatCode Format, LineShape Shape)
{
    /// <summary>Its codes, if nothing follows them.</summary>
    public int Codes => Format.Mode.IsTwoBit() ? (Shape.End - Shape.Start) / 2 : Shape.Ones;

    public int CounterCode => (Format.Value & FormatCode.CounterMask) >> 1;
}
