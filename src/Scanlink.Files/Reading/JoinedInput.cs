using Scanlink.Media;

namespace Scanlink.Files;

/// <summary>
/// Stands in for the input of an encoder whose pictures come from several files, or from a decoder. It has no bytes.
/// The files are read in turn on a thread of their own, a picture or two ahead of the encoder.
/// </summary>
/// <param name="files">The files, in order.</param>
/// <param name="log">Takes their messages and damage.</param>
internal sealed class JoinedInput(IReadOnlyList<SourceFile> files, Journal log) : Input(Null, files[0].Name)
{
    /// <summary>Whether the encoder codes each picture by itself.</summary>
    public bool TakesStills { get; init; }

    /// <summary>What is done with a picture that has not the shape of the first.</summary>
    public Fit Fit { get; init; }

    /// <summary>What to say if a file has sound; null if that is taken care of.</summary>
    public string? SoundWarning { get; init; }

    public Footage OpenFootage(bool isColour) => new JoinedFootage(Pictures(isColour), Fit, LaterRate);

    public Document OpenDocument() => new JoinedDocument(ReadStills(isColour: false));

    public IEnumerable<Still> ReadStills(bool isColour)
    {
        long count = 0;
        foreach (SourcePicture picture in Pictures(isColour).Where(picture => !picture.IsRepeat))
        {
            count++;
            Limits.CheckPages(count);
            yield return picture.ToStill();
        }
    }

    private IEnumerable<SourcePicture> Pictures(bool isColour) =>
        new BackgroundSequence<SourcePicture>((give, stop) => ReadAll(give, isColour, stop), Stop).Read(
            CancellationToken.None
        );

    private void ReadAll(Action<SourcePicture> give, bool isColour, CancellationToken stop)
    {
        foreach (SourceFile file in files)
        {
            string prefix = files.Count > 1 ? $"{file.Name}: " : "";
            var own = new Journal((kind, text) => log.Say(kind, prefix + text));
            bool hasPicture = false;
            var output = new SourcePictureOutput(Give, TakesStills);
            using var context = new SourceDecoding(file, own) { Pictures = output, Stop = stop };
            file.Meter?.Progress.Subject = files.Count > 1 ? file.Path : null;
            file.Read(context, isColour, isMetered: true);
            file.Meter?.Complete();
            if (!hasPicture)
            {
                throw new ScanlinkException(ErrorKind.Malformed, $"{file.Name} holds no picture");
            }

            if (context.HasSound && SoundWarning is not null)
            {
                own.Warn(SoundWarning);
            }

            foreach (Damage damage in own.Records)
            {
                log.Record(damage);
            }

            void Give(SourcePicture picture)
            {
                hasPicture = true;
                give(picture);
            }
        }
    }

    /// <summary>A title card before a clip must not take the clip's timing from it.</summary>
    private Ratio? LaterRate() =>
        TakesStills ? null : files.Skip(1).Select(file => file.FindRate()).FirstOrDefault(rate => rate is not null);

    private sealed class JoinedDocument(IEnumerable<Still> stills) : Document
    {
        public override string FormatName => "pictures";

        protected override IEnumerable<StoredPage> Pages() =>
            stills.Select(still => new StoredPage("uncompressed", _ => still));
    }
}
