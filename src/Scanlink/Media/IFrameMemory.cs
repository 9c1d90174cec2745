using System.Runtime.InteropServices;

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

/// <summary>Lends parts of a <see cref="IFrameMemory"/> that are not bytes.</summary>
internal static class FrameMemory
{
    public static void Lend<T>(this Action<Span<byte>> visit, T[] values)
        where T : unmanaged => visit(MemoryMarshal.AsBytes(values.AsSpan()));

    public static void Lend<T>(this Action<Span<byte>> visit, ref T value)
        where T : unmanaged => visit(MemoryMarshal.AsBytes(new Span<T>(ref value)));
}
