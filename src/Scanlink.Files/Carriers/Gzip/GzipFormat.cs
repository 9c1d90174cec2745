using System.IO.Compression;
using Scanlink.Bits;

namespace Scanlink.Files;

/// <summary>Any file that has been compressed with gzip.</summary>
internal sealed class GzipFormat() : Wrapper("gzip", "Any of these compressed with gzip; it is only read")
{
    internal override bool HasSignature(ReadOnlySpan<byte> head) => head is [0x1F, 0x8B, 8, < 0x20, ..];

    public override Input Unwrap(Input input, Journal log)
    {
        // The ending before .gz is the inner file's.
        string ending =
            input.Ending == ".gz"
                ? Path.GetExtension(Path.GetFileNameWithoutExtension(input.Name.Trim('\'')))
                : input.Ending;
        return new Input(new Inflater(input, log), input.Name)
        {
            Ending = ending.ToLowerInvariant(),
            Stop = input.Stop,
        };
    }

    /// <summary>
    /// Gives all that comes before any damage. The runtime takes a file that is cut off for a whole one, so a small
    /// member of our own follows the file: only after a whole file does that come out as itself.
    /// </summary>
    private sealed class Inflater : ForwardStream
    {
        private readonly SentinelStream _source;
        private readonly GZipStream _inflated;
        private readonly Journal _log;
        private long _bytes;
        private bool _hasEnded;

        public Inflater(Input input, Journal log)
            : base(FileAccess.Read)
        {
            _source = new SentinelStream(input);
            _inflated = new GZipStream(_source, CompressionMode.Decompress);
            _log = log;
        }

        public override int Read(Span<byte> buffer)
        {
            if (_hasEnded || buffer.IsEmpty)
            {
                return 0;
            }

            try
            {
                int count = _inflated.Read(buffer);
                if (!_source.HasEnded)
                {
                    _bytes += count;
                    return count;
                }

                return End(count == 1 && buffer[0] == SentinelStream.Mark ? null : "is cut off");
            }
            catch (InvalidDataException)
            {
                return End(_source.HasEnded ? "is cut off" : "is damaged, and ends");
            }
        }

        protected override void Dispose(bool disposing)
        {
            _inflated.Dispose();
            base.Dispose(disposing);
        }

        private int End(string? fault)
        {
            _hasEnded = true;
            if (fault is not null)
            {
                _log.Damage(
                    new Damage(
                        DamageKind.Loss,
                        Remedy.LeftOut,
                        $"the gzip data {fault} after {Words.Count(_bytes, "byte")}"
                    )
                    {
                        BitOffset = 8 * _bytes,
                    }
                );
            }

            return 0;
        }
    }

    private sealed class SentinelStream(Input input) : ForwardStream(FileAccess.Read)
    {
        public const byte Mark = 0xA5;

        private readonly ByteWindow _member = new();

        public bool HasEnded { get; private set; }

        public override int Read(Span<byte> buffer)
        {
            int count = HasEnded ? 0 : input.Read(buffer);
            if (count == 0 && !HasEnded && !buffer.IsEmpty)
            {
                HasEnded = true;
                using var member = new MemoryStream();
                using (var packer = new GZipStream(member, CompressionLevel.Fastest, leaveOpen: true))
                {
                    packer.WriteByte(Mark);
                }

                _member.Append(member.ToArray());
            }

            return HasEnded ? _member.MoveTo(buffer) : count;
        }
    }
}
