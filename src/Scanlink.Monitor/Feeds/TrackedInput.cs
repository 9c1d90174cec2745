using Scanlink.Files;

namespace Scanlink.Monitor;

/// <summary>
/// A recording handed out in pieces that end at fixed places in the file. A decoder in lock then gives each picture at
/// the same <see cref="Place"/> wherever it started, which is how a picture is known again after a seek.
/// </summary>
/// <param name="bytes">What is read.</param>
/// <param name="name">What messages call it.</param>
/// <param name="start">The place in the file that the first byte counts as.</param>
/// <param name="stop">Ends the reading with an exception.</param>
internal sealed class TrackedInput(Stream bytes, string name, long start, CancellationToken stop) : Input(bytes, name)
{
    private const int Piece = 4096;

    /// <summary>The byte of the file after those read.</summary>
    public long Place { get; private set; } = start;

    public override int Read(Span<byte> buffer)
    {
        stop.ThrowIfCancellationRequested();
        int count = 0,
            wanted = Math.Min(buffer.Length, Piece - (int)(Place & (Piece - 1)));
        for (int read = -1; read != 0 && count < wanted; count += read)
        {
            read = base.Read(buffer[count..wanted]);
        }

        Place += count;
        return count;
    }
}
