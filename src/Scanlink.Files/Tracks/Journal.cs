namespace Scanlink.Files;

/// <summary>How much a message matters.</summary>
public enum MessageKind
{
    /// <summary>What was chosen or done.</summary>
    Note,

    /// <summary>Damage that was worked around, or something that the user may not expect.</summary>
    Warning,

    /// <summary>A departure from the standard, when conformance is being checked.</summary>
    Departure,
}

/// <summary>Takes the messages and the damage of one piece of work, from any thread.</summary>
/// <param name="log">Is told each message.</param>
/// <param name="isStrict">Whether damage is a departure, and not a warning.</param>
internal sealed class Journal(Action<MessageKind, string>? log, bool isStrict = false)
{
    private const int MostKept = 1000;

    private readonly List<Damage> _damage = [];

    /// <summary>The track that damage is in, unless its record names another.</summary>
    public string? Track { get; set; }

    /// <summary>The first thousand records.</summary>
    public IReadOnlyList<Damage> Records
    {
        get
        {
            lock (_damage)
            {
                return [.. _damage];
            }
        }
    }

    public bool MetDamage => _damage.Count > 0;

    public void Say(MessageKind kind, string text)
    {
        lock (_damage)
        {
            log?.Invoke(kind, text);
        }
    }

    public void Note(string text) => Say(MessageKind.Note, text);

    public void Warn(string text) => Say(MessageKind.Warning, text);

    public void Damage(DamageKind kind, Remedy remedy, string text) => Damage(new Damage(kind, remedy, text));

    /// <summary>Reports a kind of damage, if there was any.</summary>
    public void Damage(long count, DamageKind kind, Remedy remedy, string text)
    {
        if (count > 0)
        {
            Damage(kind, remedy, text);
        }
    }

    public void Damage(Damage damage)
    {
        Record(damage);
        Say(isStrict ? MessageKind.Departure : MessageKind.Warning, damage.Text);
    }

    /// <summary>Keeps damage that another message tells of.</summary>
    public void Record(Damage damage)
    {
        lock (_damage)
        {
            if (_damage.Count < MostKept)
            {
                _damage.Add(damage with { Track = damage.Track ?? Track });
            }
        }
    }
}
