using System.Text.Json.Nodes;
using Scanlink.Conference;
using Scanlink.Links;
using Scanlink.Sound;

namespace Scanlink.Files;

/// <summary>Takes a line apart into pictures, sound and data, all timed from its first whole supermultiframe.</summary>
internal sealed class LineReading
{
    private const int MostChangesListed = 1000;

    private readonly DecodeContext _context;

    private readonly H130Reader _reader = new();
    private readonly PictureOutput? _pictures;
    private readonly H120Reading _reading;
    private readonly JsonArray _changes = [];
    private G722? _wide;
    private (H130Mode, H130Signals)? _signalled;
    private long _soundBlocks;
    private bool _hasSound;

    public LineReading(DecodeContext context)
    {
        _context = context;
        _pictures = context.OpenPictures(PictureKind.VideoWithSound);
        _reading = new H120Reading(context, _pictures);
    }

    public JsonObject Run(Input input)
    {
        H130Receiver? receiver = null;
        foreach (H130Block block in _reader.Blocks(input))
        {
            receiver ??= new H130Receiver(
                _reader.Structure!.Value,
                H120Settings.DecoderOptions(_context.Options),
                (picture, tick) => _reading.Add(picture, tick)
            )
            {
                Data = _context.OpenSideData(H221Format.DataOut),
            };
            receiver.Take(block);
            TakeSound(block);
            Note(block);
        }

        (receiver ?? throw Codec.NotRecognised(input)).Complete();
        if (
            _context.Writes
            && _pictures is not null
            && _reading.Pictures == 0
            && !(_hasSound && _context.TakesSoundAlone)
        )
        {
            throw new ScanlinkException(
                ErrorKind.Malformed,
                $"the line in {input.Name} has no pictures; an output ending in .wav takes its sound"
            );
        }

        _context.EndSound(_hasSound);
        return _reading.Conclude(
            Describe(receiver),
            receiver.Frames?.Corrections ?? _reader.Corrections,
            _reader.AlignmentLosses + (receiver.Frames?.AlignmentLosses ?? 0),
            receiver.DueTick + 1
        );
    }

    private static JsonArray Names<T>(T flags)
        where T : struct, Enum =>
        [
            .. Enum.GetValues<T>()
                .Where(flag => int.IsPow2(Convert.ToInt32(flag, null)) && flags.HasFlag(flag))
                .Select(flag => (JsonNode)JsonValue.Create(Words.Of(flag))),
        ];

    /// <summary>Where alignment was lost, the sound is muted (H.120 1.6.2).</summary>
    private void TakeSound(H130Block block)
    {
        int perOctet = _reader.Structure == H130Structure.StuffedT1 ? 2 : 1;
        if (!_context.TakesSound && (_hasSound || !_context.Writes))
        {
            return;
        }

        Span<byte> octets = stackalloc byte[block.Length];
        Span<short> samples = stackalloc short[perOctet * block.Length];
        for (int frame = 0; frame < octets.Length; frame++)
        {
            octets[frame] = block.Sound(frame);
        }

        if (perOctet == 2)
        {
            _wide ??= new();
            _wide.Decode(octets, samples);
        }
        else
        {
            G711.ALaw.Decode(octets, samples);
        }
        _hasSound |= samples.ContainsAnyExceptInRange<short>(-64, 64);
        SoundOutput? wav = _context.OpenSound(8000 * perOctet, channels: 1);
        for (; _soundBlocks < block.Index; _soundBlocks++)
        {
            wav?.Write(new short[perOctet * H130Block.Frames]);
        }

        wav?.Write(samples);
        _soundBlocks++;
    }

    private void Note(H130Block block)
    {
        if (
            _reader.Structure != H130Structure.StuffedT1
            && block.Length == H130Block.Frames
            && (block.Mode, block.Signals & ~H130Signals.Codec) is var now
            && now != _signalled
            && _changes.Count < MostChangesListed
        )
        {
            _signalled = now;
            _changes.Add(
                (JsonNode)
                    new JsonObject
                    {
                        ["seconds"] = Math.Round(block.Index * H130Block.Seconds, 3),
                        ["channels_of_384k"] = SlotPlan.Channels(block.Mode),
                        ["video_bit_rate"] = SlotPlan.Of(block.Mode).VideoRate,
                        ["slots"] = Names(block.Mode & ~H130Mode.ThreeTimes384),
                        ["signals"] = Names(now.Item2),
                        ["facilities"] = _changes.Count == 0 ? Names(block.Facilities) : null,
                    }
            );
        }
    }

    private JsonObject Describe(H130Receiver receiver) =>
        new()
        {
            ["format"] = _reader.Structure == H130Structure.E1 ? "e1" : "t1",
            ["h130_section"] = (int)_reader.Structure! + 1,
            ["bit_rate"] = _reader.Structure == H130Structure.E1 ? 2_048_000 : 1_544_000,
            ["first_bit"] = _context.Source.FirstBit + _reader.FirstBit,
            ["seconds"] = Math.Round(receiver.Blocks * H130Block.Seconds, 3),
            ["sound"] = _reader.Structure == H130Structure.StuffedT1 ? "G.722" : "G.711 A-law",
            ["codec_to_codec"] = _changes.Count > 0 ? _changes : null,
            ["stuffed_blocks"] = _reader.Structure == H130Structure.StuffedT1 ? receiver.StuffedGroups : null,
            ["errors"] = new JsonObject
            {
                ["alignment_bits"] = _reader.AlignmentErrors,
                ["alignment_losses"] = _reader.AlignmentLosses,
            },
        };
}
