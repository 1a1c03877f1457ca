using TopologyDsl.Features;
using TopologyDsl.Matching;

namespace TopologyDsl;

/// <summary>
/// A layer whose features have ids of type <see cref="string"/>, <see cref="long"/>, <see cref="int"/> or <see cref="Guid"/>.
/// </summary>
public abstract class Layer<TKey> : Layer
    where TKey : notnull
{
    private readonly KeyedStore<TKey> _store;

    private protected Layer(TopologyEngine engine, KeyedStore<TKey> store)
        : base(engine, store)
    {
        if (typeof(TKey) != typeof(string) && typeof(TKey) != typeof(long) && typeof(TKey) != typeof(int) && typeof(TKey) != typeof(Guid))
            throw new NotSupportedException($"Layer '{Name}' has keys of type {typeof(TKey).Name}. Use string, long, int or Guid.");
        _store = store;
    }

    /// <summary>The ids of its features. The layer must not be edited during the walk.</summary>
    public IEnumerable<TKey> Keys
    {
        get
        {
            using var _ = BeginRead();
            return WalkKeys(_store.SlotCount);
        }
    }

    /// <summary>Whether it holds a feature with this id.</summary>
    public bool Contains(TKey key)
    {
        using var _ = BeginRead();
        return _store.FindLive(key) >= 0;
    }

    /// <summary>Finds the handle of a feature.</summary>
    public bool TryGetHandle(TKey key, out FeatureHandle handle)
    {
        using var _ = BeginRead();
        int slot = _store.FindLive(key);
        handle = slot >= 0 ? _store.Handles[slot] : default;
        return slot >= 0;
    }

    /// <summary>Removes a feature. Its matches exit at the next evaluation.</summary>
    /// <returns>False if there was no such feature, or the time is older than its last update.</returns>
    public bool Remove(TKey key, DateTimeOffset? time = null)
    {
        using var _ = BeginEdit();
        return _store.RemoveUnlessLate(_store.Find(key), EventTimes.TicksOf(time));
    }

    /// <inheritdoc cref="Remove(TKey, DateTimeOffset?)"/>
    public bool Remove(FeatureHandle handle, DateTimeOffset? time = null)
    {
        using var _ = BeginEdit();
        return _store.RemoveUnlessLate(_store.Promised(handle) ? handle.Slot : -1, EventTimes.TicksOf(time));
    }

    internal sealed override Rule CreateRule(RuleInfo info, Matcher matcher, Layer? target) =>
        target is null ? new FeatureRule<TKey>(info, matcher) : target.CreateRuleFrom<TKey>(info, matcher);

    internal sealed override Rule CreateRuleFrom<TSourceKey>(RuleInfo info, Matcher matcher) =>
        new PairRule<TSourceKey, TKey>(info, matcher);

    private IEnumerable<TKey> WalkKeys(int slots)
    {
        for (int slot = 0; slot < slots; slot++)
        {
            if (TryReadKey(slot, out var key))
                yield return key;
        }
    }

    private bool TryReadKey(int slot, out TKey key)
    {
        using var _ = BeginRead();
        key = _store.KeyColumn[slot];
        return _store.IsLive(slot);
    }
}
