namespace Scanlink.Bits;

/// <summary>
/// Turns a decoder that calls back into a sequence, which reads its stream only as far as is asked for.
/// </summary>
internal static class CallbackDecoding
{
    public delegate void Writer(ReadOnlySpan<byte> bytes);

    /// <param name="input">The stream.</param>
    /// <param name="bytesAtATime">This bounds how many results wait at once.</param>
    /// <param name="start">Makes a decoder that gives its results to a callback.</param>
    public static IEnumerable<T> Results<T>(
        Stream input,
        int bytesAtATime,
        Func<Action<T>, (Writer Write, Action Complete)> start
    )
    {
        Queue<T> ready = [];
        var (write, complete) = start(ready.Enqueue);
        var buffer = new byte[bytesAtATime];
        for (int count = -1; count != 0; )
        {
            count = input.Read(buffer);
            write(buffer.AsSpan(0, count));
            if (count == 0)
            {
                complete();
            }

            while (ready.Count > 0)
            {
                yield return ready.Dequeue();
            }
        }
    }
}
