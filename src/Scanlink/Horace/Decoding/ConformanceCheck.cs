using System.Numerics;

namespace Scanlink.Horace;

/// <summary>Lists where the pages of a stream depart from IRIG 210-93.</summary>
internal sealed class ConformanceCheck
{
    /// <summary>The static bits that may change from one page to the next (2.1.10.5).</summary>
    private static readonly VerticalChannel Switchable = VerticalChannel.Mask(
        new VerticalField(VerticalCodes.DataOn, VerticalCodes.PacketLength.Last)
    );

    private static readonly VerticalField EndOfVideo = new(239, 240);

    private List<Departure> _found = [];
    private int? _packetBitsBefore;

    public IReadOnlyList<Departure> Check(ReceivedPage received, HoracePage page, Soundness[] rows)
    {
        _found = [];
        long position = received.Position;
        for (int row = 0; row < received.Height; row++)
        {
            int index = received.LineOfRow[row];
            if (index >= 0)
            {
                position = received.Store.Lines[index].Position;
                CheckHeader(received, index, row);
                CheckCodes(received, index, row, rows[row], page.Reports[row].Status);
            }
            else if (row == 0 || received.LineOfRow[row - 1] >= 0)
            {
                int last = Array.FindIndex(received.LineOfRow, row, line => line >= 0) is >= 0 and int next
                    ? next
                    : received.Height;
                Add(
                    position,
                    "2.1.3",
                    last == row + 1 ? $"line {last} is missing" : $"lines {row + 1} to {last} are missing"
                );
            }
        }

        CheckVerticalChannel(received);
        CheckPackets(received);
        return [.. _found.OrderBy(departure => departure.Bit)];
    }

    private void Add(long bit, string clause, string text) => _found.Add(new Departure(bit, clause, text));

    private void CheckHeader(ReceivedPage received, int index, int row)
    {
        ReceivedLine line = received.Store.Lines[index];
        long formatBit1 = line.Position + Syntax.StartCodeBits;
        uint wrongStart = line.IsUnsettled ? 0 : (uint)received.Store.Bits.Read(line.Offset, Syntax.StartCodeBits) ^ 1;
        int wrongType = (int)(line.Format.Type ^ FormatCode.TypeOf(row, received.Height, received.IsFieldTwo));
        int wrongCounter = line.Format.Counter ^ (row & 3);
        if (line.IsAfterGap)
        {
            Add(line.Position, "2.1.2", $"bits that are neither line nor fill come before line {row + 1}");
        }

        if (wrongStart != 0)
        {
            Add(
                formatBit1 - 1 - BitOperations.Log2(wrongStart),
                "2.1.9.1",
                $"line {row + 1} has a wrong bit in its start-of-line code"
            );
        }

        if (wrongType != 0)
        {
            Add(formatBit1 + (wrongType >= 2 ? 4 : 5), "2.1.9.2.5", $"line {row + 1} has the wrong line type");
        }

        if (wrongCounter != 0)
        {
            Add(formatBit1 + (wrongCounter % 2 == 1 ? 7 : 8), "2.1.9.2.7", $"line {row + 1} has the wrong line count");
        }

        if (line.Format.SpareBit)
        {
            Add(formatBit1 + 9, "2.1.9.2.8", $"line {row + 1} has its spare bit set");
        }

        if (line.Codes - Syntax.OverheadBits > Syntax.MaxLeadingFill)
        {
            Add(
                line.Position + Syntax.HeaderBits + Syntax.MaxLeadingFill,
                "2.1.9.3",
                $"line {row + 1} has {line.Codes - Syntax.OverheadBits} fill bits, and the most is 960"
            );
        }

        if (
            received.Parameters.Skipping.IsVariable
            && line.Format.Mode != LineMode.Normal
            && line.Format.Mode != LineMode.Coarse
        )
        {
            Add(
                formatBit1 + (line.Format.Mode.IsTwoBit() ? 1 : 2),
                "2.1.8.2",
                $"line {row + 1} uses a fallback mode under variable skipping"
            );
        }
    }

