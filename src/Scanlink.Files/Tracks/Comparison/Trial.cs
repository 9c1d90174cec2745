using Scanlink.Links;
using Scanlink.Media;

namespace Scanlink.Files;

/// <summary>How the pictures on the receiver's screen compare with the sample.</summary>
/// <param name="Psnr">Of luma, in dB; infinite if nothing differs.</param>
/// <param name="Ssim">Of luma.</param>
/// <param name="Errors">The single bits that the channel flipped.</param>
internal sealed record Outcome(double Psnr, double Ssim, long Errors);

/// <summary>
/// A sample coded by one codec, which can be received through any number of channels, on several threads at once.
/// </summary>
internal sealed class Trial
{
    private readonly Sample _sample;
    private readonly Transmission _sent;
    private readonly Timetable _timetable = new();

    public Trial(Sample sample, Transmission sent, CancellationToken stop)
    {
        _sample = sample;
        _sent = sent;
        Clean = Run(new Impairments(), new Screen(sample, _timetable.Note, null), stop);
    }

    public double BitRate => _sent.BitRate;

    /// <summary>A picture that is sent twice counts once.</summary>
    public double PicturesPerSecond => _timetable.Shots / _sent.Seconds;

    public string Description => _sent.Description;

    /// <summary>The outcome on a link with no faults.</summary>
    public Outcome Clean { get; }

    /// <param name="channel">The link's faults.</param>
    /// <param name="shown">Is lent, for each of the sample's pictures in order, what the screen shows then.</param>
    /// <param name="stop">Ends the work, with an exception.</param>
    public Outcome Receive(Impairments channel, Action<int, ColourPicture>? shown, CancellationToken stop) =>
        Run(channel, new Screen(_sample, (place, _) => _timetable.ShotAt(place), shown), stop);

    private Outcome Run(Impairments channel, Screen screen, CancellationToken stop)
    {
        using var reception = new Reception(_sent, channel, stop);
        try
        {
            _sent.Decode(reception, screen);
        }
        catch (ScanlinkException exception) when (exception.Kind != ErrorKind.InvalidSettings)
        {
            // Noise passed for something that the decoder refuses, so the screen keeps what it has.
        }

        reception.CopyTo(Stream.Null);
        Quality quality = screen.Complete();
        return new Outcome(quality.Psnr, quality.Ssim, (long)Math.Round(reception.Errors * _sent.Share));
    }
}
