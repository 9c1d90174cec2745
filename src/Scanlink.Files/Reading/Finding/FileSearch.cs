namespace Scanlink.Files;

/// <summary>The search of a whole file or pipe, which reads it for itself.</summary>
internal static class FileSearch
{
    /// <summary>What an input holds, and that ready to read; null if it holds nothing known.</summary>
    /// <param name="input">The input, which must stay open for as long as the result.</param>
    /// <param name="rules">What may be found.</param>
    /// <param name="reopen">Gives the same input afresh, if that can be done.</param>
    public static (Finding Finding, Input Stream)? Locate(Input input, SearchRules rules, Func<Input>? reopen)
    {
        if (!rules.IsLive && WithoutSearch(input, rules) is { } plain)
        {
            return (plain, input);
        }

        if (!rules.IsLive && rules.Named is null && FileGuess.IsNoRecording(input.Head))
        {
            return null;
        }

        var search = new Search(rules, isWholeFile: true);
        Finding? found = Run(search, input);
        rules.Progress?.Activity = null;
        if (Preferred(found, search.Likely, rules.Presumed(input.Ending)) is not { } finding)
        {
            return null;
        }

        // A form is not looked for everywhere, so its stream may have started long before.
        if (finding is { Inside: not null, Start: > 0 } && reopen is not null)
        {
            finding = finding with { Start = 0 };
        }

        if (search.Held(finding) is { } held)
        {
            return (finding, finding.Open(held, input, input.Name, input.Ending));
        }

        if (reopen is not null && finding.Start == 0)
        {
            return (finding, FromStart(finding, reopen()));
        }

        return found is null ? null : (found, found.Open(search.Held(found), input, input.Name, input.Ending));
    }

    private static Finding? WithoutSearch(Input input, SearchRules rules) =>
        rules.BySignature(input.Head) ?? (rules.Searches ? null : rules.Presumed(""));

    private static Finding? Run(Search search, Input input)
    {
        var piece = GC.AllocateUninitializedArray<byte>(1 << 16);
        for (int count = input.Read(piece); count > 0; count = input.Read(piece))
        {
            if (search.Write(piece.AsSpan(0, count)) is { } found)
            {
                return found;
            }
        }

        return search.Complete();
    }

    /// <summary>A stream may open with more silence than is kept, or be all silence.</summary>
    private static Finding? Preferred(Finding? sure, Finding? likely, Finding? presumed)
    {
        bool AreAlike(Finding? other) => likely?.Format.GetType() == other?.Format.GetType();

        if (sure is null)
        {
            return presumed is not null && AreAlike(presumed) ? likely! with { Format = presumed.Format } : presumed;
        }

        bool reachesFarBack = sure is { Start: > 0, Skip: < 64 };
        return reachesFarBack && AreAlike(sure) && likely is { Start: 0, Skip: 0 } && likely.Link == sure.Link
            ? sure with
            {
                Start = 0,
                Skip = 0,
            }
            : sure;
    }

    private static Input FromStart(Finding finding, Input again)
    {
        var head = new byte[1 << 18];
        int count = again.ReadAtLeast(head, head.Length, throwOnEndOfStream: false);
        Input stream = finding.Open(head.AsSpan(0, count), again, again.Name, again.Ending);
        stream.Owned = again;
        return stream;
    }
}
