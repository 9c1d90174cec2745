using System.Diagnostics.CodeAnalysis;
using Scanlink.Media;
using Scanlink.Threading;
using Scanlink.Vectors;

namespace Scanlink.Horace;

/// <summary>
/// Reads a HORACE stream (IRIG 210) of any form, from any bit, through any damage. Either call
/// <see cref="Decode(Stream, HoraceDecoderOptions?)"/>,
/// or hand over bytes with <see cref="Write"/> and take pages with <see cref="TryRead"/>.
/// </summary>
/// <remarks>
/// The recording's wiring and polarity are found by trying each. The stream is then cut into lines at its
/// start-of-line codes, or on a bad link by a Viterbi search for them, and the lines are put in their pages by their
/// counters and types. Each line's codes are expanded to jumps and summed to pixels. A damaged line is mended last, by
/// a search for the reading of its bits that best fits the lines and pages around it.
/// </remarks>
public sealed class HoraceDecoder
{
    private const int ReadSize = 1 << 15,
        PagesKept = 2;

    private readonly HoraceDecoderOptions _options;
    private readonly VectorLevel _level;
    private readonly PageReader _reader;
    private readonly PageMender _mender;
    private readonly ConformanceCheck? _conformance;

    private Job? _ownJob;
    private long _pages;

    /// <summary>Makes a decoder for one stream.</summary>
    public HoraceDecoder(HoraceDecoderOptions? options = null)
        : this(options, Simd.Best) { }

    internal HoraceDecoder(HoraceDecoderOptions? options, VectorLevel level)
    {
        _options = options ?? new HoraceDecoderOptions();
        _options.Dialect.Check();
        ScanlinkException.RequireSetting(_options.BitRate is null or > 0, "the rate must be above 0");
        _level = level;
        _reader = new PageReader(_options);
        _mender = new PageMender(_options, level);
        _conformance = _options.CheckConformance ? new ConformanceCheck() : null;
    }

    /// <summary>Whether the stream has ended, in bits that are neither line nor fill.</summary>
    public bool EndsInStrayBits => _reader.EndsInStrayBits;

    /// <summary>Decodes a stream as its pages are asked for. There are none if it is not HORACE.</summary>
    public static IEnumerable<HoracePage> Decode(Stream input, HoraceDecoderOptions? options = null)
    {
        ArgumentNullException.ThrowIfNull(input);
        var decoder = new HoraceDecoder(options);
        while (decoder.Advance(input))
        {
            yield return decoder._mender.Take().Copy();
        }
    }

    /// <summary>Takes the next bytes of the recording.</summary>
    public void Write(ReadOnlySpan<byte> bytes) => _reader.Input.Append(bytes);

    /// <summary>Says that the recording has ended, which lets the last pages out.</summary>
    public void Complete() => _reader.Complete();

    /// <summary>Whether the bytes so far hold a page for <see cref="TryRead"/>.</summary>
    public bool HasPage() => Advance(null);

    /// <summary>
    /// Gives the next page, which is the caller's to keep; false if that needs more bytes, or there are no more pages.
    /// </summary>
    public bool TryRead([NotNullWhen(true)] out HoracePage? page)
    {
        page = HasPage() ? _mender.Take().Copy() : null;
        return page is not null;
    }

    /// <summary>
    /// Decodes the rest of a stream as fast as can be. The pages are the same for any number of threads.
    /// </summary>
    /// <param name="input">The bytes after those written so far.</param>
    /// <param name="take">
    /// Is called for each page in order, and returns false to stop. A page's picture and line reports are lent: they
    /// last until the call for the page after it returns. </param>
    /// <param name="threads">The most threads to use.</param>
    public void Decode(Stream input, Func<HoracePage, bool> take, int threads)
    {
        ArgumentNullException.ThrowIfNull(input);
        ArgumentNullException.ThrowIfNull(take);
        var pipeline = new Pipeline(this, input, take, isAlone: threads <= 1);
        _mender.Employ(threads);
        try
        {
            pipeline.GivePages();
            OrderedWork<Job>.Run(pipeline, threads);
        }
        finally
        {
            // Pages that wait for a later one come out even if the input has failed.
            _mender.Employ(1);
            pipeline.GiveLastPages();
        }
    }

