using System.Collections.Concurrent;
using System.Text;
using System.Text.Json.Nodes;
using Scanlink.Bits;
using Scanlink.Horace;
using Scanlink.Links;

namespace Scanlink.Files;

/// <summary>Sends decoded pages everywhere that they are wanted: pictures, report, data, tails and messages.</summary>
internal sealed class HoraceReading
{
    private const int MostDeparturesShown = 200;

    private readonly DecodeContext _context;
    private readonly PageRange _range;
    private readonly PictureOutput? _pictures;
    private readonly HoracePresenter? _presenter;
    private readonly Report? _report;
    private readonly Stream? _data,
        _tails;
    private readonly BitWriter _dataBits = new();
    private readonly HoraceSummary _summary = new();
    private readonly HoraceFrameInfo _frameInfo = new();
    private readonly ConcurrentDictionary<long, CarrierTime?> _recorded = [];
    private long _pagesSeen;
    private bool _isTimeGuessed;
    private HoraceDialect _dialect = HoraceDialect.Standard;

    public HoraceReading(DecodeContext context)
    {
        _context = context;
        _range = new PageRange(context.Options.For<HoraceReadOptions>());
        _pictures = context.OpenPictures(PictureKind.Video);
        _presenter = _pictures is null ? null : new HoracePresenter(_pictures, context.Options.AsCoded);
        _report = context.Report;
        _data = context.OpenSideData(HoraceSettings.DataOut);
        _tails = context.OpenSideData(HoraceSettings.TailsOut);
    }

    /// <summary>Words to follow a file's name, for lines that no reading makes pages of.</summary>
    public static string Misfit(string seen) =>
        $"looks like HORACE in no reading that Scanlink knows: it has {seen}; "
        + "--line-width, --line-counter and the like force one";

    /// <summary>Decodes the stream and sums it up.</summary>
    public JsonObject Run(Input input)
    {
        ReadOptions options = _context.Options;
        HoraceReadOptions stated = options.For<HoraceReadOptions>();
        LineSurvey survey = Survey(input);
        _dialect = survey.Judge(
            found => DialectSettings.Force(found, stated),
            needsWidth: stated is not { ExtraCodes: null, RoundsSubsampledDown: null }
        );
        var decoder = new HoraceDecoder(
            new HoraceDecoderOptions
            {
                Link = _context.Source.Choices,
                Dialect = _dialect,
                BitRate = stated.BitRate is { } rate
                    ? Math.Max(1, (long)(rate / _context.Source.FrameExpansion))
                    : null,
                Clock = _context.Source.Channel?.Clock is { } clock ? bit => NoteTime(bit, clock.TimeOf(bit)) : null,
                Soft = _context.Source.Soft,
                Conceal = options.Conceal,
                BestEffort = stated.BestEffort,
                CheckConformance = options.Strict,
                VariableLengthData = stated.VariableLengthData,
                IsLive = _context.IsLive,
                Origin = _context.Source.FirstBit / 8,
            }
        );
        decoder.Decode(input, Take, options.Threads);
        if (_pagesSeen == 0)
        {
            throw survey.Describe() is { } seen
                ? new ScanlinkException(ErrorKind.Malformed, $"{input.Name} {Misfit(seen)}")
                : Codec.NotRecognised(input);
        }

        if (_summary.Pages == 0)
        {
            throw new ScanlinkException(
                ErrorKind.Malformed,
                $"none of the stream's {Words.Count(_pagesSeen, "page")} lies between --from and --to"
            );
        }

        _presenter?.Complete();
        _pictures?.Complete();
        _data?.Write(_dataBits.Bytes);
        Conclude(decoder.EndsInStrayBits);
        JsonObject facts = _summary.ToJson(checksConformance: options.Strict);
        facts.Insert(2, "readings", ConcludeReadings());
        return _context.Conclude(facts);
    }

    /// <summary>A live link cannot wait for pages, so it is judged by the lines that showed it.</summary>
    private LineSurvey Survey(Input input)
    {
        const int Before = 1 << 13,
            After = 1 << 18;
        TrackSource source = _context.Source;
        int spread = source.Wiring.Form.Packing == Packing.BitPerByte ? 8 : 1;
        int start = Math.Max(0, source.Hit - (Before * spread)) & ~7;
        ReadOnlySpan<byte> head = _context.IsLive ? input.Head : input.Peek(start + (After * spread));
        ReadOnlySpan<byte> bytes = head[Math.Min(start, head.Length)..];
        return new LineSurvey(source.Wiring == default ? bytes : LinkReader.ReadAll(source.Wiring, bytes).Span);
    }

