using Scanlink.H261;
using Scanlink.Links;

namespace Scanlink.Files;

/// <summary>
/// Multiplexes a file's picture and sound, and any data, into a call. Each picture enters the channel at the time of
/// its sound.
/// </summary>
internal sealed class CallEncoding(EncodeContext context) : IDisposable
{
    private readonly List<IDisposable?> _open = [];
    private readonly BchFramer _framer = new();
    private readonly Queue<byte> _video = [];
    private readonly byte[] _octets = new byte[ServiceChannel.Octets];
    private readonly Dictionary<H221Channel, Input> _files = [];

    /// <summary>The bytes still to go of the last frame that had video in it.</summary>
    private int _videoLeft;

    public void Run(Input input)
    {
        Settings settings = context.Settings;
        H261EncoderOptions options = H261Format.Options(settings);
        bool hasVideo = !WavReader.Recognises(input.Head);
        var plan = new CallPlan(settings, hasVideo, hasSound: true);
        var coder = new CallSound(plan.IsWide);
        Input soundFile = Open(H221Format.SoundIn) ?? input;
        SoundInput? sound = Keep(
            context.IsCoded(soundFile) && !WavReader.Recognises(soundFile.Head)
                ? null
                : SoundInput.Open(soundFile, coder.Rate)
        );
        if (sound is null && (soundFile != input || !hasVideo))
        {
            throw new ScanlinkException(ErrorKind.Malformed, $"no sound can be read from {soundFile.Name}");
        }

        plan = sound is null ? new CallPlan(settings, hasVideo, hasSound: false) : plan;
        foreach (
            var (channel, setting) in new[]
            {
                (H221Channel.Data, H221Format.DataIn),
                (H221Channel.Application, H221Format.ApplicationIn),
            }
        )
        {
            if (Open(setting) is { } file)
            {
                _files[channel] = file;
            }
        }

        var multiplexer = new H221Multiplexer(plan.Slots, plan.At(0), NextOctet);
        context.CodedRate = 64_000 * plan.Slots;
        Stream output = context.OpenBits();
        if (hasVideo)
        {
            using Footage footage = H261Format.OpenFootage(input, context, options);
            H261Size? size = options.Size ?? (plan.Slots == 1 ? H261Size.Qcif : null);
            var encoder = new H261Encoder(
                footage.Format,
                options with
                {
                    Rate = plan.LeastRate(H221Channel.Video),
                    Size = size,
                    IsFramed = true,
                    KeepsTime = true,
                }
            );
            H261Summary summary = encoder.Encode(footage, context.Threads, (bits, until, _) =>
            {
                // The frames keep a little behind the pictures, so that they are full and no fill delays the video.
                _framer.Add(bits.Bytes, bits.Length);
                SendWhile(() =>
                    (multiplexer.Submultiframes + 10.0) / ServiceChannel.PerSecond <= until / Layout.Clock.Value
                );
            });
            H261Format.Conclude(summary, encoder, footage, input, context);
            _framer.Pad();
        }

        SendWhile(() =>
            _framer.Waiting > 0
            || _videoLeft > 0
            || sound is { HasEnded: false }
            || _files.Count > 0
            || multiplexer.Submultiframes < ServiceChannel.PerMultiframe
        );
        double seconds = (double)multiplexer.Submultiframes / ServiceChannel.PerSecond;
        context.Log.Note(
            $"H.221 at {Words.Rate(64_000 * plan.Slots)}: {seconds:0.##} s, sound {BasNames.Of(plan.At(0).Sound)}"
        );

        void SendWhile(Func<bool> isDue)
        {
            while (isDue())
            {
                sound?.Read(coder.Samples);
                coder.Encode(multiplexer.Mode.Sound, _octets);
                multiplexer.Wanted = plan.At(multiplexer.Submultiframes + 1);
                output.Write(multiplexer.Next(_octets));
            }
        }
    }

    public void Dispose() => _open.ForEach(each => each?.Dispose());

    private Input? Open(Setting setting) => context.Settings.Text(setting) is { } path ? Keep(new Input(path)) : null;

    private T Keep<T>(T opened)
        where T : IDisposable?
    {
        _open.Add(opened);
        return opened;
    }

    /// <summary>A file that has ended, or was never given, is ones.</summary>
    private byte NextOctet(H221Channel channel)
    {
        if (channel != H221Channel.Video)
        {
            int octet = _files.GetValueOrDefault(channel)?.ReadByte() ?? -1;
            _files.Remove(octet < 0 ? channel : H221Channel.Other);
            return (byte)octet;
        }

        if (_video.Count == 0)
        {
            _videoLeft = _framer.Waiting >= BchFramer.VideoBits ? (BchFramer.FrameBits / 8) + 1 : _videoLeft;
            Array.ForEach(_framer.Next(), _video.Enqueue);
        }

        _videoLeft = Math.Max(_videoLeft - 1, 0);
        return _video.Dequeue();
    }
}
