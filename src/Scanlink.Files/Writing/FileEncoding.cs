using Scanlink.Bits;
using Scanlink.Links;
using Scanlink.Media;

namespace Scanlink.Files;

/// <summary>Takes a codec's bits through the wiring that was asked for, and through a carrier, to a file.</summary>
internal sealed class FileEncoding(Settings settings, Journal log, OutputTarget target, Carrier? carrier)
    : EncodeContext(settings, log, target)
{
    /// <summary>Times the packets of a stream that has no rate of its own.</summary>
    private const long UsualRate = 2_048_000;

    private readonly List<Stream> _opened = [];

    /// <summary>The bits on the link for each of the codec's.</summary>
    public double Expansion =>
        (Frames?.Expansion ?? 1)
        * Forms.Aggregate(Form.Packing == Packing.BitPerByte ? 8.0 : 1, (product, form) => product * form.Expansion);

    private LinkForm Form => LinkSettings.Plainest(LinkSettings.Read(Settings));

    private BitForm[] Forms => FormSettings.Parse(FormSettings.Text(Settings)) ?? [];

    private MinorFrame? Frames => FormSettings.FramesToWrite(Settings);

    public override Stream OpenBits(string? path = null, BitTiming? timing = null)
    {
        LinkForm form = Form;
        List<Stream> layers = [Target.Files.Open(path ?? Target.Path)];
        if (carrier is not null)
        {
            BitTiming own = timing ?? new BitTiming(CodedRate ?? UsualRate);
            layers.Insert(
                0,
                carrier.Record(layers[0], own with { BitRate = (long)Math.Round(own.BitRate * Expansion) }, form)
            );
        }

        // The packing is the file's, and the rest of the wiring comes before any form.
        BitForm[] forms = Forms;
        if (forms.Length > 0 && form.Packing != default)
        {
            ScanlinkException.RequireSetting(!forms[0].IsBytes, $"--packing does not apply to --form {forms[0].Name}");
            layers.Insert(0, new LinkWriter(layers[0], new LinkForm { Packing = form.Packing }));
            form = form with { Packing = default };
        }

        foreach (BitForm each in forms)
        {
            layers.Insert(0, new Formed(layers[0], each.NewWriter()));
        }

        if (form != default)
        {
            layers.Insert(0, new LinkWriter(layers[0], form));
        }

        if (Frames is { } frames)
        {
            layers.Insert(0, new Formed(layers[0], (frames with { IdlesWithOnes = IdlesWithOnes }).NewWriter()));
        }

        _opened.Clear();
        _opened.AddRange(layers.Count == 1 ? [] : [new Layers([.. layers])]);
        return _opened.FirstOrDefault() ?? layers[0];
    }

    public override Footage OpenFootage(Input input, bool isColour = false) => Sources.OpenFootage(input, isColour);

    public override Document? OpenDocument(Input input) => Sources.OpenDocument(input);

    public override IEnumerable<Still> ReadStills(Input input) => Sources.ReadStills(input, Log);

    public override bool IsCoded(Input input) => Sources.IsCoded(input);

    /// <summary>Writes what the wiring and the carrier still hold.</summary>
    public void Complete() => _opened.LastOrDefault()?.Dispose();

    private sealed class Formed(Stream output, FormCoder coder) : ForwardStream(FileAccess.Write)
    {
        private bool _hasEnded;

        public override void Write(ReadOnlySpan<byte> buffer) => output.Write(coder.Write(buffer, isLast: false));

        protected override void Dispose(bool disposing)
        {
            if (!_hasEnded)
            {
                _hasEnded = true;
                output.Write(coder.Write([], isLast: true));
            }

            base.Dispose(disposing);
        }
    }

    /// <summary>Streams that each write to the next, and finish in that order.</summary>
    private sealed class Layers(params Stream[] streams) : ForwardStream(FileAccess.Write)
    {
        public override void Write(ReadOnlySpan<byte> buffer) => streams[0].Write(buffer);

        protected override void Dispose(bool disposing)
        {
            Array.ForEach(streams, stream => stream.Dispose());
            base.Dispose(disposing);
        }
    }
}
