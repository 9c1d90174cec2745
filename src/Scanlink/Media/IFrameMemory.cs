namespace Scanlink.Media;

/// <summary>
/// What a decoder predicts later pictures from. Saved at one picture and put back at the same, it lets decoding start
/// in mid-stream.
/// </summary>
internal interface IFrameMemory
{
    /// <summary>Lends each part, to be read or written over, always in the same order.</summary>
    void Visit(Action<Span<byte>> visit);
}
