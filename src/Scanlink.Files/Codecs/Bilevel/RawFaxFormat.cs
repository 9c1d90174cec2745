using System.Text.Json.Nodes;
using Scanlink.Bilevel;
using Scanlink.Containers;
using Scanlink.Links;
using Scanlink.Media;

namespace Scanlink.Files;

/// <summary>
/// Group 3 or Group 4 data with no header. <see cref="RawFax"/> finds the mode, width and bit order that the data fits,
/// within what the options state, and cuts it into pages at its end marks.
/// </summary>
internal sealed class RawFaxFormat()
    : PagedFormat("fax", "Raw Group 3 and Group 4 (T.4, T.6, MIL-STD-188-196); also --codec g3 or g4", ".g3", ".g4")
{
    public override IReadOnlyList<Setting> DecodeSettings { get; } =
    [.. BilevelSettings.ForDecoding, BilevelSettings.Mode, BilevelSettings.Width, .. LinkSettings.All];

    public override IReadOnlyList<Setting> EncodeSettings { get; } =
    [.. BilevelSettings.ForEncoding, BilevelSettings.K, BilevelSettings.Fill, .. LinkSettings.All];

    protected override bool HoldsManyPages => false;

    internal override bool IsCalled(string name) => base.IsCalled(name) || name.ToLowerInvariant() is "g3" or "g4";

    internal override IReadOnlyList<Detector> Detectors { get; } = [new Group3Detector(), new Group4Detector()];

    /// <summary>Whoever states a fax setting knows what the file is.</summary>
    public override Evidence ImpliedBy(ReadOptions options) =>
        options.For<PageReadOptions>() is { K: null, Width: null } ? Evidence.None : Evidence.Likely;

    /// <summary>Fax data comes in either order of bits, and its own search tells which.</summary>
    public static bool IsPlain(LinkForm form) => form == default || form == new LinkForm { Packing = Packing.LsbFirst };

    public override bool Undoes(LinkForm form) => IsPlain(form);

    internal override Document Open(Input input, ReadOptions options) =>
        Open(input, options, Hints(options), needsProof: false);

    protected override Document Open(Input input, DecodeContext context)
    {
        FaxHints hints = Hints(context.Options);
        bool isOnlyByEnding = context.Source.IsPresumed && context.Options.Codec is null && hints == default;
        return Open(
            input,
            context.Options,
            context.Source.Unwired == default ? hints : hints with { LeastSignificantBitFirst = false },
            isOnlyByEnding
        );
    }

    protected override Func<Still, FaxParameters> Coding(EncodeContext context)
    {
        FaxParameters parameters = BilevelSettings.Parameters(
            context.Settings,
            context.Target.Ending == ".g4" ? -1 : 0
        );
        return still => parameters with { Columns = still.Width };
    }

    protected override PageFile Create(Stream output, Document source, Input input, EncodeContext context) =>
        new(page => output.Write(page.Coded.WrittenSpan), () => { });

    private static FaxHints Hints(ReadOptions options)
    {
        PageReadOptions pages = options.For<PageReadOptions>();
        string? codec = options.Codec?.ToLowerInvariant();
        bool? isLeastFirst = options.Link.Packing is { } packing ? packing == Packing.LsbFirst : null;
        return new FaxHints(
            pages.K ?? (codec == "g4" ? -1 : null),
            pages.Width,
            isLeastFirst,
            IsGroup3: pages.K is null && codec == "g3"
        );
    }

    /// <summary>
    /// Noise after a Group 4 page has what look like EOLs, so the bytes up to the first EOFB are tried alone too.
    /// </summary>
    private static FaxGuess? Guess(byte[] data, FaxHints hints)
    {
        FaxGuess? guess = RawFax.Detect(data, hints);
        if (guess is { Walk.Faults: 0, IsSure: true } || hints.K >= 0 || hints.IsGroup3)
        {
            return guess;
        }

        foreach (bool isReversed in hints.LeastSignificantBitFirst is { } order ? [order] : (bool[])[false, true])
        {
            int end = RawFax
                .PageEnds(new FaxBits().Load(data.AsSpan(0, Math.Min(data.Length, 1 << 18)), isReversed), k: -1)
                .FirstOrDefault();
            FaxHints group4 = hints with { K = -1, LeastSignificantBitFirst = isReversed };
            if (
                end > 256
                && RawFax.Detect(data.AsSpan(0, end), group4, budget: 1 << 22)
                    is { IsSure: true, Walk: { Faults: 0, HasEndMark: true } } page
            )
            {
                return page;
            }
        }

        return guess is { IsSure: true } ? guess : FlippedGroup4.Detect(data, hints) ?? guess;
    }

    private static RawDocument Open(Input input, ReadOptions options, FaxHints hints, bool needsProof)
    {
        byte[] data = input.ReadAll();
        FaxGuess? guess = needsProof && TextFiles.Recognises(data) ? null : Guess(data, hints);
        if (guess is null || (needsProof && !guess.IsSure))
        {
            throw new ScanlinkException(
                ErrorKind.Malformed,
                $"no fax row can be read from {input.Name}; check --mode, --width and --packing"
            );
        }

        return new RawDocument(
            data,
            guess,
            hints,
            isResolutionStated: options.For<PageReadOptions>().Resolution is not null
        );
    }

    private sealed class RawDocument(byte[] data, FaxGuess guess, FaxHints hints, bool isResolutionStated) : Document
    {
        public override string FormatName => guess.Parameters.K < 0 ? "g4" : "g3";

        public override void Describe(JsonObject facts)
        {
            facts["mode"] = ModeName(guess.Parameters);
            facts["width"] = guess.Parameters.Columns;
            facts["bit_order"] = guess.Parameters.LeastSignificantBitFirst ? "lsb" : "msb";
        }

        protected override IEnumerable<StoredPage> Pages()
        {
            if (guess.IsWidthOpen)
            {
                Remarks.Add(
                    (
                        MessageKind.Note,
                        $"the data does not fix the width, which is taken as {guess.Parameters.Columns}; "
                            + "--width states it"
                    )
                );
            }

            return RawFax
                .Pages(data, guess.Parameters, hints)
                .Select(page => new StoredPage(ModeName(page.Parameters), workspace =>
                    Read(data.AsSpan(page.Bytes), page.Parameters, workspace)
                ));
        }

        private static string ModeName(FaxParameters parameters) =>
            parameters.K switch
            {
                < 0 => "g4",
                0 => "1d",
                _ => "2d",
            };

        private Still Read(ReadOnlySpan<byte> bytes, FaxParameters parameters, PageWorkspace workspace)
        {
            BilevelPicture page = workspace.NewPage(parameters.Columns, workspace.Decoder.CountRows(bytes, parameters));
            FaxResult result = workspace.Decoder.Decode(bytes, parameters, page.Rows, page.Width, page.Height);
            workspace.Note(result, 0, page.Height);
            return new Still(page)
            {
                Resolution = isResolutionStated ? null : BilevelSettings.FaxResolution(page.Width, page.Height),
            };
        }
    }
}
