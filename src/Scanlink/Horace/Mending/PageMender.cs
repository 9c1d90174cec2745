using Scanlink.Links;
using Scanlink.Media;

namespace Scanlink.Horace;

/// <summary>
/// Finds a page's bad lines, repairs those that a few flipped bits explain, and makes up the rest. Pages must come in
/// order, and the last two must stay as they are.
/// </summary>
/// <param name="conceal">Whether to change the picture, or only to report.</param>
/// <param name="soft">How sure the bits are, if that is known.</param>
internal sealed class PageMender(bool conceal, SoftBits? soft = null)
{
    /// <summary>A reading whose worst stretch costs more than this for each pixel is not believed.</summary>
    private const int Believable = 2 * LineCosts.Nat;

    /// <summary>How far away a sound line is still of use.</summary>
    private const int Reach = 12;

    /// <summary>
    /// Recent flaws from which on a link is taken to be noisy, so that lines which pass their count are doubted too.
    /// </summary>
    private const double NoisyFlaws = 4,
        Memory = 0.9;

    private HoracePage? _last,
        _beforeLast;
    private double _flaws,
        _lines,
        _padded;
    private Tools? _tools;
    private bool[] _isPending = [];

    private Tools Kit => _tools ??= new Tools(soft);

    public void Mend(ReceivedPage received, HoracePage page, Soundness[] rows)
    {
        ReadOnlySpan<byte> kinds = System.Runtime.InteropServices.MemoryMarshal.AsBytes(rows.AsSpan());
        _flaws = (_flaws * Memory) + received.Flaws;
        _lines = (_lines * Memory) + rows.Length;

        // A few ones after a page's last line are usual, as at the end of a file, so only errors elsewhere put them in
        // doubt.
        rows[^1] = rows[^1] == Soundness.Padded && _flaws < 1 ? Soundness.Unchecked : rows[^1];
        _padded = (_padded * Memory) + kinds.Count((byte)Soundness.Padded) + (2 * CountFilled(page, rows));
        bool isNoisy = _flaws >= NoisyFlaws && (received.Flaws > 0 || _flaws >= 1.5 * NoisyFlaws),
            fillsLines = _padded > (2 * _flaws) + 2;
        if (
            isNoisy
            || kinds.ContainsAnyInRange(
                (byte)(fillsLines ? Soundness.CutOff : Soundness.Padded),
                (byte)Soundness.Missing
            )
        )
        {
            Picture? earlier =
                Matches(_last, page) ? _last!.Picture
                : Matches(_beforeLast, page) ? _beforeLast!.Picture
                : null;
            Mend(
                new Patient(
                    received,
                    page,
                    rows,
                    conceal ? page.Picture : page.Picture.Clone(),
                    earlier,
                    isNoisy,
                    fillsLines
                )
            );
            page.DamagedLines = page.Reports.Count(report => report.Status != LineStatus.Intact);
        }

        (_beforeLast, _last) = (_last, page);
    }

    private static bool Matches(HoracePage? earlier, HoracePage page) =>
        earlier?.IsFieldTwo == page.IsFieldTwo
        && (earlier.Picture.Width, earlier.Picture.Height) == (page.Picture.Width, page.Picture.Height);

    /// <summary>Entropy-coded lines, other than the last, that have long fill after their codes.</summary>
    private static int CountFilled(HoracePage page, Soundness[] rows)
    {
        int count = 0;
        for (int row = 0; row < rows.Length - 1; row++)
        {
            count += rows[row] == Soundness.Unchecked && page.Reports[row].Mode?.IsTwoBit() == false ? 1 : 0;
        }

        return count;
    }

    private void Mend(Patient patient)
    {
        Soundness[] rows = patient.Rows;
        _isPending = _isPending.Length == rows.Length ? _isPending : new bool[rows.Length];
        for (int row = 0; row < rows.Length; row++)
        {
            _isPending[row] = rows[row] >= (patient.FillsLines ? Soundness.CutOff : Soundness.Padded);
        }

        if (patient.IsNoisy)
        {
            Screen(patient);
        }

        // The lines with one error go first, so that those with more have better neighbours.
        for (int pass = 0; pass < 2; pass++)
        {
            for (int row = 0; row < rows.Length; row++)
            {
                _isPending[row] =
                    _isPending[row]
                    && !(rows[row] != Soundness.Missing && TrySettle(patient, row, isThorough: pass == 1));
            }
        }

        for (int row = 0; row < rows.Length; row++)
        {
            if (_isPending[row])
            {
                Predict(patient, row);
                Replace(patient, row, Kit.Predictor.Guess, LineStatus.Concealed, patient.Page.Reports[row].Mode);
            }
        }
    }

    private void Screen(Patient patient)
    {
        Kit.Screen.Load(patient.Picture, patient.Page.IsFieldTwo);
        for (int row = 0; row < _isPending.Length; row++)
        {
            int above = Sound(row, -1),
                below = Sound(row, +1);

            // A picture's edge row is often unlike the next one, so it takes an earlier page to doubt it.
            _isPending[row] |=
                (patient.Earlier is null ? Math.Min(above, below) : Math.Max(above, below)) >= 0
                && Kit.Screen.StandsOut(row, above < 0 ? below : above, below < 0 ? above : below, patient.Earlier);
        }
    }

