namespace Scanlink.Containers;

/// <summary>A table that keeps at least the entries that were used last, and at most twice as many.</summary>
/// <param name="count">How many are sure to be kept.</param>
internal sealed class LruTable<TKey, TValue>(int count)
    where TKey : notnull
    where TValue : class
{
    private Dictionary<TKey, TValue> _new = [];
    private Dictionary<TKey, TValue> _old = [];

    public TValue? Find(TKey key)
    {
        if (_new.TryGetValue(key, out TValue? value))
        {
            return value;
        }

        return _old.Remove(key, out value) ? Add(key, value) : null;
    }

    public TValue Add(TKey key, TValue value)
    {
        if (_new.Count == count)
        {
            (_old, _new) = (_new, _old);
            _new.Clear();
        }

        _new[key] = value;
        return value;
    }
}
