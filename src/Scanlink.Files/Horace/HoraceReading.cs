using System.Text;
using System.Text.Json.Nodes;
using Scanlink.Bits;
using Scanlink.Horace;

namespace Scanlink.Files;

/// <summary>Sends decoded pages everywhere that a job wants them: pictures, report, data, tails and messages.</summary>
internal sealed class HoraceReading : IDisposable
{
    private const int MostDeparturesShown = 200;

    private readonly Job _job;
    private readonly PageRange _range;
    private readonly PictureOutput? _pictures;
    private readonly HoracePresenter? _presenter;
    private readonly Report? _report;
    private readonly Stream? _data,
        _tails;
    private readonly BitWriter _dataBits = new();
    private readonly HoraceSummary _summary = new();
    private readonly HoraceSightings _sightings = new();
    private long _pagesSeen;

    public HoraceReading(Job job, bool writesPictures)
    {
        Settings settings = job.Settings;
        _job = job;
        _range = new PageRange(settings);
        _pictures = writesPictures ? PictureOutput.Open(job, isVideo: true) : null;
        _presenter = _pictures is null ? null : new HoracePresenter(_pictures, settings.Has(Setting.AsCoded));
        _report = Report.Open(job);
        _data = settings.Text(HoraceSettings.DataOut) is { } data ? job.Outputs.Open(data) : null;
        _tails = settings.Text(HoraceSettings.TailsOut) is { } tails ? job.Outputs.Open(tails) : null;
    }

    /// <summary>Gives a recorder's time for a bit of the stream. It is asked in order.</summary>
    public Func<long, (string Text, TimeSpan TimeOfDay)?>? RecorderTime { get; init; }

    /// <summary>Decodes the stream and sums it up; null if it holds no page.</summary>
    public JsonObject? Run(HoraceDecoder decoder, Stream input, Action<JsonObject>? addFacts = null)
    {
        decoder.Decode(input, Take, _job.Threads);
        if (_summary.Pages == 0)
        {
            return _pagesSeen == 0
                ? null
                : throw new ScanlinkException(
                    ErrorKind.Malformed,
                    $"none of the stream's {Words.Count(_pagesSeen, "page")} lies between --from and --to"
                );
        }

        _presenter?.Complete();
        _pictures?.Complete();
        _data?.Write(_dataBits.Bytes);
        JsonObject facts = _summary.ToJson(checksConformance: _job.Settings.Has(Setting.Strict));
        addFacts?.Invoke(facts);
        _report?.Complete(facts);
        Conclude(decoder.EndsInStrayBits);
        return facts;
    }

    public void Dispose()
    {
        _pictures?.Dispose();
        _report?.Dispose();
    }

    private bool Take(HoracePage page)
    {
        _pagesSeen++;
        var recorded = RecorderTime?.Invoke(page.BitOffset);
        int place = _range.Place(page, recorded?.TimeOfDay);
        if (place != 0)
        {
            return place < 0;
        }

        if (_summary.Pages == 0 && page.Parameters is not { DpcmKernel: 0, EntropyTable: 0 })
        {
            _job.Warn(
                $"the stream names DPCM kernel {page.Parameters.DpcmKernel} and entropy table {page.Parameters.EntropyTable}; only 0 is defined, so it is read with that and may look wrong"
            );
        }

        foreach (
            Departure departure in page.Departures.Take((int)Math.Max(0, MostDeparturesShown - _summary.Departures))
        )
        {
            _job.Damage($"bit {departure.Bit}, page {page.Index}: clause {departure.Clause}: {departure.Text}");
        }

        _summary.Add(page, recorded?.Text);
        _job.Viewer?.Invoke(_sightings.Of(page, recorded));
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
            _job.Note(_summary.Describe());
        }

        if (_summary.Departures > MostDeparturesShown)
        {
            _job.Damage($"{_summary.Departures - MostDeparturesShown} more departures; --report lists them all");
        }

        if (endsInStrayBits && _job.Settings.Has(Setting.Strict))
        {
            _job.Damage(
                $"bit {_summary.EndBit}: clause 2.1.2: bits that are neither line nor fill follow the last line"
            );
        }

        if (_summary.DescribeDamage() is { } damage)
        {
            _job.Warn(damage);
        }

        if (_data is not null && _summary.Packets == 0)
        {
            _job.Warn("the stream has no data lines, so the data file is empty");
        }
    }
}
