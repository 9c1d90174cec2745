using Scanlink.Bits;
using Scanlink.Conference;
using Scanlink.H120;
using Scanlink.Links;
using Scanlink.Sound;

namespace Scanlink.Files;

/// <summary>
/// Puts a file's picture and sound, and any data, on a line. The last picture is held until the sound and data have
/// ended.
/// </summary>
internal sealed class LineEncoding(EncodeContext context, H130Structure structure, H130Writer writer) : IDisposable
{
    private readonly H130Block _block = new();
    private readonly G722? _wide = structure == H130Structure.StuffedT1 ? new() : null;
    private Input? _soundFile,
        _data;
    private SoundInput? _sound;
    private int _nextData = -1;

    private bool GoesOn => _sound is { HasEnded: false } || _nextData >= 0;

    public void Run(Input input)
    {
        Settings settings = context.Settings;
        H130Mode mode = H120Settings.Mode(settings, structure);
        bool isT1 = structure != H130Structure.E1;
        H120EncoderOptions options = H120Settings.Options(settings, isT1, H130Sender.VideoRate(structure, mode));
        OpenSideFiles(input);
        if (mode.HasFlag(H130Mode.Graphics))
        {
            var fields = new BitWriter();
            SendGraphics(H120Format.Graphics(input, context, options, isT1), fields, NewSender(fields, null));
            return;
        }

        using Footage footage = H120Format.OpenFootage(input, context, isLine: true);
        var encoder = new H120Encoder(footage.Format, options);
        H130Sender sender = NewSender(encoder.Coder.Output, encoder.Coder);

        // Sound often outlasts its video by a moment, which needs no new picture.
        encoder.Encode(
            footage,
            () => _nextData >= 0 || _sound?.LastsFor(0.1) == true,
            () => SendWhile(sender, () => sender.IsReady)
        );
        SendWhile(sender, () => sender.WaitingBits > 0 || GoesOn);
        H120Format.Conclude(encoder, footage, input, context);

        H130Sender NewSender(BitWriter video, VideoCoder? coder) =>
            new(structure, mode, video, coder)
            {
                Data = ReadData,
                Signals =
                    H130Signals.Codec
                    | (options.IsMonochrome ? 0 : H130Signals.Colour)
                    | (SplitScreen.IsAsked(settings) ? H130Signals.SplitScreen : 0),
                Facilities =
                    H130Facilities.Ours | (H120Settings.Is525(settings, isT1).Near ? H130Facilities.SystemM : 0),
            };
    }

    public void Dispose()
    {
        _sound?.Dispose();
        _soundFile?.Dispose();
        _data?.Dispose();
    }

    private void OpenSideFiles(Input input)
    {
        _soundFile = context.Settings.Text(H221Format.SoundIn) is { } path ? new Input(path) : null;
        bool isCoded = _soundFile is null
            ? context.IsCoded(input)
            : context.IsCoded(_soundFile) && !WavReader.Recognises(_soundFile.Head);
        int sampleRate = _wide is null ? 8000 : 16_000;
        _sound = isCoded ? null : SoundInput.Open(_soundFile ?? input, sampleRate);
        if (_sound is null && _soundFile is not null)
        {
            throw new ScanlinkException(ErrorKind.Malformed, $"no sound can be read from {_soundFile.Name}");
        }

        _data = context.Settings.Text(H221Format.DataIn) is { } data ? new Input(data) : null;
        _nextData = _data?.ReadByte() ?? -1;
    }

    /// <summary>The last picture is sent whole each time, so that none is left half replaced.</summary>
    private void SendGraphics(IEnumerable<byte[]> pictures, BitWriter fields, H130Sender sender)
    {
        byte[]? last = null;
        foreach (byte[] picture in pictures)
        {
            last = picture;
            Send(picture);
        }

        while (last is not null && GoesOn)
        {
            Send(last);
        }

        SendWhile(sender, () => sender.WaitingBits > 0);

        void Send(byte[] picture)
        {
            fields.Append(picture, 8L * picture.Length);
            SendWhile(sender, () => sender.IsReady);
        }
    }

    private void SendWhile(H130Sender sender, Func<bool> isDue)
    {
        Span<short> samples = stackalloc short[_wide is null ? H130Block.Frames : 2 * H130Block.Frames];
        Span<byte> octets = stackalloc byte[H130Block.Frames];
        while (isDue())
        {
            _sound?.Read(samples);
            if (_wide is null)
            {
                G711.ALaw.Encode(samples, octets);
            }
            else
            {
                _wide.Encode(samples, octets);
            }
            for (int frame = 0; frame < octets.Length; frame++)
            {
                _block.Sound(frame) = octets[frame];
            }

            sender.Fill(_block);
            writer.Write(_block);
        }
    }

    /// <summary>After the file come ones.</summary>
    private void ReadData(Span<byte> octets)
    {
        foreach (ref byte octet in octets)
        {
            octet = (byte)_nextData;
            _nextData = _nextData < 0 ? -1 : _data!.ReadByte();
        }
    }
}
