using Scanlink.Media;

namespace Scanlink.Files;

/// <summary>Reads plain pictures, ordinary video or ordinary sound into a context, as a codec would.</summary>
internal static class PlainReading
{
    public static void Run(Input input, DecodeContext context, bool isColour)
    {
        bool isSound = SoundFiles.Recognises(input.Head);
        bool mayHaveSound = isSound || !PictureFiles.Recognises(input.Head);
        PictureOutput? output = null;
        if (!isSound && !context.TakesSoundAlone)
        {
            output = context.OpenPictures(mayHaveSound ? PictureKind.VideoWithSound : PictureKind.Video);
        }

        // The sound's file is opened first, while the input's head is still there to tell its kind.
        using SoundFile? sound = mayHaveSound && context.TakesSound ? SoundFile.OpenInTime(input) : null;
        if (output is not null)
        {
            CopyPictures(input, context, output, isColour);
        }

        if (sound is not null)
        {
            CopySound(sound.Reader, input, context);
        }

        context.EndSound(sound is not null);
        output?.Complete();
    }

    private static void CopyPictures(Input input, DecodeContext context, PictureOutput output, bool isColour)
    {
        using Footage footage = Sources.OpenFootage(input, isColour);
        long count = 0;
        foreach (Action write in Writes(footage, output, isColour))
        {
            context.Stop.ThrowIfCancellationRequested();
            write();
            count++;
            if (context is ExcerptDecoding { HasEnded: true })
            {
                return;
            }
        }

        footage.Conclude(count, input, context.Log);
    }

    /// <summary>For each picture, as it is read, what writes it.</summary>
    private static IEnumerable<Action> Writes(Footage footage, PictureOutput output, bool isColour)
    {
        VideoFormat format = footage.Format;
        if (footage is StillFootage && format.Rate is null)
        {
            foreach (Still still in footage.Stills())
            {
                yield return () => output.Write(still);
            }
        }
        else if (isColour)
        {
            var picture = new ColourPicture(format.Width, format.Height);
            while (footage.TryRead(picture))
            {
                yield return () => output.Write(picture, format, isRepeat: false);
            }
        }
        else
        {
            var picture = new Picture(format.Width, format.Height);
            while (footage.TryRead(picture))
            {
                yield return () => output.Write(picture, format, isRepeat: false);
            }
        }
    }

    private static void CopySound(WavReader reader, Input input, DecodeContext context)
    {
        SoundOutput output = context.OpenSound(reader.WaveFormat.SampleRate, reader.WaveFormat.Channels)!;
        var samples = new float[reader.WaveFormat.Channels << 12];
        for (int count = reader.Read(samples); count > 0; count = reader.Read(samples))
        {
            context.Stop.ThrowIfCancellationRequested();
            output.Write(samples.AsSpan(0, count));
        }

        if (reader.IsCutOff)
        {
            context.Log.Warn($"{input.Name} is cut off; what there is was coded");
        }
    }
}
