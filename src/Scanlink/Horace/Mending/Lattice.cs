using System.Runtime.CompilerServices;
using Scanlink.Vectors;

namespace Scanlink.Horace;

/// <summary>
/// The readings of a stretch of a line that a search has kept: a column of nodes for each pixel, and the steps between
/// them. Once the last column is weighed, going back over the steps gives each node its chance given all the bits.
/// </summary>
internal sealed unsafe class Lattice
{
    private const float Majority = 0.6f;

    private readonly int[] _firstNode = new int[Syntax.MaxWidth + LineWidth.MostExtraCodes + 1];
    private AlignedBuffer _nodes = new(4096 * sizeof(Node));
    private AlignedBuffer _steps = new(4096 * sizeof(Step));
    private int _columns,
        _firstPixel;

    public Node* Nodes => (Node*)_nodes.Pointer;

    public Step* Steps => (Step*)_steps.Pointer;

    public int NodeCount { get; private set; }

    public int StepCount { get; private set; }

    /// <summary>Starts with the nodes that stand before a pixel.</summary>
    public void Begin(int pixel, int nodes)
    {
        _firstPixel = pixel;
        _columns = 0;
        StepCount = 0;
        NodeCount = nodes;
        _firstNode[0] = nodes;
        new Span<Node>(Nodes, nodes).Clear();
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void Reserve(int nodes, int steps)
    {
        if ((NodeCount + nodes) * sizeof(Node) > _nodes.Length)
        {
            _nodes = Grown(_nodes, nodes * sizeof(Node));
        }

        if ((StepCount + steps) * sizeof(Step) > _steps.Length)
        {
            _steps = Grown(_steps, steps * sizeof(Step));
        }
    }

    /// <summary>Takes the nodes and steps that have been written after the last.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void AddColumn(int nodes, int steps)
    {
        NodeCount += nodes;
        StepCount += steps;
        _firstNode[++_columns] = NodeCount;
    }

    /// <summary>
    /// Writes the stretch's pixels, once the last column's nodes have their <see cref="Node.Chance"/>.
    /// </summary>
    public void Settle(LineEstimate estimate)
    {
        Node* nodes = Nodes;
        for (Step* first = Steps, step = first + StepCount - 1; step >= first; step--)
        {
            Node* to = nodes + step->To;
            nodes[step->From].Chance += to->Chance * (step->Weight / to->Weight);
        }

        for (int column = 0; column < _columns; column++)
        {
            Decide(nodes + _firstNode[column], nodes + _firstNode[column + 1], _firstPixel + column, estimate);
        }
    }

    private static AlignedBuffer Grown(AlignedBuffer buffer, int more)
    {
        var grown = new AlignedBuffer((2 * buffer.Length) + more);
        buffer.Span.CopyTo(grown.Span);
        return grown;
    }

    /// <summary>
    /// A value that is more likely than not is taken as it is; otherwise the mean, which is least wrong on average.
    /// </summary>
    private static void Decide(Node* first, Node* end, int pixel, LineEstimate estimate)
    {
        float total = 0;
        float sum = 0;
        float power = 0;
        long greatest = 0;
        for (Node* node = first; node < end; node++)
        {
            float chance = node->Chance;
            float level = node->Value;
            total += chance;
            sum += chance * level;
            power += chance * level * level;
            greatest = Branchless.Max(
                greatest,
                ((long)BitConverter.SingleToInt32Bits(chance) << 8) | (uint)node->Value
            );
        }

        int likeliest = (byte)greatest;
        if (BitConverter.Int32BitsToSingle((int)(greatest >> 8)) >= 0.995f * total)
        {
            estimate.Set(pixel, likeliest);
            return;
        }

        float agreeing = 0;
        for (Node* node = first; node < end; node++)
        {
            agreeing += node->Chance * (node->Value == likeliest ? 1 : 0);
        }

        float mean = sum / total;
        float value = agreeing > Majority * total ? likeliest : mean;
        float error = (power / total) - (mean * mean) + ((value - mean) * (value - mean));
        estimate.Set(pixel, value, Math.Max(0, error));
    }

    internal struct Node
    {
        /// <summary>The chance of the bits up to here, by any way here, on its column's scale.</summary>
        public float Weight;

        /// <summary>The chance that the line came through here, given all its bits.</summary>
        public float Chance;

        public int Value;
    }

    internal struct Step
    {
        public int From,
            To;

        /// <summary>The part of the later node's weight that came this way.</summary>
        public float Weight;
    }
}
