namespace Scanlink.Horace;

/// <summary>Where a data line's packet lies, and what follows it.</summary>
internal readonly record struct PacketEnd(
    int Start,
    int Bits,
    Header Next,
    bool IsIdle = false,
    bool IsDamaged = false,
    bool? ShowsVariable = null,
    bool? ShowsPlain = null
);

/// <summary>
/// Finds the end of a data line, which may be full of start-of-line codes. Nothing says whether it has a length field
/// (2.1.10.1), so both readings are tried against where the next line starts.
/// </summary>
internal sealed class DataLineFollower(StreamTraits traits, HeaderMatcher matcher, LineChain chain)
{
    private const int Unusable = int.MaxValue;

    /// <summary>
    /// Nor does anything say whether lengths are sent less one, so the other way is tried when the usual fails.
    /// </summary>
    public PacketEnd Follow(ref BitView view, Header header)
    {
        bool isPlain = traits.IsLengthPlain;
        PacketEnd? usual = Follow(ref view, header, isPlain);
        if (traits.Dialect.IsDataLengthPlain is not null)
        {
            return usual ?? Search(ref view, header);
        }

        // A packet that ends in a one reads as well one bit shorter, with fill.
        PacketEnd? other = Follow(ref view, header, !isPlain);
        if (Faults(other) < Faults(usual) && other is { IsIdle: false, Next.Errors: 0 })
        {
            return other.Value with { ShowsPlain = !isPlain };
        }

        if (usual is not { } end)
        {
            return Search(ref view, header);
        }

        return end with
        {
            ShowsPlain = Faults(other) > Faults(usual) ? isPlain : null,
        };

        static int Faults(PacketEnd? end) => end is { IsIdle: true } ? 0 : end?.Next.Errors ?? Unusable;
    }

    private PacketEnd? Follow(ref BitView view, Header header, bool isPlain)
    {
        int start = view.CodesOf(header.At);
        int limit = header.At + BitView.Reach;
        var (latest, earlier) = traits.PacketBits;
        int longest = Math.Max(latest, earlier);
        int stated = view.Has(start + Syntax.PacketLengthBits) ? view.Bits.Read(start, Syntax.PacketLengthBits) + 1 : 0;
        stated = AsSent(stated, isPlain);
        latest = AsSent(latest, isPlain);
        earlier = AsSent(earlier, isPlain);
        bool mayBeVariable =
            traits.ForcedVariablePackets != false
            && (longest == 0 || stated <= Math.Max(longest, latest) || traits.ForcedVariablePackets == true);
        var (variable, variableRank) = Try(
            ref view,
            start + Syntax.PacketLengthBits,
            mayBeVariable ? stated : 0,
            limit,
            isVariable: true
        );
        var (fixedLength, fixedRank) = Try(
            ref view,
            start,
            traits.ForcedVariablePackets == true ? 0 : earlier,
            limit,
            isVariable: false
        );
        if (
            latest != earlier
            && traits.ForcedVariablePackets != true
            && Try(ref view, start, latest, limit, isVariable: false) is var other
            && other.Rank < fixedRank
        )
        {
            (fixedLength, fixedRank) = other;
        }

        if (Math.Min(variableRank, fixedRank) == Unusable)
        {
            return null;
        }

        if (variableRank <= fixedRank)
        {
            return variable with { ShowsVariable = fixedRank == Unusable ? true : null };
        }

        return fixedLength with
        {
            ShowsVariable = variableRank == Unusable ? false : null,
        };
    }

    /// <summary>A length that has been read as one more than its field. As itself, 1024 wraps round to 0.</summary>
    private static int AsSent(int bits, bool isPlain) =>
        isPlain && bits > 0 ? ((bits - 2) & (Syntax.MaxPacketBits - 1)) + 1 : bits;

    /// <summary>
    /// Ranks a reading by the errors in the header after it, then by the stream's habit, then by needing no fill.
    /// </summary>
    private (PacketEnd Packet, int Rank) Try(ref BitView view, int start, int bits, int limit, bool isVariable)
    {
        if (bits == 0 || !view.Has(start + bits))
        {
            return (default, Unusable);
        }

        int zero = view.SkipOnes(start + bits, limit);
        bool isIdle = zero == limit || zero == view.End;
        Header next = isIdle ? Header.None : matcher.Match(ref view, zero);
        int errors = isIdle ? 0 : next.Errors;
        int changeCost = traits.VariablePackets == !isVariable ? 2 : 0;
        int fillCost = zero > start + bits ? 1 : 0;
        int rank = errors > 2 ? Unusable : (4 * errors) + changeCost + fillCost;
        return (new PacketEnd(start, bits, next, isIdle), rank);
    }

    /// <summary>
    /// The length is not known yet, or is damaged: the packet runs to the first header that proves real.
    /// </summary>
    private PacketEnd Search(ref BitView view, Header opening)
    {
        int start = view.CodesOf(opening.At);
        int announced = Math.Max(traits.PacketBits.Latest, traits.PacketBits.Earlier);
        int limit = start + Syntax.PacketLengthBits + Syntax.MaxPacketBits + Syntax.MaxLeadingFill;
        int end = start;
        Header next = Header.None;
        for (int at = view.NextStart(start, limit); at >= 0; at = view.NextStart(at + 1, limit))
        {
            Header header = matcher.Match(ref view, at);
            if (
                header.Errors == 0
                && chain.Confirms(ref view, at, header.Counter, mayMissOne: false)
                && chain.Locks(ref view, at)
            )
            {
                next = header;
                end = at;
                break;
            }
        }

        bool isVariable = traits.ForcedVariablePackets ?? traits.VariablePackets ?? false;
        end = next.At >= 0 ? end : Math.Min(limit, view.End);
        start = Math.Min(start + (isVariable ? Syntax.PacketLengthBits : 0), end);
        return new PacketEnd(
            start,
            Math.Min(end - start, announced > 0 ? announced : Syntax.MaxPacketBits),
            next,
            IsDamaged: announced > 0 || next.At < 0
        );
    }
}
