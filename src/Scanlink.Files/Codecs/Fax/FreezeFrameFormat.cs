using System.Text.Json.Nodes;

namespace Scanlink.Files;

/// <summary>A freeze frame as a file. It is ordinary JPEG, so it is read as a plain picture.</summary>
internal sealed class FreezeFrameFormat()
    : Codec("freeze", "The freeze frame of NCS TIB 90-10, as the JPEG that 'send' transmits")
{
    public override IReadOnlyList<Setting> DecodeSettings => [];

    public override IReadOnlyList<Setting> EncodeSettings => FreezeFrames.Settings;

    public override IEnumerable<Contender> Contenders => [new FreezeFrameContender()];

    public override void Encode(Input input, EncodeContext context)
    {
        var framer = FreezeFrames.Framer(context.Settings);
        var files = new NumberedFiles(context.Target, context.Log, holdsMany: false);
        foreach (var (frame, form) in context.ReadStills(input).Select(framer))
        {
            files.Next(() => { }, stream => stream.Write(FreezeFrames.Encode(frame, form)));
        }
    }

    public override JsonObject Decode(Input input, DecodeContext context)
    {
        var (still, damage) = JpegPictures.Recognises(input.Head)
            ? FreezeFrames.Decode(input.ReadAll())
            : throw NotThis(input);
        PictureOutput? output = context.OpenPictures(PictureKind.Stills);
        context.Viewer?.Invoke(new FrameInfo(Name, still.Format) { Still = still });
        output?.Write(still);
        output?.Complete();
        if (damage is not null)
        {
            context.Log.Damage(DamageKind.Errors, Remedy.None, damage);
        }

        return context.Conclude(PlainFormat.Describe("jpeg", 1, still.Format));
    }
}
