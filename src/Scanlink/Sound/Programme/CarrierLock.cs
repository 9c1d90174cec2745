using Scanlink.Bits;

namespace Scanlink.Sound;

/// <summary>A layer whose frames carry another layer's bits.</summary>
internal abstract class CarrierLock(FrameLock inner, int frameBits, int toGain, int toLose, double bitsPerSample)
    : FrameLock(frameBits, toGain, toLose)
{
    public override double Delay => ((First ?? 0) / bitsPerSample) + inner.Delay;

    public override long Losses => Math.Max(OwnLosses, inner.Losses);

    protected BitWriter Payload { get; } = new();

    protected void AddZeros(long bits) => Payload.Append(new byte[(bits / 8) + 16], bits);

    protected override void Pause(int rest, bool isLast)
    {
        inner.Write(isLast ? Payload.Bytes : Payload.WholeBytes, isLast);
        Payload.DropWholeBytes();
    }
}
