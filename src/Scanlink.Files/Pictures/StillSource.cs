using Scanlink.Bilevel;
using Scanlink.Containers;
using Scanlink.Media;

namespace Scanlink.Files;

/// <summary>The pages or pictures of any file, in colour where it has colour.</summary>
internal static class StillSource
{
    /// <summary>Each is lent until the next.</summary>
    public static IEnumerable<Still> Read(Input input, Job job)
    {
        if (
            !input.Head.IsEmpty
            && !PictureFiles.Recognises(input.Head)
            && Format.Recognise(input.Head, Settings.None) is PagedFormat paged
        )
        {
            return Pages(paged.Open(input, Settings.None), input, job);
        }

        return Pictures(PictureFiles.Open(input, isColour: true), input, job);
    }

    private static IEnumerable<Still> Pages(Document document, Input input, Job job)
    {
        using (document)
        {
            int count = 0;
            for (
                var workspace = new PageWorkspace(new FaxDecoder());
                document.Next(workspace) is { } page;
                workspace.Reset()
            )
            {
                yield return page.Read(workspace);
                count++;
                if (workspace.DamagedRows.Count + workspace.MissingRows.Count is > 0 and int rows)
                {
                    job.Damage(
                        $"{document.PageNoun} {count} of the input has {Words.Count(rows, "damaged or missing row")}"
                    );
                }
            }

            if (count == 0)
            {
                throw new ScanlinkException(
                    ErrorKind.Malformed,
                    $"{input.Name} holds no picture: {document.NothingFound}"
                );
            }

            if (document.Damage is not null)
            {
                job.Damage(document.Damage);
            }

            PagedFormat.WarnOfMarking(document, job);
        }
    }

    private static IEnumerable<Still> Pictures(Footage footage, Input input, Job job)
    {
        using (footage)
        {
            long count = 0;
            foreach (Still still in footage is StillFootage ? footage.Stills() : InColour(footage))
            {
                Limits.CheckPages(++count);
                yield return still;
            }

            footage.Conclude(count, input, job);
        }
    }

    private static IEnumerable<Still> InColour(Footage footage)
    {
        for (var picture = new ColourPicture(footage.Format.Width, footage.Format.Height); footage.TryRead(picture); )
        {
            yield return new Still(VideoColour.ToRaster(picture)) { PixelAspect = footage.Format.PixelAspect };
        }
    }
}
