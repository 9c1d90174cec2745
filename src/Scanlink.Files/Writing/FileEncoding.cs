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

    public LinkForm Form => LinkSettings.Plainest(LinkSettings.Read(Settings));

    public override Stream OpenBits(string? path = null, BitTiming? timing = null)
    {
        LinkForm form = Form;
        Stream file = Target.Files.Open(path ?? Target.Path);
        if (carrier is null && form == default)
        {
            return file;
        }

        Stream recorded = carrier?.Record(file, timing ?? new BitTiming(CodedRate ?? UsualRate), form) ?? file;
        _opened.Clear();
        _opened.Add(new Layers(form == default ? recorded : new LinkWriter(recorded, form), recorded, file));
        return _opened[^1];
    }

    public override Footage OpenFootage(Input input, bool isColour = false) => Sources.OpenFootage(input, isColour);

    public override Document? OpenDocument(Input input) => Sources.OpenDocument(input);

    public override IEnumerable<Still> ReadStills(Input input) => Sources.ReadStills(input, Log);

    public override bool IsCoded(Input input) => Sources.IsCoded(input);

    /// <summary>Writes what the wiring and the carrier still hold.</summary>
    public void Complete() => _opened.LastOrDefault()?.Dispose();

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
