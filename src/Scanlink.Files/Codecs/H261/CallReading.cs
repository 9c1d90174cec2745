using System.Text.Json.Nodes;
using Scanlink.H261;
using Scanlink.Links;
using Scanlink.Vectors;

namespace Scanlink.Files;

/// <summary>Takes a call apart into pictures, sound and data, all timed from its first frame.</summary>
internal sealed class CallReading : IDisposable
{
    private const int MostCodesListed = 1000;

    private readonly DecodeContext _context;
    private readonly H221Demultiplexer _demultiplexer = new();
    private readonly PictureOutput? _pictures;
    private readonly OutputSet _spool = new();
    private readonly H261Reading _reading;
    private readonly H261Decoder _decoder;
    private readonly BchDeframer _deframer;
    private readonly CallClock _clock = new();
    private readonly (Stream File, string Path)? _soundRecords;
    private readonly Stream? _data,
        _application;

    private readonly HashSet<H221Sound> _sounds = [];
    private readonly Dictionary<int, int> _announced = [];
    private readonly JsonArray _codes = [];
    private long _blocks;

    public CallReading(DecodeContext context)
    {
        _context = context;
        _pictures = context.OpenPictures(PictureKind.VideoWithSound);
        _reading = new H261Reading(context, _pictures);
        _decoder = new H261Decoder(_reading.Conceals, isFramed: false, Simd.Best);
        _deframer = new BchDeframer(_decoder.Write, () => _decoder.Break()) { Mark = _clock.MarkFrame };
        _data = context.OpenSideData(H221Format.DataOut);
        _application = context.OpenSideData(H221Format.ApplicationOut);

        // The sampling rate is known only at the end, so the coded sound waits in a file.
        _soundRecords = context.TakesSound ? _spool.OpenScratch("sound") : null;
    }

    public JsonObject Run(Input input)
    {
        var buffer = new byte[1 << 16];
        for (int count = -1; count != 0; )
        {
            count = input.Read(buffer);
            _demultiplexer.Write(buffer.AsSpan(0, count));
            if (count == 0)
            {
                _demultiplexer.Complete();
            }

            while (_demultiplexer.Read() is { } block)
            {
                Take(block);
            }
        }

        _deframer.Complete();
        _decoder.Complete();
        Drain();
        bool hasSound = _sounds.Any(sound => CallSound.IsWide(sound) || CallSound.LawOf(sound) is not null);
        if (_blocks == 0)
        {
            throw Codec.NotRecognised(input);
        }

        bool hasResult = (_pictures is not null && _reading.Pictures > 0) || (hasSound && _context.TakesSoundAlone);
        if (_context.Writes && !hasResult)
        {
            string hint = hasSound ? "; an output ending in .wav takes its sound" : "";
            string lack = _pictures is null ? "sound" : $"pictures{hint}";
            throw new ScanlinkException(ErrorKind.Malformed, $"the call in {input.Name} has no {lack}");
        }

        WriteSound(hasSound);
        return _reading.Conclude(
            Describe(),
            _deframer.Counts,
            endTick: (long)(_blocks * Layout.Clock.Value / ServiceChannel.PerSecond) - 1
        );
    }

    public void Dispose() => _spool.Dispose();

    private void Take(H221Block block)
    {
        for (; _blocks <= block.Index; _blocks++)
        {
            _soundRecords?.File.WriteByte((byte)(_blocks == block.Index ? block.Mode.Sound : H221Sound.Off));
            _soundRecords?.File.Write(block.Octets);
        }

        _sounds.Add(block.Mode.Sound);
        _data?.Write(block.Channels[(int)H221Channel.Data].WholeBytes);
        _application?.Write(block.Channels[(int)H221Channel.Application].WholeBytes);
        ReadOnlySpan<byte> video = block.Channels[(int)H221Channel.Video].WholeBytes;
        _clock.MarkBlock(block.Index, 8 * video.Length);
        _deframer.Write(video);
        Drain();

        // A command is listed when it changes, and anything else the first time.
        if (
            block.Bas is { } code
            && (code >> 5 < H221Mode.Commands ? code >> 5 : code) is var key
            && _announced.GetValueOrDefault(key, -1) != code
            && _codes.Count < MostCodesListed
        )
        {
            _announced[key] = code;
            _codes.Add(
                (JsonNode)
                    new JsonObject
                    {
                        ["seconds"] = (double)block.Index / ServiceChannel.PerSecond,
                        ["code"] = $"({code >> 5:b3}) [{code & 31:b5}]",
                        ["meaning"] = BasNames.Of(code),
                    }
            );
        }
    }

    private void Drain()
    {
        while (_decoder.Read() is { } picture)
        {
            _reading.Add(picture with { Tick = _clock.TickOf(picture) });
        }
    }

    private void WriteSound(bool hasSound)
    {
        if (_sounds.Contains(H221Sound.Adpcm32))
        {
            _context.Log.Warn(
                "32 kbit/s ADPCM, whose place in the frame H.221 (1988) leaves open, comes out as silence"
            );
        }

        if (_soundRecords is var (file, path))
        {
            file.Dispose();
            using var records = new Input(path);
            var sound = new CallSound(_sounds.Any(CallSound.IsWide));
            sound.WriteWav(records, _context.OpenSound(sound.Rate, channels: 1)!);
        }

        _context.EndSound(hasSound);
    }

    private JsonObject Describe()
    {
        H221Monitor seen = _demultiplexer.Monitor;
        if (seen.CrcErrors + seen.AlignmentLosses + seen.FlawedAlignmentSignals > 0)
        {
            _context.Log.Damage(
                seen.AlignmentLosses > 0 ? DamageKind.LostLock : DamageKind.Errors,
                Remedy.None,
                $"{seen.CrcErrors} of {Words.Count(seen.CrcBlocks, "CRC block")} in error, "
                    + $"and frame alignment lost {Words.Count(seen.AlignmentLosses, "time")}"
            );
        }

        return new JsonObject
        {
            ["format"] = "h221",
            ["bit_rate"] = 64_000 * _demultiplexer.Slots,
            ["first_bit"] = _context.Source.FirstBit + _demultiplexer.FirstBit,
            ["seconds"] = (double)_blocks / ServiceChannel.PerSecond,
            ["sound"] = new JsonArray([.. _sounds.Select(sound => JsonValue.Create(BasNames.Of(sound)))]),
            ["bas"] = _codes,
            ["errors"] = new JsonObject
            {
                ["crc_blocks"] = seen.CrcBlocks,
                ["crc_errors"] = seen.CrcErrors,
                ["flawed_alignment_signals"] = seen.FlawedAlignmentSignals,
                ["alignment_losses"] = seen.AlignmentLosses,
                ["multiframe_losses"] = seen.MultiframeLosses,
                ["corrected_bas_bits"] = seen.CorrectedBasBits,
                ["ignored_bas_codes"] = seen.IgnoredBasCodes,
                ["far_end_errors"] = seen.FarEndErrors,
                ["far_end_alarms"] = seen.FarEndAlarms,
            },
        };
    }
}