    private string? ConcludeReadings()
    {
        string readings = string.Join(' ', DialectSettings.Describe(_dialect));
        string text = $"the encoder read IRIG 210 in another way, so the stream is decoded as by {readings}";
        if (readings != "" && _context.Options.Strict)
        {
            _context.Log.Damage(DamageKind.Departure, Remedy.Corrected, text);
        }
        else if (readings != "" && _presenter is not null)
        {
            _context.Log.Note(text);
        }

        return readings == "" ? null : readings;
    }

    private bool Take(HoracePage page)
    {
        _pagesSeen++;
        _recorded.TryRemove(page.BitOffset, out CarrierTime? arrival);
        var recorded = arrival?.Label;
        _isTimeGuessed |= page.IsTimeGuessed;
        if (_pagesSeen == 1 || (page.HasPlainLengths && _dialect.IsDataLengthPlain is null))
        {
            _dialect = _dialect with
            {
                HasTailCodes = page.Vertical.Get(VerticalCodes.TailCodes) ? null : _dialect.HasTailCodes,
                Lines = page.Parameters.Lines,
                IsDataLengthPlain = page.HasPlainLengths ? true : _dialect.IsDataLengthPlain,
            };
        }
        int place = _range.Place(page, recorded?.TimeOfDay);
        if (place != 0)
        {
            return place < 0;
        }

        if (_summary.Pages == 0 && page.Parameters is not { DpcmKernel: 0, EntropyTable: 0 })
        {
            _context.Log.Warn(
                $"the stream names DPCM kernel {page.Parameters.DpcmKernel} "
                    + $"and entropy table {page.Parameters.EntropyTable}; "
                    + "only 0 is defined, so it is read with that and may look wrong"
            );
        }

        foreach (
            Departure departure in page.Departures.Take((int)Math.Max(0, MostDeparturesShown - _summary.Departures))
        )
        {
            string text = $"bit {departure.Bit}, page {page.Index}: clause {departure.Clause}: {departure.Text}";
            _context.Log.Damage(
                new Damage(DamageKind.Departure, Remedy.None, text)
                {
                    BitOffset = departure.Bit,
                    Time = TimeSpan.FromSeconds(page.Field / 60.0),
                }
            );
        }

        _summary.Add(page, recorded?.Text);
        _context.Viewer?.Invoke(_frameInfo.Of(page, recorded));
        _presenter?.Write(page);
        _report?.Add(HoraceSummary.Row(page, recorded?.Text));
        WriteSideData(page);
        return true;
    }

    private void WriteSideData(HoracePage page)
    {
        for (int i = 0; _data is not null && i < page.Data.Count; i++)
        {
            _dataBits.Append(page.Data[i].Bits.Bytes, page.Data[i].Bits.Length);
            _data.Write(_dataBits.WholeBytes);
            _dataBits.DropWholeBytes();
        }

        for (int row = 0; _tails is not null && row < page.Tails.Count; row++)
        {
            _tails.Write(Encoding.ASCII.GetBytes($"{page.Tails[row]}\n"));
        }
    }

    private void Conclude(bool endsInStrayBits)
    {
        if (_presenter is not null)
        {
            _context.Log.Note(_summary.Describe());
        }

        if (_isTimeGuessed && !_context.Options.AsCoded)
        {
            _context.Log.Warn(
                "no clock settles when the pages were taken, so the length may be wrong; "
                    + "--rate gives the link's bits a second"
            );
        }

        if (_summary.Departures > MostDeparturesShown)
        {
            _context.Log.Damage(
                DamageKind.Departure,
                Remedy.None,
                $"{_summary.Departures - MostDeparturesShown} more departures; --report lists them all"
            );
        }

        if (endsInStrayBits && _context.Options.Strict)
        {
            _context.Log.Damage(
                DamageKind.Departure,
                Remedy.LeftOut,
                $"bit {_summary.EndBit}: clause 2.1.2: bits that are neither line nor fill follow the last line"
            );
        }

        if (_summary.DescribeDamage() is { } damage)
        {
            // Under --strict each fault has been named already, so the sum stays a warning.
            _context.Log.Record(new Damage(DamageKind.Errors, _context.Options.Remedy, damage));
            _context.Log.Warn(damage);
        }

        if (_data is not null && _summary.Packets == 0)
        {
            _context.Log.Warn("the stream has no data lines, so the data file is empty");
        }
    }

    /// <summary>Keeps the carrier's time of a bit for its page, and gives it in seconds.</summary>
    private double? NoteTime(long bit, CarrierTime? time)
    {
        _recorded[bit] = time;
        return time?.Elapsed.TotalSeconds;
    }
}
