using System.Buffers;
using Scanlink.Bits;
using Scanlink.Media;
using Scanlink.Threading;
using Scanlink.Vectors;

namespace Scanlink.Horace;

/// <summary>
/// Codes pictures as one HORACE stream (IRIG 210). Either hand it pictures with <see cref="Write"/> and end with
/// <see cref="Finish(IBufferWriter{byte})"/>, or let <see cref="Encode"/> read them.
/// </summary>
/// <remarks>
/// Each picture is scaled to a page. A line is coded by DPCM from the pixel before, with one of eight jumps, and each
/// jump's code depends on the jump before it. Lines are independent, so a vector codes as many at once as it has lanes.
/// At a fixed rate, lines fall back to coarse, subsampled or two-bit coding until the page fits, and fill makes up the
/// rest. Best effort picks the jumps by a trellis search rather than one at a time.
/// </remarks>
public sealed class HoraceEncoder
{
    private const int Modes = 8;

    private readonly EncodingPlan _plan;
    private readonly VectorLevel _level;
    private readonly PageSchedule _schedule;
    private readonly long[] _linesByMode = new long[Modes];
    private BitWriter _stream = new();
    private Job? _ownJob;
    private bool _isFinished;

    /// <summary>Plans a stream for pictures of the given format.</summary>
    /// <exception cref="ScanlinkException">The options are out of range, or the rate is too low for them.</exception>
    public HoraceEncoder(VideoFormat source, HoraceEncoderOptions? options = null)
        : this(source, options, Simd.Best) { }

    internal HoraceEncoder(VideoFormat source, HoraceEncoderOptions? options, VectorLevel level)
    {
        ArgumentNullException.ThrowIfNull(source);
        _plan = Planner.Plan(source, options ?? new HoraceEncoderOptions());
        _level = level;
        _schedule = new PageSchedule(_plan);
    }

    /// <summary>What the pages announce, with every open choice made.</summary>
    public HoraceParameters Parameters => _plan.Parameters;

    /// <summary>
    /// Fields a second before skipping: a multiple of the source's rate if one is within 1% of 60, else 60.
    /// </summary>
    public Ratio FieldRate => _plan.FieldRate;

    /// <summary>Whether the source has a page's size and rate, so that each picture is one page as it stands.</summary>
    public bool PicturesArePages => _plan.PicturesAreFields;

    /// <summary>Source pictures taken so far.</summary>
    public long Pictures { get; private set; }

    /// <summary>Pages written so far.</summary>
    public long Pages { get; private set; }

    /// <summary>Bits written so far, without the last byte's padding.</summary>
    public long Bits { get; private set; }

    /// <summary>Data packets that the pages had no room for, and that follow the last one.</summary>
    public int PacketsAfterLastPage { get; private set; }

    /// <summary>Picture lines written so far in exactly this mode.</summary>
    public long LinesIn(LineMode mode) => _linesByMode[(int)mode];

    /// <summary>Takes the next picture and writes the pages that fall in its time: none, one or many.</summary>
    public void Write(Picture picture, IBufferWriter<byte> output)
    {
        ArgumentNullException.ThrowIfNull(output);
        _plan.Source.CheckSize(picture);
        RequireUnfinished();
        Job job = _ownJob ??= new Job(this, isAlone: true);
        for (Pictures++; _schedule.NextPicture < Pictures; )
        {
            Assign(job);
            job.Encode(picture);
            Deliver(job, output.Write);
        }
    }

    /// <summary>
    /// Ends the stream: the remaining data packets, idle to the end of a field if there is a rate, and ones to the end
    /// of a byte.
    /// </summary>
    public void Finish(IBufferWriter<byte> output)
    {
        ArgumentNullException.ThrowIfNull(output);
        Finish(output.Write);
    }

    /// <summary>Codes all of a source and finishes. The bytes are the same for any number of threads.</summary>
    public void Encode(IPictureSource source, Stream output, int threads = 1)
    {
        ArgumentNullException.ThrowIfNull(source);
        ArgumentNullException.ThrowIfNull(output);
        RequireUnfinished();

        // Under variable skipping, a page's length says which picture comes next.
        threads = Parameters.Skipping.IsVariable ? 1 : threads;
        OrderedWork<Job>.Run(new Pipeline(this, source, output.Write, isAlone: threads <= 1), threads);
        Finish(output.Write);
    }

    private void RequireUnfinished()
    {
        if (_isFinished)
        {
            throw new InvalidOperationException("The stream has been finished.");
        }
    }

