using System.Globalization;
using Scanlink.Media;

namespace Scanlink.Files;

/// <summary>Writes each picture once, with square pixels unless it is wanted as coded: into one file, or into <c>name%04d.png</c> from 1 on.</summary>
internal sealed class StillOutput(Job job, Action<Picture, Stream> write, bool holdsMany) : PictureOutput
{
    private readonly (string Before, string Digits, string After)? _pattern = FindPattern(job.OutputPath);
    private readonly bool _asCoded = job.Settings.Has(Setting.AsCoded);
    private (VideoFormat Format, Scaler Scaler, Picture Picture)? _squared;
    private Stream? _file;
    private long _pictures;

    public override void Write(Picture picture, VideoFormat format, bool isRepeat)
    {
        if (isRepeat)
        {
            return;
        }

        if (!_asCoded && SquareSize(format) is var (width, height) && (width, height) != (picture.Width, picture.Height))
        {
            _squared = _squared?.Format == format ? _squared : (format, new Scaler(picture.Width, picture.Height, width, height), new Picture(width, height));
            _squared.Value.Scaler.Scale(picture, _squared.Value.Picture);
            picture = _squared.Value.Picture;
        }

        write(picture, NextFile());
    }

    private static (string, string, string)? FindPattern(string path)
    {
        int start = path.LastIndexOf('%'), end = path.IndexOf('d', start + 1);
        return start >= path.Length - Path.GetFileName(path).Length && end > start && end - start <= 3 && path[(start + 1)..end].All(char.IsAsciiDigit)
            ? (path[..start], path[(start + 1)..end], path[(end + 1)..]) : null;
    }

    private Stream NextFile()
    {
        string path = job.OutputPath, name = Path.GetFileName(path);
        _pictures++;
        if (_pattern is var (before, digits, after))
        {
            _file?.Dispose();
            return _file = job.Outputs.Open(before + _pictures.ToString($"D{digits}", CultureInfo.InvariantCulture) + after);
        }

        return _pictures == 1 || holdsMany ? _file ??= job.Outputs.Open(path)
            : throw Settings.Wrong($"there are several pictures and '{name}' holds one; write to '{Path.GetFileNameWithoutExtension(name)}%04d{Path.GetExtension(name)}'");
    }
}
