using System.Text.Json.Nodes;

namespace Scanlink.Files;

/// <summary>A freeze frame as a file. It is ordinary JPEG, so it is read as a plain picture.</summary>
internal sealed class FreezeFrameFormat()
    : Format("freeze", "The freeze frame of NCS TIB 90-10, as the JPEG that 'send' transmits")
{
    public override IReadOnlyList<Setting> DecodeSettings => [];

    public override IReadOnlyList<Setting> EncodeSettings => FreezeFrames.Settings;

    internal override IEnumerable<Contender> Contenders => [new FreezeFrameContender()];

    internal override void Encode(Input input, Job job)
    {
        var (framer, files) = (FreezeFrames.Framer(job.Settings), new NumberedFiles(job, holdsMany: false));
        foreach (var (frame, form) in StillSource.Read(input, job).Select(framer))
        {
            files.Next(() => { }, stream => stream.Write(FreezeFrames.Encode(frame, form)));
        }
    }

    internal override void Decode(Input input, Job job)
    {
        var (still, damage) = JpegPictures.Recognises(input.Head)
            ? FreezeFrames.Decode(input.ReadAll())
            : throw NotThis(input);
        using PictureOutput output = PictureOutput.Open(job, isVideo: false);
        output.Write(still);
        output.Complete();
        if (damage is not null)
        {
            job.Damage(damage);
        }
    }

    internal override JsonObject Inspect(Input input, Job job) =>
        JpegPictures.Recognises(input.Head) ? PictureFiles.Inspect(input, job) : throw NotThis(input);
}
