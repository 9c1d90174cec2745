using System.Globalization;
using Scanlink.Media;

namespace Scanlink.Files;

/// <summary>Gives a codec's pictures or its sound to a program, as copies that it may keep.</summary>
internal sealed class FrameDecoding(ReadOptions options, Journal log, Action<Frame>? frames, Action<SoundBlock>? sound)
    : DecodeContext(options, log)
{
    private Blocks? _blocks;

    public override bool TakesSound => sound is not null;

    public override PictureOutput? OpenPictures(PictureKind kind)
    {
        if (frames is null)
        {
            return null;
        }

        var output = new Frames(this, frames);
        Viewer = output.See;
        return output;
    }

    public override SoundOutput? OpenSound(int rate, int channels)
    {
        _blocks ??= sound is null ? null : new Blocks(rate, channels, sound);
        return _blocks;
    }

    public override Stream? OpenSideData(Setting setting) => setting.Name == "data" ? Options.Data : null;

    private sealed class Blocks(int rate, int channels, Action<SoundBlock> give) : SoundOutput
    {
        private long _samples;

        public override void Write(ReadOnlySpan<short> samples)
        {
            if (!samples.IsEmpty)
            {
                give(
                    new SoundBlock(
                        TimeSpan.FromSeconds((double)_samples / channels / rate),
                        rate,
                        channels,
                        samples.ToArray()
                    )
                );
                _samples += samples.Length;
            }
        }
    }

    /// <summary>
    /// A frame is timed as a video file would show it, and has the damage of the coded pictures that make it.
    /// </summary>
    private sealed class Frames(DecodeContext context, Action<Frame> give) : PictureOutput
    {
        private double _seconds;
        private double? _firstCoded;
        private double _damage;
        private TimeSpan? _timeOfDay;

        public override bool TakesStills => true;

        public void See(FrameInfo info)
        {
            _damage = Math.Max(_damage, info.Damage);
            _timeOfDay ??= info.Time?.TimeOfDay;
            _firstCoded ??= info.Seconds;
            if (context.Options.AsCoded)
            {
                _seconds = info.Seconds - _firstCoded ?? 0;
            }

            if (info.Damage > 0)
            {
                string text = string.Create(
                    CultureInfo.InvariantCulture,
                    $"{100 * info.Damage:0.#}% of a picture is damaged"
                );
                context.Log.Record(
                    new Damage(info.LostLock ? DamageKind.LostLock : DamageKind.Errors, context.Options.Remedy, text)
                    {
                        BitOffset = info.BitOffset,
                        Time = info.Seconds is { } seconds ? TimeSpan.FromSeconds(seconds) : null,
                    }
                );
            }
        }

        public override void Write(Picture picture, VideoFormat format, bool isRepeat) =>
            Show(isRepeat ? null : new Still(picture.Clone()), null, format);

        public override void Write(ColourPicture picture, VideoFormat format, bool isRepeat) =>
            Show(null, isRepeat ? null : picture.Clone(), format);

        public override void Write(Still still) => Give(new Frame(still.Copy()) { Damage = _damage });

        /// <summary>With neither picture, the last one is held.</summary>
        private void Show(Still? grey, ColourPicture? colour, VideoFormat format)
        {
            if (grey is not null || colour is not null)
            {
                Give(
                    new Frame(grey, colour)
                    {
                        Time = TimeSpan.FromSeconds(_seconds),
                        PixelAspect = format.PixelAspect,
                        Scan = format.Scan,
                        TimeOfDay = _timeOfDay,
                        Damage = _damage,
                    }
                );
            }

            _seconds += 1 / format.Rate?.Value ?? 0;
        }

        private void Give(Frame frame)
        {
            _damage = 0;
            _timeOfDay = null;
            give(frame);
        }
    }
}
