using Scanlink.Containers;
using Scanlink.Media;

namespace Scanlink.Files;

/// <summary>Pictures opened for coding.</summary>
internal abstract class Footage : IPictureSource, IColourSource, IDisposable
{
    public abstract VideoFormat Format { get; }

    /// <summary>Once reading has ended: why it ended early, or null.</summary>
    public abstract string? Damage { get; }

    public abstract bool TryRead(Picture picture);

    public abstract bool TryRead(ColourPicture picture);

    /// <summary>Each picture at its own size, where a file may hold several; each is lent until the next.</summary>
    public virtual IEnumerable<Still> Stills()
    {
        for (var picture = new Picture(Format.Width, Format.Height); TryRead(picture); )
        {
            yield return new Still(picture) { PixelAspect = Format.PixelAspect };
        }
    }

    /// <summary>
    /// Ends a job that read <paramref name="pictures"/>: refuses none at all, and warns of an early end.
    /// </summary>
    public void Conclude(long pictures, Input input, Journal log)
    {
        if (pictures == 0)
        {
            throw new ScanlinkException(
                ErrorKind.Malformed,
                $"{input.Name} holds no whole picture{(Damage is null ? "" : $": {Damage}")}"
            );
        }

        if (Damage is not null)
        {
            log.Damage(DamageKind.Loss, Remedy.LeftOut, $"{Damage}; {Words.Count(pictures, "whole picture")} read");
        }
    }

    public virtual void Dispose() { }
}

internal sealed class Y4mFootage(Stream input) : Footage
{
    private readonly Y4mReader _reader = new(input);

    public override VideoFormat Format => _reader.Format;

    public override string? Damage => _reader.Damage;

    public override bool TryRead(Picture picture) => _reader.TryRead(picture);

    public override bool TryRead(ColourPicture picture) => _reader.TryRead(picture);
}

/// <summary>Stills as footage: any that is not the size of the first is scaled to it.</summary>
internal sealed class StillFootage : Footage
{
    private readonly IEnumerator<Still> _stills;
    private readonly Func<string?> _damage;
    private bool _holdsOne;

    public StillFootage(IEnumerable<Still> stills, Func<string?> damage, Ratio? rate = null)
    {
        _stills = stills.GetEnumerator();
        _damage = damage;
        _holdsOne = _stills.MoveNext();
        if (!_holdsOne)
        {
            throw new ScanlinkException(ErrorKind.Malformed, damage() ?? "the file holds no picture");
        }

        Format = _stills.Current.Format with { Rate = rate };
    }

    public override VideoFormat Format { get; }

    public override string? Damage => _damage();

    public override bool TryRead(Picture picture)
    {
        if (Stills().FirstOrDefault()?.ToGrey() is not { } next)
        {
            return false;
        }

        new Scaler(next.Width, next.Height, picture.Width, picture.Height).Scale(next, picture);
        return true;
    }

    public override bool TryRead(ColourPicture picture)
    {
        if (Stills().FirstOrDefault() is not { } next)
        {
            return false;
        }

        new ColourScaler(next.Format, Format).Scale(VideoColour.FromStill(next), picture);
        return true;
    }

    public override IEnumerable<Still> Stills()
    {
        while (_holdsOne || _stills.MoveNext())
        {
            _holdsOne = false;
            yield return _stills.Current;
        }
    }

    public override void Dispose()
    {
        _stills.Dispose();
        base.Dispose();
    }
}
