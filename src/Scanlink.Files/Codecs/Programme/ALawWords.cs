using System.Buffers.Binary;
using System.Numerics;
using Scanlink.Bits;
using Scanlink.Sound;

namespace Scanlink.Files;

/// <summary>One way to read some bytes as J.41's A-law words, and how much like sound they then are.</summary>
/// <param name="Format">The variant, and whether the bytes are a stereo pair.</param>
/// <param name="Offset">The bit of the first word, in its own stream.</param>
/// <param name="Cost">The bits a word that a simple predictor would need.</param>
/// <param name="Evidence">How sure it is that nothing but sound would give such words.</param>
internal sealed record ALawWords(ProgrammeFormat Format, int Offset, double Cost, Evidence Evidence)
{
    private const int Studied = 2048;
    private const int LeastWords = 256;

    /// <summary>The cheapest reading whose parity holds; null if none does.</summary>
    public static ALawWords? Best(ReadOnlySpan<byte> bytes)
    {
        ALawWords? best = null;
        foreach (bool isStereo in (ReadOnlySpan<bool>)[false, true])
        {
            ReadOnlySpan<byte> studied = bytes[..Math.Min(bytes.Length, (isStereo ? 3 : 2) * Studied)];
            foreach (byte[] stream in Streams(studied, isStereo))
            {
                for (int i = 0; i < 24; i++)
                {
                    var format = new ProgrammeFormat(i < 12 ? Companding.ALawA : Companding.ALawB)
                    {
                        IsStereo = isStereo,
                    };
                    ALawWords? reading = Read(stream, format, i % 12);
                    best = best is null || reading?.Cost < best.Cost ? reading : best;
                }
            }
        }

        ReadOnlySpan<byte> first = bytes[..Math.Min(bytes.Length, Studied)];
        if (best is not { Evidence: > Evidence.Likely })
        {
            return best;
        }

        if (IsTable(first))
        {
            return best with { Evidence = Evidence.Likely };
        }

        return Repeats(first) ? best with { Evidence = Evidence.SureIfPlain } : best;
    }

    /// <summary>Whether bytes are mostly a few patterns, as a steady tone is in any wiring and form.</summary>
    public static bool Repeats(ReadOnlySpan<byte> bytes)
    {
        HashSet<uint> seen = [];
        for (int i = 0; i + 4 <= bytes.Length; i++)
        {
            seen.Add(BinaryPrimitives.ReadUInt32BigEndian(bytes[i..]));
        }

        return 6 * seen.Count < bytes.Length;
    }

    /// <summary>The byte before a place at which these words begin.</summary>
    public int FindStart(ReadOnlySpan<byte> bytes, int place)
    {
        const int Cost = 3,
            GiveUp = 400;

        // Whole groups of four words keep their offset and their channels.
        int group = Format.IsStereo ? 12 : 6;
        ReadOnlySpan<byte> before = bytes[(place % group)..Math.Min(bytes.Length, place + group)];
        byte[] stream = Streams(before, Format.IsStereo)[0];
        var bits = new BitSpan(stream);
        int first = 4 * (place / group);
        int worth = 0;
        for (int word = first - 1; word >= 0 && worth > -GiveUp; word--)
        {
            worth += 1 - ((1 + Cost) * LawOf(Format).Faults[bits.Read(Offset + (12 * word), 12)]);
            if (worth > 0)
            {
                first = word;
                worth = 0;
            }
        }

        return first < 16 ? 0 : (place % group) + ((first + 1) / 2 * group / 2);
    }

    /// <summary>
    /// Sound cannot repeat at a distance that is no whole number of words, and the tables in other files do.
    /// </summary>
    public static bool IsTable(ReadOnlySpan<byte> bytes)
    {
        foreach (int lag in (ReadOnlySpan<int>)[2, 4, 8, 10, 14, 16, 20, 28, 32, 40, 56, 64])
        {
            int alike = 0;
            for (int i = lag; i < bytes.Length; i++)
            {
                alike += bytes[i] == bytes[i - lag] ? 1 : 0;
            }

            if (alike > 0.4 * bytes.Length)
            {
                return true;
            }
        }

        return false;
    }

