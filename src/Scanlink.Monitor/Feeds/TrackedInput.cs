using Scanlink.Files;

namespace Scanlink.Monitor;

/// <summary>
/// A recording handed out in pieces that end at fixed places in the file. A decoder in lock then gives each picture at
/// the same <see cref="Place"/> wherever it started, which is how a picture is known again after a seek.
/// </summary>
internal sealed class TrackedInput : Input
{
    private const int Piece = 4096;

    public TrackedInput(string path)
        : base(path) { }

    /// <param name="bytes">What is read.</param>
    /// <param name="name">What messages call it.</param>
    /// <param name="start">The place in the file that the first byte counts as.</param>
    public TrackedInput(Stream bytes, string name, long start)
        : base(bytes, name) => Place = start;

    /// <summary>The byte of the file after those read.</summary>
    public long Place { get; private set; }

    public override int Read(Span<byte> buffer)
    {
        int wanted = Math.Min(buffer.Length, Piece - (int)(Place & (Piece - 1)));
        int count = 0;
        while (count < wanted)
        {
            int read = base.Read(buffer[count..wanted]);
            if (read == 0)
            {
                break;
            }

            count += read;
        }

        Place += count;
        return count;
    }
}