    private ReceivedPage? Read(Stream? input)
    {
        ReceivedPage? page = _reader.Read();
        while (page is null && input is not null && !_reader.HasEnded)
        {
            if (!_reader.Input.Fill(input, ReadSize))
            {
                Complete();
            }

            page = _reader.Read();
        }

        return page;
    }

    /// <summary>
    /// Decodes on the caller's thread until a page is ready; false if there are no more bytes for one.
    /// </summary>
    private bool Advance(Stream? input)
    {
        while (!_mender.HasPage && Read(input) is { } received)
        {
            Job job = _ownJob ??= new Job(new Workspace(_level, PagesKept + 1));
            job.Received = received;
            job.Decode();
            Mend(job);
            _reader.Recycle(received);
        }

        if (!_mender.HasPage && _reader.HasEnded)
        {
            _mender.Complete();
        }

        return _mender.HasPage;
    }

    /// <summary>The part that needs the pages before.</summary>
    private void Mend(Job job)
    {
        job.Page!.Index = _pages++;
        HoracePage page = _mender.Add(job.Received!, job.Page, job.Rows);
        page.Departures = _conformance?.Check(job.Received!, page, job.Rows) ?? [];
    }

    /// <summary>
    /// One thread's work space. It writes to several pictures in turn, since the last two pages are still looked at.
    /// </summary>
    private sealed class Workspace(VectorLevel level, int pictures)
    {
        private readonly (Picture? Picture, LineReport[]? Reports)[] _buffers = new (Picture?, LineReport[]?)[pictures];
        private readonly PageDecoder _decoder = new(level);
        private int _turn;

        public (HoracePage Page, Soundness[] Rows) Decode(ReceivedPage received, Soundness[] rows)
        {
            var (width, height) = received.Parameters;
            _turn = (_turn + 1) % _buffers.Length;
            ref var buffer = ref _buffers[_turn];
            buffer = (
                Picture.Reuse(buffer.Picture, width, height),
                buffer.Reports?.Length == height ? buffer.Reports : new LineReport[height]
            );
            HoracePage page = _decoder.Decode(received, buffer.Picture!, buffer.Reports!);
            rows = rows.Length == height ? rows : new Soundness[height];
            _decoder.Rows.CopyTo(rows, 0);
            return (page, rows);
        }
    }

    private sealed class Job(Workspace workspace)
    {
        public Workspace Workspace => workspace;

        public ReceivedPage? Received { get; set; }

        public HoracePage? Page { get; private set; }

        public Soundness[] Rows { get; private set; } = [];

        public void Decode() => (Page, Rows) = workspace.Decode(Received!, Rows);
    }

    private sealed class Pipeline(HoraceDecoder owner, Stream input, Func<HoracePage, bool> take, bool isAlone)
        : IOrderedWork<Job>
    {
        private volatile bool _isStopped;

        public Job CreateJob(Job? sibling) =>
            new(sibling?.Workspace ?? new Workspace(owner._level, PagesKept + (isAlone ? 1 : 2)));

        public bool TryLoad(Job job)
        {
            if (job.Received is { } finished)
            {
                owner._reader.Recycle(finished);
            }

            if (_isStopped)
            {
                return false;
            }

            job.Received = owner.Read(input);
            return job.Received is not null;
        }

        public void Process(Job job) => job.Decode();

        public void Deliver(Job job)
        {
            if (!_isStopped)
            {
                owner.Mend(job);
                GivePages();
            }
        }

        public void GivePages()
        {
            try
            {
                while (!_isStopped && owner._mender.HasPage)
                {
                    _isStopped = !take(owner._mender.Take());
                }
            }
            catch
            {
                _isStopped = true;
                throw;
            }
        }

        public void GiveLastPages()
        {
            if (!_isStopped)
            {
                owner._mender.Complete();
                GivePages();
            }
        }
    }
}
