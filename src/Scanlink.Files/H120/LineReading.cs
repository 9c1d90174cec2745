using System.Text.Json.Nodes;
using Scanlink.Conference;
using Scanlink.Links;
using Scanlink.Sound;

namespace Scanlink.Files;

/// <summary>Takes a line apart into pictures, sound and data, all timed from its first whole supermultiframe.</summary>
internal sealed class LineReading : IDisposable
{
    private const int MostChangesListed = 1000;

    private readonly Job _job;
    private readonly bool _writes;
    private readonly H130Reader _reader = new();
    private readonly CallOutputs _outputs;
    private readonly H120Reading _reading;
    private readonly JsonArray _changes = [];
    private G722? _wide;
    private (H130Mode, H130Signals)? _signalled;
    private long _soundBlocks;
    private bool _hasSound;

    public LineReading(Job job, bool writes)
    {
        (_job, _writes, _outputs) = (job, writes, new CallOutputs(job, writes));
        _reading = new H120Reading(job, _outputs.Pictures);
    }

    public JsonObject Run(Input input)
    {
        H130Receiver? receiver = null;
        foreach (H130Block block in _reader.Blocks(input))
        {
            receiver ??= new H130Receiver(
                _reader.Structure!.Value,
                H120Settings.DecoderOptions(_job.Settings),
                (picture, tick) => _reading.Add(picture, tick)
            )
            {
                Data = _job.Settings.Text(H221Format.DataOut) is { } data ? _job.Outputs.Open(data) : null,
            };
            receiver.Take(block);
            TakeSound(block);
            Note(block);
        }

        (receiver ?? throw Format.NotRecognised(input)).Complete();
        if (_outputs.Pictures is not null && _reading.Pictures == 0)
        {
            throw new ScanlinkException(
                ErrorKind.Malformed,
                $"the line in {input.Name} has no pictures; an output ending in .wav takes its sound"
            );
        }

        _outputs.EndSound(_hasSound);
        return _reading.Conclude(
            Describe(receiver),
            receiver.Frames?.Corrections ?? _reader.Corrections,
            _reader.AlignmentLosses + (receiver.Frames?.AlignmentLosses ?? 0),
            receiver.DueTick + 1
        );
    }

    public void Dispose()
    {
        _reading.Dispose();
        _outputs.Dispose();
    }

    private static JsonArray Names<T>(T flags)
        where T : struct, Enum =>
        [
            .. Enum.GetValues<T>()
                .Where(flag => int.IsPow2(Convert.ToInt32(flag, null)) && flags.HasFlag(flag))
                .Select(flag => (JsonNode)JsonValue.Create(InWords(Enum.GetName(flag)!))),
        ];

    private static string InWords(string name) =>
        string.Concat(
                name.Select(
                    (letter, i) =>
                        i > 0 && (char.IsUpper(letter) || (char.IsDigit(letter) && !char.IsDigit(name[i - 1])))
                            ? $" {letter}"
                            : $"{letter}"
                )
            )
            .ToLowerInvariant();

    /// <summary>Where alignment was lost, the sound is muted (H.120 1.6.2).</summary>
    private void TakeSound(H130Block block)
    {
        int perOctet = _reader.Structure == H130Structure.StuffedT1 ? 2 : 1;
        if (!_outputs.TakesSound && (_hasSound || !_writes))
        {
            return;
        }

        Span<byte> octets = stackalloc byte[block.Length];
        Span<short> samples = stackalloc short[perOctet * block.Length];
        for (int frame = 0; frame < octets.Length; frame++)
        {
            octets[frame] = block.Sound(frame);
        }

        (perOctet == 2 ? _wide ??= new() : null)?.Decode(octets, samples);
        G711.ALaw.Decode(perOctet == 1 ? octets : [], samples);
        _hasSound |= samples.ContainsAnyExceptInRange<short>(-64, 64);
        WavOutput? wav = _outputs.Sound(8000 * perOctet);
        for (; _soundBlocks++ < block.Index; )
        {
            wav?.Write(new short[perOctet * H130Block.Frames]);
        }

        wav?.Write(samples);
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
            ["first_bit"] = _reader.FirstBit,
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
