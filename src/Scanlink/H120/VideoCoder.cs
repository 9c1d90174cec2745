using Scanlink.Bits;
using Scanlink.Media;

namespace Scanlink.H120;

/// <summary>
/// An encoder that feeds a channel of constant rate through a buffer, which it neither overfills nor lets run dry.
/// </summary>
/// <param name="rate">The channel's bits a second.</param>
internal abstract class VideoCoder(double rate)
{
    private double _drained;

    /// <summary>The bits that are ready. The caller takes them away.</summary>
    public BitWriter Output { get; } = new();

    /// <summary>The time that has been coded.</summary>
    public double Seconds { get; private set; }

    /// <summary>If set, gets the buffer's bits every 2 ms, as H.130 signals them.</summary>
    public Queue<int>? BufferStates { get; set; }

    public long Frames { get; private set; }

    /// <summary>The most and the least that the buffer has held.</summary>
    public (int Least, int Most) BufferRange { get; private set; } = (int.MaxValue, 0);

    protected double Rate => rate;

    protected long Generated { get; set; }

    protected int Fullness => (int)(Generated - _drained);

    /// <param name="frame">Both fields, at the codec's size.</param>
    /// <param name="remaining">The frames from this one to the end, if that is in sight.</param>
    public void Code(ColourPicture frame, int? remaining)
    {
        CodeFrame(frame, remaining);
        Frames++;
    }

    /// <summary>Asks for a fast update, or in section 3 a demand refresh.</summary>
    public abstract void RequestUpdate();

    /// <summary>Ends the stream, on a whole byte.</summary>
    public virtual void Complete() => Output.Write(0, (int)(-Output.Length & 7));

    /// <summary>Says that the channel took fewer bits than its rate.</summary>
    public void Withhold(double bits) => _drained -= bits;

    protected abstract void CodeFrame(ColourPicture frame, int? remaining);

    /// <summary>Lets the channel run.</summary>
    protected void Pass(double seconds)
    {
        const double StatesPerSecond = 500;
        int most = Math.Max(BufferRange.Most, Fullness);
        for (
            long state = (long)Math.Ceiling(Seconds * StatesPerSecond);
            BufferStates is not null && state < (Seconds + seconds) * StatesPerSecond;
            state++
        )
        {
            BufferStates.Enqueue((int)(Fullness - (rate * ((state / StatesPerSecond) - Seconds))));
        }

        Seconds += seconds;
        _drained = _drained + (rate * seconds);
        BufferRange = (Math.Min(BufferRange.Least, Fullness), most);
    }
}

/// <summary>Takes a stream in pieces of any size, and lends each picture as it is finished.</summary>
internal interface IVideoDecoder
{
    void Write(ReadOnlySpan<byte> bytes);

    /// <summary>Says that the stream ends here, or that data is lost here.</summary>
    void Flush();
}
