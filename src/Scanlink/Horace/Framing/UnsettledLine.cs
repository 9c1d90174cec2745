using Scanlink.Links;

namespace Scanlink.Horace;

/// <summary>
/// The first 16 bits out of a derandomizer or NRZ-M decoder depend on levels from before the signal. If a page starts
/// right there, its first header is found by the rest of its format code, and the line's length settles the mode later.
/// </summary>
internal static class UnsettledLine
{
    /// <summary>
    /// The header of line 1, given the first that was locked on; <see cref="Header.None"/> if there is no such line.
    /// </summary>
    /// <param name="view">The bits.</param>
    /// <param name="locked">The place of the locked header.</param>
    /// <param name="earliest">The first place to look at.</param>
    /// <param name="opensRecording">Whether that is the recording's first bit.</param>
    /// <param name="wiring">What has been undone.</param>
    public static Header Find(BitView view, int locked, int earliest, bool opensRecording, Wiring wiring)
    {
        FormatCode second = view.FormatAt(locked);
        if (
            !(wiring.IsRandomized || wiring.IsDifferential)
            || !second.IsAtPageEdge
            || second.Counter != (opensRecording && locked == earliest ? 0 : 1)
        )
        {
            return Header.None;
        }

        // A wrong first level shows in bit 0, and comes back through the derandomizer's taps in bits 14 and 15.
        int start = view.Bits.Read(earliest, Syntax.StartCodeBits);
        if (opensRecording && OpensPage(view.FormatAt(earliest), second) && (start & 0x7FF) == 1)
        {
            bool isWrong = wiring.IsRandomized && start != 1;
            return At(
                view,
                earliest,
                view.FormatAt(earliest).Mode ^ (isWrong ? LineMode.Coarse | LineMode.Subsampled : 0)
            );
        }

        int codes = view.CodesOf(locked);
        int third = view.NextStart(codes, locked + BitView.Reach);
        LineWidth width = third < 0 ? default : LineShape.Of(view.Bits, second.Mode, codes, third).ExactWidth(default);
        for (
            int at = Math.Max(earliest, locked - (Syntax.LongestCode * width.Pixels) - Syntax.MaxLeadingFill);
            width.IsKnown && at + Syntax.OverheadBits < locked;
            at++
        )
        {
            LineMode mode = wiring.IsRandomized ? second.Mode : view.FormatAt(at).Mode;
            if (
                OpensPage(view.FormatAt(at), second)
                && (wiring.IsRandomized || view.Bits.Read(at + 1, Syntax.StartCodeZeros) == 1)
                && LineShape.Of(view.Bits, mode, view.CodesOf(at), locked).Surplus(width) == 0
            )
            {
                return At(view, at, mode);
            }
        }

        return opensRecording && OpensPage(view.FormatAt(earliest), second)
            ? At(view, earliest, view.FormatAt(earliest).Mode)
            : Header.None;
    }

    private static bool OpensPage(FormatCode first, FormatCode second) =>
        (first.Type, first.BufferBit, first.Counter, first.SpareBit)
        == (second.Type, second.BufferBit, 0, second.SpareBit);

    private static Header At(BitView view, int at, LineMode mode) =>
        new(
            at,
            FormatCode.Create(false, mode, view.FormatAt(at).Type, view.FormatAt(at).BufferBit, 0),
            0,
            0,
            IsData: false
        );
}
