namespace Scanlink.Horace;

/// <summary>Where a scanner goes on after the tracker.</summary>
/// <param name="Bit">The place in the stream.</param>
/// <param name="IsInverted">The polarity there.</param>
/// <param name="IsAtHeader">Whether a page's first header is there; if not, the scanner hunts.</param>
/// <param name="FollowsGap">Whether the bits before it were neither line nor fill.</param>
/// <param name="Traits">What is known of the stream.</param>
internal sealed record Resumption(long Bit, bool IsInverted, bool IsAtHeader, bool FollowsGap, StreamTraits Traits);
