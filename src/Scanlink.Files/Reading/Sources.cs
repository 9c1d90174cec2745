using Scanlink.Bilevel;
using Scanlink.Containers;
using Scanlink.Media;

namespace Scanlink.Files;

/// <summary>Opens what is to be coded: plain pictures, ordinary video, or the pages of a document.</summary>
internal static class Sources
{
    /// <summary>Whether the input has the signature of a format that only Scanlink would read.</summary>
    public static bool IsCoded(Input input) =>
        input is JoinedInput || Format.BySignature(input.Head) is { IsOrdinary: false };

    /// <summary>Whether it takes one of Scanlink's decoders to read an input; null if its head does not tell.</summary>
    public static bool? NeedsDecoder(Input input)
    {
        ReadOnlySpan<byte> head = input.Head;
        if (head.IsEmpty || PictureFiles.Recognises(head) || VideoContainers.Recognises(head))
        {
            return false;
        }

        if (Format.BySignature(head) is not null || Format.ByEnding(input.Ending) is { IsOrdinary: false })
        {
            return true;
        }

        if (FileGuess.IsNoRecording(head))
        {
            return false;
        }

        return Search.Identify(head) is null ? null : true;
    }

    public static Footage OpenFootage(Input input, bool isColour = false)
    {
        if (input is JoinedInput joined)
        {
            return joined.OpenFootage(isColour);
        }

        if (PictureFiles.Recognises(input.Head) || !IsCoded(input))
        {
            Footage footage = PictureFiles.Open(input, isColour);
            bool isMetered = footage is FfmpegFootage && input is { Meter: not null, Path: not (null or "-") };
            return isMetered ? new MeteredFootage(footage, input.Path!, input.Meter!) : footage;
        }

        Format coded = Format.BySignature(input.Head)!;
        return coded is PagedFormat paged
            ? AsFootage(paged.Open(input, new ReadOptions()))
            : throw new ScanlinkException(
                ErrorKind.Unsupported,
                $"{input.Name} is already coded, as {coded.Name}; decode it to a .y4m first"
            );
    }

    /// <summary>Null unless it is a file of coded pages.</summary>
    public static Document? OpenDocument(Input input)
    {
        if (input is JoinedInput joined)
        {
            return joined.OpenDocument();
        }
        ReadOnlySpan<byte> head = input.Head;
        if (head.IsEmpty || PictureFiles.Recognises(head) || VideoContainers.Recognises(head))
        {
            return null;
        }

        if (Search.Identify(head) is not { Format: PagedFormat paged } finding)
        {
            return null;
        }

        if (finding.Undone == default && finding.FirstBit == 0)
        {
            return paged.Open(input, new ReadOptions());
        }

        using Input stream = finding.Open(
            input.ReadAll().AsSpan((int)finding.Start),
            Stream.Null,
            input.Name,
            input.Ending
        );
        return paged.Open(stream, new ReadOptions());
    }

    /// <summary>
    /// The pages or pictures of any file, in colour where it has colour. Each is lent until the next.
    /// </summary>
    public static IEnumerable<Still> ReadStills(Input input, Journal log)
    {
        if (input is JoinedInput joined)
        {
            return joined.ReadStills(isColour: true);
        }

        return OpenDocument(input) is { } document
            ? Pages(document, input, log)
            : Pictures(OpenFootage(input, isColour: true), input, log);
    }

    private static StillFootage AsFootage(Document document)
    {
        var workspace = new PageWorkspace(new FaxDecoder());
        return new StillFootage(Read(), Fault);

        string? Fault()
        {
            if (workspace.DamagedRows.Count + workspace.MissingRows.Count + workspace.Repairs.Count > 0)
            {
                return document.Damage ?? "some rows of the input are damaged";
            }

            return document.Damage ?? workspace.Departures.FirstOrDefault();
        }

        IEnumerable<Still> Read()
        {
            using (document)
            {
                while (document.Next(workspace) is { } page)
                {
                    yield return page.Read(workspace);
                }
            }
        }
    }

    private static IEnumerable<Still> Pages(Document document, Input input, Journal log)
    {
        using (document)
        {
            int count = 0;
            var workspace = new PageWorkspace(new FaxDecoder());
            while (document.Next(workspace) is { } page)
            {
                yield return page.Read(workspace);
                count++;
                Tell(workspace, $"{document.PageNoun} {count} of the input", log);
                workspace.Reset();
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
                log.Damage(DamageKind.Loss, Remedy.LeftOut, document.Damage);
            }

            document.Remarks.ForEach(remark => log.Say(remark.Kind, remark.Text));
            document.WarnOfMarking(log);
        }
    }

    private static void Tell(PageWorkspace found, string page, Journal log)
    {
        int rows = found.DamagedRows.Count + found.MissingRows.Count;
        log.Damage(
            rows,
            DamageKind.Errors,
            Remedy.Concealed,
            $"{page} has {Words.Count(rows, "damaged or missing row")}"
        );
        int bits = found.Repairs.Count;
        log.Damage(
            bits,
            DamageKind.Errors,
            Remedy.Concealed,
            $"{page} has {Words.Count(bits, "flipped bit")} repaired"
        );
        found.Departures.ForEach(departure => log.Damage(DamageKind.Departure, Remedy.None, $"{page}: {departure}"));
        found.Warnings.ForEach(warning => log.Warn($"{page}: {warning}"));
    }

    private static IEnumerable<Still> Pictures(Footage footage, Input input, Journal log)
    {
        using (footage)
        {
            long count = 0;
            foreach (Still still in footage is StillFootage ? footage.Stills() : InColour(footage))
            {
                Limits.CheckPages(++count);
                yield return still;
            }

            footage.Conclude(count, input, log);
        }
    }

    private static IEnumerable<Still> InColour(Footage footage)
    {
        var picture = new ColourPicture(footage.Format.Width, footage.Format.Height);
        while (footage.TryRead(picture))
        {
            yield return new Still(VideoColour.ToRaster(picture)) { PixelAspect = footage.Format.PixelAspect };
        }
    }
}
