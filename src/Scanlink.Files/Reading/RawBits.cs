using System.Text.Json.Nodes;

namespace Scanlink.Files;

/// <summary>Stands in for a codec where a track's bits are wanted as they are.</summary>
internal sealed class RawBits() : Codec("raw bits", "A track's bits, whatever they hold")
{
    public const string Ending = ".bin";

    public static RawBits Instance { get; } = new();

    public override IReadOnlyList<Setting> DecodeSettings => [];

    public override IReadOnlyList<Setting> EncodeSettings => [];

    public override JsonObject Decode(Input input, DecodeContext context)
    {
        input.CopyTo(context.OpenCopy(Ending) ?? Stream.Null);
        context.Log.Note($"{8 * input.KnownLength} bits of track {context.Source.Id}");
        return context.Conclude([]);
    }

    public override void Encode(Input input, EncodeContext context) => throw new NotSupportedException();
}