    /// <summary>The nearest row that is not in doubt, or -1.</summary>
    private int Sound(int row, int direction)
    {
        for (
            int other = row + direction;
            other >= 0 && other < _isPending.Length && Math.Abs(other - row) <= Reach;
            other += direction
        )
        {
            if (!_isPending[other])
            {
                return other;
            }
        }

        return -1;
    }

    private void Predict(Patient patient, int row) =>
        Kit.Predictor.Predict(patient.Picture, row, Sound(row, -1), Sound(row, +1), patient.Earlier);

    /// <summary>True if the line is good as it arrived, or has been repaired.</summary>
    private bool TrySettle(Patient patient, int row, bool isThorough)
    {
        Soundness soundness = patient.Rows[row];
        LineStore store = patient.Received.Store;
        int index = patient.Received.LineOfRow[row];
        LineWidth width = patient.Received.Width;
        LineShape shape = store.ShapeOf(index);
        bool isValid = soundness != Soundness.Broken;
        if (!isThorough && (soundness is not (Soundness.Broken or Soundness.Padded) || store.Lines[index].Misfit > 1))
        {
            return false;
        }

        Predict(patient, row);
        Kit.Costs.Load();
        var (arrived, arrivedWorst, soundUntil) = Kit.Costs.Of(patient.Picture.Row(row), shape.Mode);
        if (soundness == Soundness.CutOff)
        {
            return arrivedWorst <= Believable
                || shape.Fits(store.Bits, width)
                || IsFollowedByFill(store.Bits, shape, width);
        }

        if (soundness <= Soundness.Unchecked && arrivedWorst <= Believable * 5 / 8)
        {
            return true;
        }

        bool isOpenEnded =
            patient.Received.Parameters.HasTailCodes
            || store.Lines[index].IsCutOff
            || (
                shape.Surplus(width) > 0
                && (patient.FillsLines || soundness == Soundness.Unchecked || row == patient.Rows.Length - 1)
                && soundness != Soundness.Padded
            );
        double bitsPerFlaw = _lines * Math.Min(store.Lines[index].Length, 4 * width.Pixels) / Math.Max(1, _flaws);
        int flipCost = LineCosts.Nat * System.Numerics.BitOperations.Log2((ulong)bitsPerFlaw + 16) * 7 / 10;
        if (
            Kit.Repairer.Run(store, index, width, isOpenEnded, isThorough ? null : soundUntil, flipCost)
            is not { } repair
        )
        {
            return isValid && isThorough;
        }

        ReadOnlySpan<byte> pixels = Kit.Repairer.Pixels[..width.Pixels];
        var (cost, worst, _) = Kit.Costs.Of(pixels, repair.Mode);

        // A well-formed line is changed only on strong evidence, unless its surplus is a habit of the link and not the
        // encoder.
        bool isExpected = soundness == Soundness.Padded && _flaws >= 1 && !patient.FillsLines;
        bool hidesErrors = soundness == Soundness.Unchecked;
        if (
            isValid
            && !isExpected
            && (repair.Flips == 0 || cost + (repair.Flips * flipCost) > arrived - (arrived / (hidesErrors ? 12 : 4)))
        )
        {
            return isThorough;
        }

        if (
            worst
            > (
                !isThorough ? Believable * 3 / 4
                : isValid && !isExpected && !hidesErrors ? Believable / 2
                : repair.Flips <= 1 ? Believable * 3 / 2
                : Believable
            )
        )
        {
            return isValid && isThorough;
        }

        if (repair.Flips > 0 || !isValid)
        {
            Replace(patient, row, pixels, LineStatus.Repaired, repair.Mode);
        }

        return true;
    }

    private static bool IsFollowedByFill(Bits.BitSpan bits, LineShape shape, LineWidth width)
    {
        const int Enough = 16;
        int samples = width.Codes(shape.Mode),
            end = shape.Mode.IsTwoBit() ? shape.Start + (2 * samples) : bits.AfterOnes(shape.Start, shape.End, samples);
        return bits.SkipOnes(end, shape.End) >= end + Enough;
    }

    private void Replace(Patient patient, int row, ReadOnlySpan<byte> pixels, LineStatus status, LineMode? mode)
    {
        pixels.CopyTo(patient.Picture.Row(row));
        ref LineReport report = ref patient.Page.Reports[row];
        report = conceal
            ? report with
            {
                Status = status,
                Mode = mode,
            }
            : report with
            {
                Status = report.Mode is null ? LineStatus.Missing : LineStatus.Damaged,
            };
    }

    /// <summary>A page being mended. Its picture is a copy when the page must stay as it arrived.</summary>
    private sealed record Patient(
        ReceivedPage Received,
        HoracePage Page,
        Soundness[] Rows,
        Picture Picture,
        Picture? Earlier,
        bool IsNoisy,
        bool FillsLines
    );

    /// <summary>Made when the first damage is met, so that a clean stream never pays for it.</summary>
    private sealed class Tools
    {
        public Tools(SoftBits? soft)
        {
            Costs = new LineCosts(Predictor);
            Repairer = new LineRepairer(Costs, soft);
        }

        public LinePredictor Predictor { get; } = new();

        public OutlierScreen Screen { get; } = new();

        public LineCosts Costs { get; }

        public LineRepairer Repairer { get; }
    }
}