    private static ALaw LawOf(ProgrammeFormat format) => format.Companding == Companding.ALawA ? ALaw.A : ALaw.B;

    private static byte[][] Streams(ReadOnlySpan<byte> bytes, bool isStereo) =>
        isStereo ? [Padded(StreamPair.Take(bytes, 0)), Padded(StreamPair.Take(bytes, 1))] : [Padded(bytes)];

    private static byte[] Padded(ReadOnlySpan<byte> bytes) => [.. bytes, .. new byte[BitSpan.Padding]];

    private static ALawWords? Read(byte[] stream, ProgrammeFormat format, int offset)
    {
        var bits = new BitSpan(stream);
        ALaw law = LawOf(format);
        int count = Math.Min(Studied, ((8 * (stream.Length - BitSpan.Padding)) - offset) / 12);
        int faults = 0;
        for (int word = 0; word < count && faults <= 6 + (word / 8); word++)
        {
            faults += law.Faults[bits.Read(offset + (12 * word), 12)];
            if (word == count - 1 && count >= LeastWords)
            {
                return Judge(stream, format, offset, count, faults);
            }
        }

        return null;
    }

    private static ALawWords Judge(byte[] stream, ProgrammeFormat format, int offset, int count, int faults)
    {
        const double FaultBits = 40,
            Predictable = 7;
        const int Varied = 256,
            LeastLevels = 6;
        var bits = new BitSpan(stream);
        var samples = new float[count];
        var seen = new int[1 << 12];
        HashSet<int> wrong = [];
        double sum = 0;
        double size = 0;
        for (int i = 0; i < count; i++)
        {
            int word = bits.Read(offset + (12 * i), 12);
            float value = LawOf(format).Values[word];
            if (float.IsNaN(value))
            {
                wrong.Add(word);
            }

            seen[word & ~LawOf(format).FreeBit] += float.IsNaN(value) ? 0 : 1;
            samples[i] = float.IsNaN(value) ? samples[Math.Max(i - 1, 0)] : value;
            sum += samples[i];
            size += Math.Abs(samples[i]);
        }

        // Words four apart belong to one channel in either layout. Sound has no steady level, so one is paid for.
        double steady = Math.Abs(sum) / size;
        double cost =
            Math.Min(CostOf(samples, 1), CostOf(samples, 4))
            + (FaultBits * faults / count)
            + (steady * Math.Log2(1 + (size / count)));
        int levels = seen.Length - seen.AsSpan().Count(0);

        // One of J.42's two channels may be silent.
        bool isSound =
            4 * wrong.Count < levels
            && steady < 0.5
            && seen.Max() < 3 * count / 4
            && (levels >= Varied || (levels >= LeastLevels && cost < Predictable));
        return new ALawWords(format, offset, cost, isSound ? Evidence.Sure : Evidence.Likely);
    }

    /// <summary>
    /// With the best predictor from two samples before, and errors that fall off evenly to both sides.
    /// </summary>
    private static double CostOf(float[] samples, int lag)
    {
        double power = 1e-9;
        double withLast = 0;
        double withBoth = 0;
        double between = 0;
        for (int i = 2 * lag; i < samples.Length; i++)
        {
            power += samples[i - lag] * samples[i - lag];
            withLast += samples[i] * samples[i - lag];
            withBoth += samples[i] * samples[i - (2 * lag)];
            between += samples[i - lag] * samples[i - (2 * lag)];
        }

        double determinant = (1.0001 * power * power) - (between * between);
        double near = ((withLast * power) - (withBoth * between)) / determinant;
        double far = ((withBoth * power) - (withLast * between)) / determinant;
        double error = 0;
        long stepBits = 0;
        for (int i = 2 * lag; i < samples.Length; i++)
        {
            error += Math.Abs(samples[i] - (near * samples[i - lag]) - (far * samples[i - (2 * lag)]));
            stepBits += Math.Max(0, BitOperations.Log2((uint)Math.Abs(samples[i])) - 7);
        }

        int count = samples.Length - (2 * lag);
        return Math.Max(0, Math.Log2(1 + (2 * Math.E * error / count)) - ((double)stepBits / count));
    }
}
