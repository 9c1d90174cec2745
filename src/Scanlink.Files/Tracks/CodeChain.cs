namespace Scanlink.Files;

/// <summary>The end of a chain of start codes whose numbers follow each other.</summary>
/// <param name="Index">The last code's place in the list of all.</param>
/// <param name="Length">The codes in the chain.</param>
/// <param name="First">The bit of its first.</param>
internal readonly record struct CodeChain(int Index, int Length, int First)
{
    /// <summary>The chain with one more code, or a new chain if too many others came between.</summary>
    public CodeChain Then(int index, int bit, int mostSteps) =>
        Length > 0 && index - Index <= mostSteps ? new(index, Length + 1, First) : new(index, 1, bit);
}
