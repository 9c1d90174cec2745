using System.Text.Json.Nodes;
using Scanlink.Bilevel;
using Scanlink.Containers;
using Scanlink.Media;

namespace Scanlink.Files;

/// <summary>Group 3 or Group 4 data with no header.</summary>
internal sealed class RawFaxFormat()
    : PagedFormat("fax", "Raw Group 3 and Group 4 (T.4, T.6, MIL-STD-188-196); also --codec g3 or g4", ".g3", ".g4")
{
    public override IReadOnlyList<Setting> DecodeSettings { get; } =
    [.. BilevelSettings.ForDecoding, BilevelSettings.Mode, BilevelSettings.Width, BilevelSettings.Packing];

    public override IReadOnlyList<Setting> EncodeSettings { get; } =
    [.. BilevelSettings.ForEncoding, BilevelSettings.K, BilevelSettings.Packing, BilevelSettings.Fill];

    protected override bool HoldsManyPages => false;

    internal override bool IsCalled(string name) => base.IsCalled(name) || name.ToLowerInvariant() is "g3" or "g4";

    /// <summary>Whoever states a fax setting knows what the file is.</summary>
    internal override bool Resembles(ReadOnlySpan<byte> head, Settings settings) =>
        Hints(settings) != default || RawFax.Detect(head, default) is { IsSure: true };

    internal override bool Confirms(ReadOnlySpan<byte> head) =>
        BySignature(head) is null && Resembles(head, Settings.None);

    internal override Document Open(Input input, Settings settings)
    {
        byte[] data = input.ReadAll();
        return RawFax.Detect(data, Hints(settings)) is { } guess
            ? new RawDocument(data, guess, Hints(settings), settings.Has(BilevelSettings.Resolution))
            : throw new ScanlinkException(
                ErrorKind.Malformed,
                $"no fax row can be read from {input.Name}; check --mode, --width and --packing"
            );
    }

    protected override Func<Still, FaxParameters> Coding(Job job)
    {
        FaxParameters parameters = BilevelSettings.Parameters(
            job.Settings,
            job.OutputPath.EndsWith(".g4", StringComparison.OrdinalIgnoreCase) ? -1 : 0
        );
        return still => parameters with { Columns = still.Width };
    }

    protected override PageFile Create(Stream output, Document source, Input input, Job job) =>
        new(page => output.Write(page.Coded.WrittenSpan), () => { });

    private static FaxHints Hints(Settings settings)
    {
        bool isAnyGroup3 = !settings.Has(BilevelSettings.Mode) && BilevelSettings.ChosenK(settings) == 0;
        return new(
            isAnyGroup3 ? null : BilevelSettings.ChosenK(settings),
            (int?)settings.Number(BilevelSettings.Width, 1, Limits.BilevelSide),
            BilevelSettings.IsLeastFirst(settings),
            isAnyGroup3
        );
    }

    private sealed class RawDocument(byte[] data, FaxGuess guess, FaxHints hints, bool isResolutionStated) : Document
    {
        public override string FormatName => guess.Parameters.K < 0 ? "g4" : "g3";

        public override void Describe(JsonObject facts) =>
            (facts["mode"], facts["width"], facts["bit_order"]) = (
                ModeName(guess.Parameters),
                guess.Parameters.Columns,
                guess.Parameters.LeastSignificantBitFirst ? "lsb" : "msb"
            );

        protected override IEnumerable<StoredPage> Pages()
        {
            if (guess.IsWidthOpen)
            {
                Remarks.Add(
                    (
                        MessageKind.Note,
                        $"the data does not fix the width, which is taken as {guess.Parameters.Columns}; --width states it"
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