    /// <summary>
    /// Gives a job the next page, and the one after if it is from the same picture and its time is already known.
    /// </summary>
    private void Assign(Job job)
    {
        job.Tasks.Clear();
        job.Tasks.Add(_schedule.Take());
        if (!Parameters.Skipping.IsVariable && _schedule.NextPicture < Pictures)
        {
            job.Tasks.Add(_schedule.Take());
        }
    }

    private void Deliver(Job job, Action<ReadOnlySpan<byte>> write)
    {
        Pages += job.Tasks.Count;
        for (int mode = 0; mode < Modes; mode++)
        {
            _linesByMode[mode] += job.LinesByMode[mode];
        }

        Bits += job.Bits;
        if (job.Output != _stream)
        {
            if (job.Stream != _stream)
            {
                job.Stream.Clear();
                job.Stream.Append(_stream.Bytes, _stream.Length);
                _stream = job.Stream;
            }

            _stream.Append(job.Output.Bytes, job.Bits);
            job.Output.Clear();
        }

        WriteIdle(_schedule.WaitForLink(Bits));
        Drain(write);
    }

    private void Finish(Action<ReadOnlySpan<byte>> write)
    {
        RequireUnfinished();
        _isFinished = true;
        foreach (BitString packet in Pages == 0 ? [] : _schedule.RemainingPackets())
        {
            if (++PacketsAfterLastPage + _plan.DataPlaces.Count > Limits.DataLinesPerPage)
            {
                throw new ScanlinkException(
                    ErrorKind.OverLimit,
                    $"over {Limits.DataLinesPerPage} data lines are left after the last page; send more in each page"
                );
            }

            LineWriter.WriteDataLine(_stream, packet, _plan.Options.Data!);
            Bits += LineWriter.DataLineBits(packet, _plan.Options.Data!);
            Drain(write);
        }

        if (_plan.Options.Rate is not null)
        {
            long fields = _plan.FieldsWithin(Bits);
            WriteIdle(_plan.BitsAfter(fields) == Bits ? 0 : _plan.BitsAfter(fields + 1) - Bits);
        }

        _stream.PadToByteWithOnes();
        Drain(write);
    }

    private void WriteIdle(long bits)
    {
        _stream.WriteOnes(bits);
        Bits += bits;
    }

    private void Drain(Action<ReadOnlySpan<byte>> write)
    {
        write(_stream.WholeBytes);
        _stream.DropWholeBytes();
    }

    /// <summary>
    /// One thread's work: a page or two from one picture. A lone thread writes straight into the stream.
    /// </summary>
    private sealed class Job(HoraceEncoder owner, bool isAlone, Job? sibling = null)
    {
        private readonly PageEncoder _encoder = sibling?._encoder ?? new(owner._plan, owner._level);

        public Picture Picture => field ??= new Picture(owner._plan.Source.Width, owner._plan.Source.Height);

        public List<PageTask> Tasks { get; } = [];

        public BitWriter Output => isAlone ? owner._stream : OwnOutput;

        private BitWriter OwnOutput => field ??= new BitWriter();

        /// <summary>
        /// Where the stream goes on while this job is delivered, so that its bytes stay in one core's cache.
        /// </summary>
        public BitWriter Stream { get; } = new();

        public long Bits { get; private set; }

        public long[] LinesByMode { get; } = new long[Modes];

        public void Encode(Picture picture)
        {
            long before = Output.Length;
            Array.Clear(LinesByMode);
            for (int i = 0; i < Tasks.Count; i++)
            {
                _encoder.Encode(picture, isSamePicture: i > 0, Tasks[i], Output, LinesByMode);
            }

            Bits = Output.Length - before;
        }
    }

    private sealed class Pipeline(
        HoraceEncoder owner,
        IPictureSource source,
        Action<ReadOnlySpan<byte>> write,
        bool isAlone
    ) : IOrderedWork<Job>
    {
        private Picture? _latest;

        public Job CreateJob(Job? sibling) => new(owner, isAlone, sibling);

        public bool TryLoad(Job job)
        {
            if (owner._schedule.NextPicture < owner.Pictures && _latest != job.Picture)
            {
                _latest?.Samples.CopyTo(job.Picture.Samples);
            }

            for (; owner._schedule.NextPicture >= owner.Pictures; owner.Pictures++)
            {
                if (!source.TryRead(job.Picture))
                {
                    return false;
                }
            }

            _latest = job.Picture;
            owner.Assign(job);
            return true;
        }

        public void Process(Job job) => job.Encode(job.Picture);

        public void Deliver(Job job) => owner.Deliver(job, write);
    }
}
