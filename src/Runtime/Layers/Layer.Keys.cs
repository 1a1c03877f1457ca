using System.Runtime.CompilerServices;
using TopologyDsl.Layers;
using TopologyDsl.Rules;

namespace TopologyDsl;

/// <summary>
/// A layer whose features have ids of type <see cref="string"/>, <see cref="long"/>, <see cref="int"/> or <see cref="Guid"/>.
/// </summary>
public abstract class Layer<TKey> : Layer
    where TKey : notnull
{
    private readonly KeyTable<TKey> _table = new();

    private protected Layer(TopologyEngine engine, string name, ShapeKind shape, LayerOptions? options)
        : base(engine, name, shape, options)
    {
        if (typeof(TKey) != typeof(string) && typeof(TKey) != typeof(long) && typeof(TKey) != typeof(int) && typeof(TKey) != typeof(Guid))
            throw new NotSupportedException($"Layer '{name}' has keys of type {typeof(TKey).Name}. Use string, long, int or Guid.");
    }

    /// <summary>The ids of its features. The layer must not be edited during the walk.</summary>
    public IEnumerable<TKey> Keys => Enumerable.Range(0, Store.SlotCount).Where(Store.IsLive).Select(slot => KeyColumn[slot]);

    /// <summary>By slot. A removed feature's key stays until its exits have been reported.</summary>
    internal TKey[] KeyColumn => _table.Keys;

    /// <summary>Whether it holds a feature with this id.</summary>
    public bool Contains(TKey key) => FindLive(key) >= 0;

    /// <summary>Finds the handle of a feature.</summary>
    public bool TryGetHandle(TKey key, out FeatureHandle handle)
    {
        int slot = FindLive(key);
        handle = slot >= 0 ? Store.Handles[slot] : default;
        return slot >= 0;
    }

    /// <summary>Removes a feature. Its matches exit at the next evaluation.</summary>
    /// <returns>False if there was no such feature, or the time is older than its last update.</returns>
    public bool Remove(TKey key, DateTimeOffset? time = null)
    {
        using var _ = BeginEdit();
        return RemoveUnlessLate(FindLive(key), time);
    }

    /// <inheritdoc cref="Remove(TKey, DateTimeOffset?)"/>
    public bool Remove(FeatureHandle handle, DateTimeOffset? time = null)
    {
        using var _ = BeginEdit();
        return RemoveUnlessLate(Store.Owns(handle) ? handle.Slot : -1, time);
    }

    /// <summary>The key's slot, even if its feature has just been removed; otherwise -1.</summary>
    internal int Find(TKey key) => _table.Find(key);

    internal int FindLive(TKey key) => Find(key) is var slot and >= 0 && Store.IsLive(slot) ? slot : -1;

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    internal int SlotOf(TKey key) => FindLive(key) is var slot and >= 0 ? slot : throw Missing(key);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    internal int SlotOf(FeatureHandle handle) => Store.Owns(handle) ? handle.Slot : throw Stale(handle);

    internal InvalidFeatureException Refusal(TKey key, string reason) => new(Name, key, reason);

    internal sealed override string KeyTextAt(int slot) =>
        Convert.ToString(KeyColumn[slot], System.Globalization.CultureInfo.InvariantCulture)!;

    internal sealed override int CompareKeys(int slot, int otherSlot) =>
        KeyColumn is string[] text
            ? string.CompareOrdinal(text[slot], text[otherSlot])
            : Comparer<TKey>.Default.Compare(KeyColumn[slot], KeyColumn[otherSlot]);

    internal sealed override void Release(long seenByAll)
    {
        while (Store.TryRelease(seenByAll, out int slot))
        {
            _table.Remove(slot);
            ClearFields(slot);
        }
    }

    internal sealed override Rule CreateRule(RuleInfo info, Matcher matcher, Layer? target) =>
        target is null
            ? new FeatureRule<TKey>(info, (FeatureMatcher)matcher, this)
            : target.CreateRuleFrom(info, (PairMatcher)matcher, this);

    internal sealed override Rule CreateRuleFrom<TSourceKey>(RuleInfo info, PairMatcher matcher, Layer<TSourceKey> source) =>
        new PairRule<TSourceKey, TKey>(info, matcher, source, this);

    /// <summary>Makes room before a batch, so that nothing can fail half way through it.</summary>
    private protected void Reserve(int additions)
    {
        int capacity = Store.CapacityFor(additions);
        if (capacity == Store.Capacity)
            return;
        GrowFields(capacity);
        _table.Grow(capacity);
        Store.Grow(capacity);
    }

    /// <summary>The key's slot, taking one if it is new. Room must have been reserved.</summary>
    private protected int Occupy(TKey key)
    {
        int slot = Find(key);
        if (slot < 0)
            _table.Add(key, slot = Store.TakeSlot());
        if (!Store.IsLive(slot))
        {
            ClearFields(slot);
            Store.Occupy(slot);
        }

        return slot;
    }

    /// <summary>Counts an update that is older than the last one under this key, even if that one removed the feature.</summary>
    private protected bool IsLate(TKey key, DateTimeOffset? time) => time is not null && Store.Clock.IsLate(Find(key), time);

    private protected FeatureHandle HandleOf(TKey key) => TryGetHandle(key, out var handle) ? handle : default;

    private protected void RestoreKey(int slot, TKey key) => _table.Add(key, slot);

    private protected abstract void GrowFields(int capacity);

    private protected abstract void ClearFields(int slot);

    private bool RemoveUnlessLate(int slot, DateTimeOffset? time)
    {
        if (slot < 0 || Store.Clock.IsLate(slot, time))
            return false;
        Store.Touch(slot, time);
        RemoveAt(slot);
        return true;
    }

    private KeyNotFoundException Missing(TKey key) =>
        new(FormattableString.Invariant($"Layer '{Name}' has no feature '{key}'. Add it with Set first."));

    private ArgumentException Stale(FeatureHandle handle) =>
        new($"The handle ({handle}) names no feature of layer '{Name}': it was removed, or belongs to another layer.", nameof(handle));
}
