namespace Scanlink.Bits;

/// <summary>Reads all of a stream, for a format that cannot be read in one pass.</summary>
internal static class WholeStream
{
    /// <param name="input">The stream.</param>
    /// <param name="expected">Its length, if that is known.</param>
    public static byte[] Read(Stream input, long expected = 0)
    {
        var bytes = GC.AllocateUninitializedArray<byte>(
            expected > Limits.WholeFileBytes ? 0 : (int)Math.Max(expected, 512)
        );
        int length = 0;
        while (expected <= Limits.WholeFileBytes)
        {
            length += input.ReadAtLeast(bytes.AsSpan(length), bytes.Length - length, throwOnEndOfStream: false);
            int next = length == bytes.Length ? input.ReadByte() : -1;
            if (next < 0)
            {
                return length == bytes.Length ? bytes : bytes[..length];
            }
            expected = length + 1L;
            Array.Resize(ref bytes, (int)Math.Min(2L * length, Limits.WholeFileBytes + 1L));
            bytes[length++] = (byte)next;
        }

        throw new ScanlinkException(
            ErrorKind.OverLimit,
            $"the input is over the limit of {Limits.WholeFileBytes} bytes for this format"
        );
    }
}
