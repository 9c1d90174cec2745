using Scanlink.Bits;

namespace Scanlink.Files;

/// <summary>
/// What a sender writes its stream to. Writing waits for the link, and closing it does nothing, since a loop goes on.
/// </summary>
internal abstract class PacedOutput() : ForwardStream(FileAccess.Write)
{
    /// <summary>With the headers of IPv6 and UDP it is still under Ethernet's 1500.</summary>
    protected const int UsualDatagram = 1440;

    /// <summary>Says that the input has ended, and may start again.</summary>
    public abstract void EndRound();

    protected static int? ChosenDatagram(Settings settings, int least) =>
        (int?)settings.Number(LiveSettings.Datagram, least, 65_507);
}
