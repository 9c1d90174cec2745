using System.Numerics;
using Scanlink.Bits;

namespace Scanlink.Horace;

/// <summary>Puts the legible lines of a path in a store, as the scanner would have cut them.</summary>
internal readonly ref struct TrackedLineCopier(UnwiredBits source, StreamProfile profile, StreamTraits traits)
{
    /// <param name="lines">The lines.</param>
    /// <param name="store">Where they go.</param>
    /// <param name="lineOfRow">Is given each line's place in the store, unless it is empty.</param>
    /// <param name="isCutOff">Whether the header after the last is only a guess.</param>
    public void Copy(ReadOnlySpan<TrackedLine> lines, LineStore store, Span<int> lineOfRow, bool isCutOff)
    {
        BitView view = source.View();
        store.Wiring = source.Wiring;
        for (int i = 0; i < lines.Length; i++)
        {
            TrackedLine line = lines[i];
            if (!line.IsLegible)
            {
                continue;
            }

            store.ErrorRatio = Math.Max(store.ErrorRatio, FadeLevels.Ratios[line.Level]);
            if (line.IsData)
            {
                AddPacket(view.Bits, line, store);
                continue;
            }

            if (!lineOfRow.IsEmpty)
            {
                lineOfRow[line.Row] = store.Count;
            }

            bool isLastLegible = i + 1 < lines.Length ? !lines[i + 1].IsLegible : isCutOff;
            ReceivedLine received = Cut(view, isLastLegible ? WithAllCodes(view, line) : line);
            received.IsAfterGap = i > 0 && !lines[i - 1].IsLegible;
            received.IsCutOff |= isLastLegible;
            store.Add(received, view.Bits.Bytes, source.IsInverted);
        }
    }

    /// <summary>A header that is only a guess must not take codes from the line before it.</summary>
    private TrackedLine WithAllCodes(BitView view, TrackedLine line)
    {
        int limit = Math.Min(view.End, line.At + profile.LongestLine);
        int codes = view.Bits.SkipOnes(line.At + Syntax.HeaderBits, limit) + 1;
        int end = line.Mode.IsTwoBit()
            ? codes + profile.Content(line.Mode)
            : view.Bits.AfterOnes(codes, limit, profile.Content(line.Mode));
        return line with { End = Math.Max(line.End, Math.Min(end, limit)) };
    }

    private ReceivedLine Cut(BitView view, TrackedLine line)
    {
        int end = Math.Min(line.End, line.At + BitView.Reach);
        int codes = Math.Min(view.Bits.SkipOnes(line.At + Syntax.HeaderBits, end) + 1, end);
        FormatCode format = view.FormatAt(line.At, line.Row);
        var shape = LineShape.Of(view.Bits, format.Mode, codes, end);
        int misfit = shape.Misfit(view.Bits, profile.Width, profile.HasTails);
        return new ReceivedLine
        {
            Position = source.Start + line.At,
            Offset = line.At,
            Length = end - line.At,
            Codes = codes - line.At,
            Count = shape.Ones,
            Format = format,
            Counter = (byte)(line.Row & 3),
            HeaderErrors = (byte)line.HeaderErrors,
            Misfit = (byte)misfit,
            IsInverted = source.IsInverted,
            IsCutOff = line.End == view.End && 8 * shape.Surplus(profile.Width) < -profile.Width.Pixels,
        };
    }

    /// <summary>The next header says how long a packet is, unless fill comes between.</summary>
    private void AddPacket(BitSpan bits, TrackedLine line, LineStore store)
    {
        int start = line.At + Syntax.OverheadBits;
        int room = line.End - start;
        // A packet that is cut at the wrong bit is worse than none.
        bool isSure =
            line.HeaderErrors == 0 || (profile.HasData && line.HeaderErrors <= 2 + (line.Level / 2) && line.Gain > 0);
        if (room <= 0 || !isSure)
        {
            return;
        }

        int announced = profile.PacketBits - (profile.IsLengthPlain ? 1 : 0);
        int longest = profile.PacketBits > 0 ? announced : Syntax.MaxPacketBits;
        int field = bits.Read(start, Syntax.PacketLengthBits);
        int afterField = room - Syntax.PacketLengthBits;
        int fieldErrors = afterField is > 0 and <= Syntax.MaxPacketBits
            ? BitOperations.PopCount((uint)(field ^ profile.LengthField(afterField)))
            : Syntax.PacketLengthBits;
        bool isUsual = room == longest || room == profile.DataLength;
        if ((fieldErrors == 0 && room != longest) || (fieldErrors > 3 && isUsual))
        {
            traits.VariablePackets = fieldErrors == 0;
        }

        int length = isUsual && room <= Syntax.MaxPacketBits ? room : Math.Min(room, longest);
        bool isDamaged = !isUsual && room < longest;
        if (afterField > 0 && (traits.ForcedVariablePackets ?? traits.VariablePackets ?? room != longest))
        {
            int stated = ((field - profile.LengthField(1)) & (Syntax.MaxPacketBits - 1)) + 1;
            bool endsAtHeader = fieldErrors <= 1 + (line.Level / 2);
            start += Syntax.PacketLengthBits;
            length = endsAtHeader ? afterField : Math.Min(stated, Math.Min(afterField, longest));
            isDamaged = endsAtHeader ? fieldErrors > 0 : stated > length;
        }

        store.AddPacket(source.Start + line.At, bits, start, length, isDamaged, profile.IsLengthPlain);
    }
}
