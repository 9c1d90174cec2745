using System.Globalization;
using System.Text.RegularExpressions;
using Scanlink.Media;

namespace Scanlink.Files;

/// <summary>Writes each picture once, with square pixels unless it is wanted as coded: into one file, or into <c>name%04d.png</c> from 1 on.</summary>
internal sealed partial class StillOutput(Job job, Action<Picture, Stream> write, bool holdsMany) : PictureOutput
{
    private readonly Match _number = NumberPattern().Match(Path.GetFileName(job.OutputPath));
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

    [GeneratedRegex(@"%(\d{0,2})d")]
    private static partial Regex NumberPattern();

    private Stream NextFile()
    {
        string path = job.OutputPath, name = Path.GetFileName(path);
        _pictures++;
        if (_number.Success)
        {
            _file?.Dispose();
            string number = _pictures.ToString($"D{_number.Groups[1].Value}", CultureInfo.InvariantCulture);
            return _file = job.Outputs.Open(path[..(path.Length - name.Length + _number.Index)] + number + name[(_number.Index + _number.Length)..]);
        }

        return _pictures == 1 || holdsMany ? _file ??= job.Outputs.Open(path)
            : throw Settings.Wrong($"there are several pictures and '{name}' holds one; write to '{Path.GetFileNameWithoutExtension(name)}%04d{Path.GetExtension(name)}'");
    }
}
