using Scanlink.Bits;

namespace Scanlink.Links;

/// <summary>Undoes or makes one <see cref="BitForm"/>, in pieces of any size.</summary>
internal abstract class FormCoder
{
    protected BitWriter Output { get; } = new();

    /// <summary>Gives the whole bytes that are ready; they are lent until the next call.</summary>
    public ReadOnlySpan<byte> Write(ReadOnlySpan<byte> bytes, bool isLast)
    {
        Output.DropWholeBytes();
        Take(bytes, isLast);
        if (isLast)
        {
            Output.PadToByteWithOnes();
        }

        return Output.WholeBytes;
    }

    protected abstract void Take(ReadOnlySpan<byte> bytes, bool isLast);
}

/// <summary>
/// One step between a recording and its bits that is more than a wiring: a line code, a sampling, a frame.
/// </summary>
internal abstract record BitForm
{
    /// <summary>What <c>--form</c> calls it, or a description.</summary>
    public abstract string Name { get; }

    /// <summary>The bits of the recording for each of the stream.</summary>
    public abstract double Expansion { get; }

    /// <summary>Whether it makes bytes that are samples or text, so that no packing applies.</summary>
    public virtual bool IsBytes => false;

    /// <param name="soft">Takes how sure each bit is, if the form tells.</param>
    public abstract FormCoder NewReader(SoftBits? soft = null);

    public abstract FormCoder NewWriter();

    /// <summary>Writes each bit as something longer.</summary>
    protected sealed class Expander(Action<int, BitWriter> write) : FormCoder
    {
        protected override void Take(ReadOnlySpan<byte> bytes, bool isLast)
        {
            for (int i = 0; i < 8 * bytes.Length; i++)
            {
                write(Bit.At(bytes, i), Output);
            }
        }
    }
}
