using Scanlink.Conference;
using Scanlink.H120;
using Scanlink.Links;

namespace Scanlink.Files;

/// <summary>What can be done to a line without recoding it.</summary>
internal static class LineConversion
{
    /// <summary>The re-multiplexing unit of H.120 2.1.</summary>
    public static void Convert(Input input, EncodeContext context, H130Structure target, H130Writer writer)
    {
        context.Settings.Allow([Setting.Codec, .. LinkSettings.All], "converting a line, which is not recoded");
        var reader = new H130Reader();
        long next = 0;
        foreach (H130Block block in reader.Blocks(input))
        {
            if (reader.Structure == H130Structure.StuffedT1 || target == H130Structure.StuffedT1)
            {
                throw new ScanlinkException(
                    ErrorKind.Unsupported,
                    "only lines of sections 1 and 2 convert into each other; decode this one to a video file first"
                );
            }

            if (target == H130Structure.ScrambledT1 && SlotPlan.Channels(block.Mode) > 4)
            {
                throw new ScanlinkException(
                    ErrorKind.Unsupported,
                    $"the video in {input.Name} takes all of 2048 kbit/s, and cannot fit 1544 without recoding; "
                        + "encode it with --rate 1536k"
                );
            }

            for (; next < block.Index; next++)
            {
                writer.Write(H130Block.Idle(next, block.Mode));
            }

            writer.Write(block);
            next++;
        }

        Tell(reader, context);
    }

    public static void ExtractVideo(Input input, EncodeContext context)
    {
        context.Settings.Allow(
            [Setting.Codec, .. LinkSettings.All],
            "taking the video out of a line, which is not recoded"
        );
        var reader = new H130Reader();
        H130Receiver? receiver = null;
        foreach (H130Block block in reader.Blocks(input))
        {
            receiver ??= new H130Receiver(reader.Structure!.Value, new H120DecoderOptions(), (_, _) => { })
            {
                Video = context.OpenBits(),
            };
            receiver.Take(block);
        }

        Tell(reader, context);
    }

    private static void Tell(H130Reader reader, EncodeContext context)
    {
        if (reader.AlignmentLosses + reader.Corrections.Failures > 0)
        {
            context.Log.Damage(
                DamageKind.LostLock,
                Remedy.None,
                $"the input lost frame alignment {Words.Count(reader.AlignmentLosses, "time")}, "
                    + $"and has {Words.Count(reader.Corrections.Failures, "uncorrectable multiframe")}"
            );
        }
    }
}
