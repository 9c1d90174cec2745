using System.IO.Hashing;

namespace Scanlink.Tests;

/// <summary>Ways of making one target from several parsers.</summary>
public static class Targets
{
    /// <summary>Whether costly parsers get only their share. The tests try few inputs, and give them half.</summary>
    public static bool Rations { get; set; }

    /// <summary>The first byte chooses the parser, which gets the rest.</summary>
    public static Action<byte[]> OneOf(params Action<byte[]>[] parsers) =>
        bytes => parsers[bytes.FirstOrDefault() % parsers.Length]([.. bytes.Skip(1)]);

    /// <summary>The seeds of the parsers of <see cref="OneOf"/>, in the same order.</summary>
    public static IEnumerable<byte[]> Numbered(params IEnumerable<byte[]>[] lists) =>
        lists.SelectMany((list, index) => list.Select(seed => (byte[])[(byte)index, .. seed]));

    /// <summary>
    /// Gives one input in so many to the costly parser. A hash chooses, so that the mutants of a costly input are
    /// mostly cheap, and a finding still comes again.
    /// </summary>
    public static Action<byte[]> Mostly(Action<byte[]> cheap, int oneIn, Action<byte[]> costly) =>
        bytes =>
        {
            int share = Rations ? oneIn : 2;
            Action<byte[]> parser = Crc32.HashToUInt32(bytes) % share == 0 ? costly : cheap;
            parser(bytes);
        };
}