    private void CheckCodes(ReceivedPage received, int index, int row, Soundness soundness, LineStatus status)
    {
        if (soundness == Soundness.Counted && status == LineStatus.Intact)
        {
            return;
        }

        Bits.BitSpan bits = received.Store.Bits;
        LineShape shape = received.Store.ShapeOf(index);
        long origin = received.Store.Lines[index].Position - received.Store.Lines[index].Offset;
        int samples = received.Width.Codes(shape.Mode);
        int count = 0;
        int at = shape.Start;
        for (; count < samples; count++)
        {
            int length = shape.Mode.IsTwoBit() ? 2 : BitOperations.LeadingZeroCount(bits.Peek(at)) + 1;
            if (at + Math.Min(length, Syntax.LongestCode) > shape.End)
            {
                Add(origin + shape.End, "2.1.9", $"line {row + 1} ends after {count} of its {samples} pixel codes");
                return;
            }

            if (length > Syntax.LongestCode)
            {
                Add(origin + at, "2.1.9.5.5", $"code {count + 1} of line {row + 1} is not in table 2-2");
                return;
            }

            at += length;
        }

        if (!received.Parameters.HasTailCodes && bits.SkipOnes(at, shape.End) is int zero && zero < shape.End)
        {
            Add(
                origin + zero,
                "2.1.12",
                $"line {row + 1} has more than fill after its {samples} pixel codes, and no tail codes are announced"
            );
        }
        else if (status != LineStatus.Intact)
        {
            Add(origin + shape.Start, "2.1.5.4", $"line {row + 1} is well formed, but its picture shows bit errors");
        }
    }

    private void CheckVerticalChannel(ReceivedPage received)
    {
        const string Clause = "2.1.9.2.1";
        VerticalChannel bits = received.Vertical;
        VerticalChannel opening = default;
        opening.Set(VerticalCodes.Opening, VerticalCodes.OpeningValue);
        VerticalChannel wrong =
            received.Known
            & (
                ((bits ^ opening) & VerticalChannel.Mask(VerticalCodes.Opening, EndOfVideo))
                | ((bits ^ received.Voted) & VerticalCodes.StaticBits & ~Switchable)
            );
        for (int line = 1; wrong.Count > 0 && line <= VerticalChannel.Length; line++)
        {
            string what = line switch
            {
                _ when VerticalCodes.Opening.Contains(line) => "breaks the start of field and alignment code",
                _ when EndOfVideo.Contains(line) => "must be zero",
                _ => "differs from the pages around it",
            };
            AddIf(wrong.Get(line), new VerticalField(line, line), Clause, $"vertical channel bit {line} {what}");
        }

        HoraceParameters parameters = received.Parameters;
        AddIf(
            VerticalCodes.ReadWidth(received.Voted) != parameters.Width,
            VerticalCodes.Width,
            "2.1.17",
            $"the lines have {parameters.Width} pixels, which bits 14 to 17 do not say"
        );
        AddIf(
            parameters.DpcmKernel != 0,
            VerticalCodes.DpcmKernel,
            Clause,
            $"DPCM kernel {parameters.DpcmKernel} is not defined"
        );
        AddIf(
            parameters.EntropyTable != 0,
            VerticalCodes.EntropyTable,
            Clause,
            $"entropy table {parameters.EntropyTable} is not defined"
        );
        AddIf(
            received.SaysFieldNumber != received.FieldNumber,
            VerticalCodes.FieldNumber,
            Clause,
            $"field number {received.SaysFieldNumber} is out of sequence"
        );
        AddIf(VerticalCodes.ReadTime(bits) is null, VerticalCodes.Time, "2.1.15", "the time code is no valid time");
        AddIf(
            received.Height >= VerticalCodes.LeastDeclaredLines
                && received.Voted.Get(VerticalCodes.Lines) is >= VerticalCodes.LeastDeclaredLines and int lines
                && lines != received.Height,
            VerticalCodes.Lines,
            "2.1.19",
            $"the page has {received.Height} lines, which bits 245 to 256 do not say"
        );

        void AddIf(bool departs, VerticalField field, string clause, string text)
        {
            if (departs && field.Last <= received.Height && received.Has(field))
            {
                Add(
                    received.Store.Lines[received.LineOfRow[field.First - 1]].Position + Syntax.StartCodeBits,
                    clause,
                    text
                );
            }
        }
    }

    private void CheckPackets(ReceivedPage received)
    {
        int own = VerticalCodes.ReadPacketBits(
            received.Has(VerticalCodes.PacketLength) ? received.Vertical : received.Voted
        );
        int longest = Math.Max(own, _packetBitsBefore ?? own);
        _packetBitsBefore = own;
        foreach (ReceivedPacket packet in received.Store.Packets)
        {
            if (longest == 0)
            {
                Add(packet.Position, "2.1.10.2", "a data line comes without vertical channel bit 42");
            }
            else if (packet.IsDamaged || packet.Bits.Length > longest)
            {
                Add(packet.Position, "2.1.10.3", "a data line is not of the length announced");
            }
        }
    }
}
