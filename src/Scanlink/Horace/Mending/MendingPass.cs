using Scanlink.Links;

namespace Scanlink.Horace;

/// <summary>One time over the rows of a page that are due.</summary>
/// <param name="Page">The page.</param>
/// <param name="Earlier">The page before it, if there is one like it.</param>
/// <param name="Later">One after it.</param>
/// <param name="Pattern">The errors that the link makes.</param>
/// <param name="Effort">How hard to search.</param>
internal sealed record MendingPass(
    PageDraft Page,
    ReferencePage? Earlier,
    ReferencePage? Later,
    ErrorPattern Pattern,
    MendingEffort Effort
);
