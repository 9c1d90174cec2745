using System.Runtime.InteropServices;

namespace Scanlink.H261;

/// <summary>A reading of a group up to some address, with the macroblock that it has read next.</summary>
internal struct TrialPath
{
    /// <summary>The search's record of its last address.</summary>
    public int Node;

    /// <summary>The same for the macroblock above the present one, or -1.</summary>
    public int Above;

    /// <summary>The parser's reading of its next macroblock.</summary>
    public int Reading;

    /// <summary>The address of that macroblock, from 0.</summary>
    public int Due;

    /// <summary>The place after it.</summary>
    public int End;

    public int Quantizer;
    public MotionVector Vector;

    /// <summary>The context of the present mode in <see cref="EncoderStatistics.Modes"/>.</summary>
    public int Context;

    /// <summary>Its flips and erasures.</summary>
    public int Flips;
    public float Cost;

    /// <summary>The cost on reaching the present address.</summary>
    public float CostBefore;

    /// <summary>What the bits still to be read are expected to add to the cost.</summary>
    public float Outlook;

    public readonly float Rank => Cost + Outlook;
}

/// <summary>The paths that a search keeps.</summary>
internal sealed class PathBeam
{
    /// <summary>How far a path may be behind one that has read the same bits for the same addresses.</summary>
    public const float RivalMargin = 20;

    private readonly List<long> _order = [];
    private List<TrialPath> _paths = [];
    private List<TrialPath> _kept = [];

    public Span<TrialPath> Paths => CollectionsMarshal.AsSpan(_paths);

    public void Add(in TrialPath path) => _paths.Add(path);

    public void Clear() => _paths.Clear();

    /// <summary>Keeps the best paths, in order.</summary>
    /// <param name="width">How many.</param>
    /// <param name="rivals">How many of them may go on in the same way.</param>
    /// <param name="margin">How far behind the best they may be.</param>
    public void Prune(int width, int rivals, float margin)
    {
        const float Resolution = 1024;
        Span<TrialPath> paths = Paths;
        float best = float.MaxValue;
        foreach (ref TrialPath path in paths)
        {
            best = Math.Min(best, path.Rank);
        }

        _order.Clear();
        for (int i = 0; i < paths.Length; i++)
        {
            float behind = paths[i].Rank - best;
            if (behind <= margin || (paths[i].Flips == 0 && float.IsFinite(behind)))
            {
                _order.Add(((long)(Resolution * behind) << 32) + i);
            }
        }

        _order.Sort();
        _kept.Clear();
        for (int i = 0; i < _order.Count; i++)
        {
            // The path without flips is always kept, lest a sound group lose to a reading that merely led early.
            ref TrialPath path = ref paths[(int)_order[i]];
            bool isKept = _kept.Count < width || path.Flips == 0;
            if (isKept && RivalsOf(path) < rivals)
            {
                _kept.Add(path);
            }
        }

        (_paths, _kept) = (_kept, _paths);
    }

    private int RivalsOf(in TrialPath path)
    {
        int count = 0;
        foreach (ref TrialPath other in CollectionsMarshal.AsSpan(_kept))
        {
            bool isInStep = other.End == path.End && other.Due == path.Due && other.Quantizer == path.Quantizer;
            if (isInStep && path.Flips > 0 && path.Rank > other.Rank + RivalMargin)
            {
                return int.MaxValue;
            }

            count += isInStep && other.Vector == path.Vector ? 1 : 0;
        }

        return count;
    }
}
